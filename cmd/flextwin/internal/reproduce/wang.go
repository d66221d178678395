package reproduce

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"time"

	"flextwin/events"
	"flextwin/internal/adapters/formats/networkfile"
	"flextwin/internal/adapters/plot"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/stats"
	"flextwin/twin/sim"
)

var wang2017 = Entry{
	Name: "wang-2017", Source: "Wang et al. 2017", Summary: "Re-provisioning of advance reservations on NSFNET",
	Differences: []string{
		"The paper's policies gain less here than it reports. The cause is not known. It gives no loads, and the gain in delay reaches its 5% only at our " +
			"highest.",
	},
	run: func(ctx context.Context, options sim.Options, r *Report) error {
		return runWang(ctx, options, r, []float64{120, 200, 300}, 50_000)
	},
}

// The paper's setting, in time slots. A slot's length changes nothing.
const (
	wangSlot    = time.Minute
	wangHolding = 40 // 1 / 0.025
	wangHorizon = 500
	wangWarmup  = 2000
	wangBatches = 20
)

var wangPolicies = []struct {
	name, policy, form string
}{
	{"none", "none", "plain"},
	{"RS-AF-EP", "rs-af-ep", "plain"}, {"RS-RF-EP", "rs-rf-ep", "plain"}, {"RS-RF-RR", "rs-rf-rr", "plain"},
	{"ours, RS-RF-RR", "rs-rf-rr", "seat-first"},
}

// wangRun has its sums by batch of requests.
type wangRun struct {
	requests, blocked, carried, started, delay [wangBatches]float64
	// crowded counts the requests that had no place at first, and crowdedTime is what deciding them took.
	crowded     int
	crowdedTime time.Duration
}

