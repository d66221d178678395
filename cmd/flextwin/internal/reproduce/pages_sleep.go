package reproduce

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"time"

	"flextwin/events"
	"flextwin/internal/adapters/formats/networkfile"
	"flextwin/internal/adapters/plot"
	"flextwin/internal/twin/planners/reserve"
	"flextwin/internal/twin/state"
	"flextwin/twin/sim"
)

var pagesSleep = Entry{
	Name: "pages-sleep", Source: "Pagès 2014, 5.2.2", Summary: "Sleeping transponders on an opaque COST239: blocking by priority, and savings",
	Differences: []string{
		"At 300 Erlang, with a wavelength held in both directions, the busiest link is offered 33 Erlang, which 32 wavelengths cannot carry at the thesis's " +
			"blocking. It may count each direction on its own, as our rows at 150 Erlang do.",
		"The rest may be the choice among equally short routes, which it does not give. Over random choices, only the range at 150 Erlang holds its figures.",
	},
	run: func(ctx context.Context, options sim.Options, r *Report) error {
		return (&sleepStudy{options: options, report: r, requests: 800_000}).run(ctx)
	},
}

// sleepThesis has the blocking in per cent that the thesis gives at 300 Erlang.
var sleepThesis = []struct {
	reserve   int
	high, low float64
}{{1, 0.85, 0.06}, {2, 0.01, 0.12}, {4, 0.00185, 0.31}}

// sleepReadings has the load as it is stated, and what a link gets of it if each direction has its own
// 32 wavelengths.
var sleepReadings = []float64{300, 150}

type sleepStudy struct {
	options sim.Options
	report  *Report
	// requests is those of each of ten runs for blocking. Savings need far fewer.
	requests int64
	network  events.Network
}

func (s *sleepStudy) run(ctx context.Context) error {
	file, known := networkfile.Builtin("cost239")
	if !known {
		return errors.New("cost239 is not built in")
	}
	s.network, s.network.Grid.Slices = file.Network, 32
	for _, part := range []func(context.Context) error{s.blocking, s.savings, s.ties} {
		if err := part(ctx); err != nil {
			return err
		}
	}
	return nil
}

const (
	sleepHolding = events.Duration(time.Hour)
	sleepWake    = sleepHolding / 1000
)

func (s *sleepStudy) simulate(ctx context.Context, erlangs []float64, requests int64) ([]sim.Point, error) {
	sc := &sim.Scenario{
		Network: s.network, Transponders: &sim.Transponders{PerLink: new(32), Wake: new(sleepWake)},
		Traffic: sim.Traffic{Erlangs: erlangs, Requests: &requests, Holding: new(sleepHolding), HighPriority: 0.5, Size: sim.Size{Slices: []int{1}}},
		Policy:  events.Settings{"k": "1", "order": "hops"}, Runs: new(10),
	}
	for _, t := range sleepThesis {
		sc.Policies = append(sc.Policies, events.Settings{"idle_reserve": events.Setting(strconv.Itoa(t.reserve))})
	}
	result, err := sim.Run(ctx, sc, s.options)
	if err != nil {
		return nil, err
	}
	return result.Points, nil
}

func sleepModel(network events.Network, erlangs float64) (*reserve.Network, error) {
	s, err := state.Restore(&state.Snapshot{
		Network: network.WithPools(nil, new(32)), Policy: events.Settings{"order": "hops", "wake_time": events.Setting(sleepWake.String())},
	})
	if err != nil {
		return nil, err
	}
	return reserve.Uniform(s.Reader, reserve.Traffic{Erlangs: erlangs, HighPriority: 0.5, Holding: sleepHolding})
}

// add takes shares. The model agrees if it is within the thesis's 3% of the simulation, or within the interval.
func (s *sleepStudy) add(p *sim.Point, quantity string, published *Value, model, simulated, ci95 float64) {
	row := Row{
		Case: fmt.Sprintf("%v Erlang, k = %s", p.Erlangs, p.Policy["idle_reserve"]), Quantity: quantity, Published: published,
		Model: new(100 * model), Ours: Value{100 * simulated, 100 * ci95}, ModelAgrees: new(math.Abs(model-simulated) <= max(0.03*simulated, ci95)),
	}
	if published != nil {
		row.Agrees = new(math.Abs(row.Ours.Value-published.Value) <= row.Ours.Spread)
	}
	s.report.Rows = append(s.report.Rows, row)
}