func runWang(ctx context.Context, options sim.Options, r *Report, loads []float64, requests int) error {
	file, _ := networkfile.Builtin("nsfnet")
	network := file.Network
	network.Grid = events.Grid{Slices: 80}
	runs := make([]wangRun, len(loads)*len(wangPolicies))
	group, running := workers(ctx, options)
	progress := progressOf(options, int64(len(runs)*(wangWarmup+requests)))
	for i := range slices.Backward(runs) { // the slowest first
		p := wangPolicies[i%len(wangPolicies)]
		policy := events.Settings{
			"reprovision": events.Setting(p.policy), "reprovision_form": events.Setting(p.form), "reprovision_on_load": "off",
			"booking_patience": events.Setting((wangHolding * wangSlot).String()),
		}
		group.Go(func() error {
			return runs[i].play(running, network, policy, loads[i/len(wangPolicies)], requests, progress)
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	reportWang(r, loads, runs)
	return nil
}

// play draws the paper's requests, whose times are whole slots, and has the kernel decide them.
func (run *wangRun) play(ctx context.Context, network events.Network, policy events.Settings, erlangs float64, requests int, progress func(int)) error {
	s, err := state.Restore(&state.Snapshot{Network: network, Policy: policy})
	if err != nil {
		return err
	}
	type asked struct {
		at    time.Time
		batch int
	}
	waiting := map[string]asked{}
	runner := &kernel.Runner{State: s, Emit: func(e events.Event) error {
		if started, ok := e.Data.(*events.ServiceStarted); ok {
			if a, counted := waiting[started.ID]; counted {
				run.started[a.batch]++
				run.delay[a.batch] += float64(started.Booking.Start.Sub(a.at)) / float64(wangSlot)
				delete(waiting, started.ID)
			}
		}
		return nil
	}}
	random, clock, nodes := rand.New(rand.NewPCG(1, 2017)), 0.0, s.Graph.Nodes
	for n := -wangWarmup; n < requests; n++ {
		if n%1000 == 0 {
			progress(1000)
			if ctx.Err() != nil {
				return ctx.Err()
			}
		}
		clock += random.ExpFloat64() * wangHolding / erlangs
		holding := min(max(1, math.Floor(random.ExpFloat64()*wangHolding)), wangHorizon)
		window := min(holding+math.Floor(random.ExpFloat64()*wangHolding), wangHorizon)
		at, from := time.Unix(0, 0).UTC().Add(time.Duration(clock)*wangSlot), random.IntN(len(nodes))
		request := events.Request{
			ID: strconv.Itoa(n), From: nodes[from].Name, To: nodes[(from+1+random.IntN(len(nodes)-1))%len(nodes)].Name, Slices: 1 + random.IntN(5),
			Duration: events.Duration(holding) * events.Duration(wangSlot), Deadline: at.Add(time.Duration(window) * wangSlot),
		}
		batch := n * wangBatches / requests
		if err := runner.CatchUp(at); err != nil {
			return err
		}
		if n >= 0 {
			waiting[request.ID] = asked{at, batch}
		}
		began := time.Now()
		decided, err := runner.Do(at, "", &events.AddService{Request: request})
		if err != nil {
			return err
		}
		if n < 0 {
			continue
		}
		refused := kernel.Refusal(kernel.Outcome(decided)) != nil
		run.requests[batch]++
		if refused {
			run.blocked[batch]++
			delete(waiting, request.ID)
		} else {
			run.carried[batch] += holding * float64(request.Slices)
		}
		if refused || len(decided) > 1 {
			run.crowded, run.crowdedTime = run.crowded+1, run.crowdedTime+time.Since(began)
		}
	}
	return runner.CatchUp(s.Time.Add(wangHorizon * wangSlot))
}

func reportWang(r *Report, loads []float64, runs []wangRun) {
	r.Figure = &plot.Figure{Title: r.Summary, XLabel: "offered load, Erlang", YLabel: "blocking, %"}
	for _, p := range wangPolicies {
		r.Figure.Curves = append(r.Figure.Curves, plot.Curve{Name: p.name})
	}
	for i := range runs {
		n, erlangs := i%len(wangPolicies), loads[i/len(wangPolicies)]
		run, none, p := &runs[i], &runs[i-n], wangPolicies[n]
		add := func(quantity string, paper, scale float64, observe func(batch int) (part, whole float64)) Value {
			value, spread := stats.Estimate(wangBatches, observe)
			row := Row{Case: fmt.Sprintf("%v Erlang, %s", erlangs, p.name), Quantity: quantity, Ours: Value{scale * value, scale * spread}}
			if paper != 0 && p.form == "plain" {
				row.Published = &Value{Value: paper}
			}
			r.Rows = append(r.Rows, row)
			return row.Ours
		}
		blocking := add("blocking, %", 0, 100, func(b int) (float64, float64) { return run.blocked[b], run.requests[b] })
		r.Figure.Curves[n].Points = append(r.Figure.Curves[n].Points, plot.Point{X: erlangs, Y: blocking.Value, Error: blocking.Spread})
		if n == 0 {
			add("data carried, slices × slots a request", 0, 1, func(b int) (float64, float64) { return run.carried[b], run.requests[b] })
			add("initial delay, slots", 0, 1, func(b int) (float64, float64) { return run.delay[b], run.started[b] })
		} else {
			add("less blocking than none, % of it", 5, 100, func(b int) (float64, float64) { return none.blocked[b] - run.blocked[b], none.blocked[b] })
			add("more data carried, %", 3.5, 100, func(b int) (float64, float64) { return run.carried[b] - none.carried[b], none.carried[b] })
			add("less initial delay, %", 5, 100, func(b int) (float64, float64) {
				before := none.delay[b] / none.started[b]
				return before - run.delay[b]/run.started[b], before
			})
		}
		r.Rows = append(r.Rows, Row{
			Case: r.Rows[len(r.Rows)-1].Case, Quantity: "run time, µs for a request that finds no place",
			Ours: Value{Value: float64(run.crowdedTime.Microseconds()) / float64(max(run.crowded, 1))},
		})
	}
	r.Notes = append(r.Notes,
		"As in the paper: 80 slices, a horizon of 500 slots, 1 to 5 slices a request, holding time and slack exponential with a mean of 40 slots, all rounded down. "+
			"All policies meet the same requests, and the intervals are from 20 batches of them.",
		"Assumed, as the paper does not say: the loads, k = 3 by km, a slot in both directions, first fit, a heavy block above 80%, t_fix = 40 slots, "+
			"and that a blocked request is tried again after RPO.",
		"The paper's \"about 5%\", 3.5% and 5% are read off its text for all loads and policies, with no interval. It does not say whether the first is a share of the blocking or of the requests.",
		"\"Ours\" places the blocked request first and moves only those that it displaces. Run times are this machine's; the paper finds RS-RF-RR three times as slow as the other two.")
}