func (s *sleepStudy) note(format string, args ...any) {
	s.report.Notes = append(s.report.Notes, fmt.Sprintf(format, args...))
}

func (s *sleepStudy) blocking(ctx context.Context) error {
	points, err := s.simulate(ctx, sleepReadings, s.requests)
	if err != nil {
		return err
	}
	s.note("Ours is the simulation: ten runs of %d requests on the route of fewest hops, ties by km. The model agrees if it is within 3%% of it, or within its interval.", s.requests)
	s.note("At 300 Erlang a request holds a wavelength in both directions. 150 is what a link gets of 300 if each direction has 32 of its own.")
	for i := range points {
		p, thesis := &points[i], sleepThesis[i%len(sleepThesis)]
		model, err := sleepModel(s.network, p.Erlangs)
		if err != nil {
			return err
		}
		o := model.Solve(thesis.reserve)
		s.add(p, "high blocked, %", &Value{Value: thesis.high}, o.BlockingHigh, p.BlockingHigh, p.HighCI95)
		s.add(p, "low blocked, %", &Value{Value: thesis.low}, o.BlockingLow, p.BlockingLow, p.LowCI95)
		model.Independent = true
		if thesis.reserve == 1 {
			s.note("With links taken to wake independently, as in the thesis, the model blocks %.3g%% of high priority at %v Erlang and k = 1.",
				100*model.Solve(1).BlockingHigh, p.Erlangs)
		}
	}
	return nil
}

func (s *sleepStudy) savings(ctx context.Context) error {
	points, err := s.simulate(ctx, []float64{50, 100, 150, 200, 300, 400, 500}, s.requests/20)
	if err != nil {
		return err
	}
	figure := &plot.Figure{Title: "Transponder power saved against all on", XLabel: "load, Erlang", YLabel: "saved, %"}
	for _, t := range sleepThesis {
		figure.Curves = append(figure.Curves,
			plot.Curve{Name: fmt.Sprintf("k = %d, simulated", t.reserve)}, plot.Curve{Name: fmt.Sprintf("k = %d, model", t.reserve), Reference: true})
	}
	for i := range points {
		p, nth := &points[i], i%len(sleepThesis)
		model, err := sleepModel(s.network, p.Erlangs)
		if err != nil {
			return err
		}
		k, curves := sleepThesis[nth].reserve, figure.Curves[2*nth:]
		predicted := 1 - model.Solve(k).Draws(state.DefaultPolicy().Power.Watts)/p.AllOnWatts
		saved, ci95 := 1-p.Watts/p.AllOnWatts, p.WattsCI95/p.AllOnWatts
		curves[0].Points = append(curves[0].Points, plot.Point{X: p.Erlangs, Y: 100 * saved, Error: 100 * ci95})
		curves[1].Points = append(curves[1].Points, plot.Point{X: p.Erlangs, Y: 100 * predicted})
		if k == 2 {
			s.add(p, "power saved, %", nil, predicted, saved, ci95)
		}
	}
	s.report.Figure = figure
	s.note("The thesis saves about 80%% at its lower loads, and at least 32%%.")
	return nil
}

// ties shows how much hangs on which of a pair's equally short routes is taken, which the thesis does not say.
func (s *sleepStudy) ties(context.Context) error {
	const ways = 200
	for _, erlangs := range sleepReadings {
		random, network := rand.New(rand.NewPCG(1, 0)), s.network
		network.Links = slices.Clone(network.Links)
		var high, low []float64
		for range ways {
			for i := range network.Links {
				network.Links[i].KM = 1 + 1000*random.Float64()
			}
			model, err := sleepModel(network, erlangs)
			if err != nil {
				return err
			}
			o := model.Solve(1)
			high, low = append(high, 100*o.BlockingHigh), append(low, 100*o.BlockingLow)
		}
		s.note("Over %d random ways to break ties, the model at %v Erlang and k = 1 blocks %.2g%% to %.2g%% of high priority, and %.2g%% to %.2g%% of low.",
			ways, erlangs, slices.Min(high), slices.Max(high), slices.Min(low), slices.Max(low))
	}
	return nil
}
