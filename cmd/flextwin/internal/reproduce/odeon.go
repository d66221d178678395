package reproduce

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/adapters/formats/networkfile"
	"flextwin/internal/adapters/plot"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/stats"
	"flextwin/twin/sim"
)

var odeon = Entry{
	Name: "odeon", Source: "Velasco et al. 2017", Summary: "Traffic lost in a surge, with ODEON and with a threshold alone",
	Differences: []string{
		"ODEON saves a larger share of the loss here. That share follows the surge's steepness, which the paper does not give. At 100 Gb/s, a rise " +
			"within 30 s gave 9%, within 1 minute 23%, and within our 3 minutes 80%, so the paper's 37% fits a rise between the last two.",
	},
	run: func(ctx context.Context, options sim.Options, r *Report) error {
		return runODEON(ctx, options, r, odeonTable, 30)
	},
}

// odeonLevel is a row of Table XII.
type odeonLevel struct {
	gbps, without, with, reduction float64
	byHour                         [3]float64
}

var (
	odeonTable = []odeonLevel{
		{40, 15, 10, 33, [3]float64{9, 22, 20}}, {60, 20, 13, 33, [3]float64{58, 13, 56}}, {80, 28, 18, 38, [3]float64{21, 18, 54}},
		{100, 45, 28, 37, [3]float64{43, 17, 54}}, {120, 49, 21, 56, [3]float64{40, 36, 76}}, {140, 48, 27, 44, [3]float64{29, 18, 80}},
	}
	odeonHours   = [3]int{1, 9, 17}
	odeonRouters = []string{"Hamburg", "Berlin", "Leipzig", "Frankfurt", "Dortmund", "Bremen"}
)

const (
	odeonSampling = 30 * time.Second
	odeonTick     = 5 * time.Second
	odeonTraining = 3 * 24 * time.Hour
	odeonRamp     = 3 * time.Minute
	odeonWatched  = 10 * time.Minute
	odeonSurge    = 3
	odeonNoise    = 0.03
)

// odeonTraffic is each pair's daily curve: a sine between 40% and all of its peak, highest in the evening.
type odeonTraffic struct {
	peaks []events.Rate
	seed  uint64
}

// at has the noise of the sample that a time falls in, so that every world sees the same.
func (t *odeonTraffic) at(now time.Time) []events.Rate {
	random := rand.New(rand.NewPCG(t.seed, uint64(now.Truncate(odeonSampling).Unix())))
	share := 0.7 + 0.3*math.Cos(2*math.Pi*(float64(now.Unix()%86400)/3600-20)/24)
	rates := slices.Clone(t.peaks)
	for i := range rates {
		rates[i].Gbps *= share * (1 + odeonNoise*random.NormFloat64())
	}
	return rates
}

// odeonRun is one level: the Gb lost in each surge, by scheme, and what the day without one cost.
type odeonRun struct {
	lost                        [2][]float64
	hours                       []int
	falseAlarms, samples, rates int
}

func runODEON(ctx context.Context, options sim.Options, r *Report, levels []odeonLevel, surgesAnHour int) error {
	runs := make([]odeonRun, len(levels))
	group, running := workers(ctx, options)
	for i := range runs {
		group.Go(func() error { return runs[i].play(running, levels[i].gbps, surgesAnHour) })
	}
	if err := group.Wait(); err != nil {
		return err
	}
	r.Figure = &plot.Figure{Title: r.Summary, XLabel: "most traffic of a pair, Gb/s", YLabel: "loss in a surge, Gb", Curves: []plot.Curve{
		{Name: "threshold alone"}, {Name: "as published", Reference: true}, {Name: "ODEON"}, {Name: "ODEON, as published", Reference: true},
	}}
	for i, level := range levels {
		runs[i].report(r, level)
	}
	r.Notes = append(r.Notes,
		"From the paper: a threshold of 90%, a set-up of one minute, a surge at any hour, and a planner that is told how high the surge will go. It gives nothing else, "+
			"so the losses in Gb cannot be expected to agree; the reductions are what to compare.",
		"Assumed: six routers in a ring on deutsche-telekom, lightpaths of 100 Gb/s, each pair's peak drawn from half to all of the level, a daily sine with 3% noise, "+
			"a sample every 30 s, three days to learn, and a surge that triples one pair's traffic within 3 minutes, tried for each pair at each hour. Loss is that of all flows in the 10 minutes from its start.",
		"False alarms are the anomalies that ODEON raises among 30 pairs in the fourth day when no surge comes.")
	return nil
}

func (run *odeonRun) play(ctx context.Context, gbps float64, surgesAnHour int) error {
	file, _ := networkfile.Builtin("deutsche-telekom")
	s, err := state.Restore(&state.Snapshot{Network: file.Network, Policy: events.Settings{"anomaly_factor": events.Setting(fmt.Sprint(odeonSurge))}})
	if err != nil {
		return err
	}
	random, ring := rand.New(rand.NewPCG(1, uint64(gbps))), &events.ConfigureIP{}
	traffic := &odeonTraffic{seed: uint64(gbps)}
	for i, from := range odeonRouters {
		ring.AddLinks = append(ring.AddLinks, events.IPLink{A: from, B: odeonRouters[(i+1)%len(odeonRouters)]})
		for _, to := range slices.Concat(odeonRouters[:i], odeonRouters[i+1:]) {
			traffic.peaks = append(traffic.peaks, events.Rate{From: from, To: to, Gbps: gbps * (0.5 + random.Float64()/2)})
		}
	}
	epoch, usual := time.Unix(0, 0).UTC(), &kernel.Runner{State: s}
	_, err = usual.Do(epoch, "", ring)
	for now := epoch; err == nil && now.Sub(epoch) < odeonTraining; now = now.Add(odeonSampling) {
		_, err = usual.Do(now, "", &events.SampleTraffic{Rates: traffic.at(now)})
	}
	watchful := &kernel.Runner{State: state.Begin(s.Reader), Emit: run.count}
	from, toODEON := epoch.Add(odeonTraining), &events.SetPolicy{Policy: events.Settings{"ip_scheme": "odeon"}}
	if err == nil {
		_, err = watchful.Do(from, "", toODEON)
	}
	for now := from; err == nil && now.Sub(from) < 24*time.Hour; now = now.Add(odeonSampling) {
		// Both schemes meet each surge from the same state, which the threshold alone has shaped.
		for n := 0; err == nil && now.Equal(now.Truncate(time.Hour)) && n < surgesAnHour; n++ {
			pair, start := n%len(traffic.peaks), now.Add(time.Duration(random.IntN(6))*odeonTick)
			run.hours = append(run.hours, now.Hour())
			for scheme := 0; scheme < 2 && err == nil; scheme++ {
				trial := &kernel.Runner{State: state.Begin(s.Reader)}
				if scheme == 1 {
					_, err = trial.Do(now, "", toODEON)
				}
				lost, failure := surge(trial, traffic, pair, now, start)
				run.lost[scheme], err = append(run.lost[scheme], lost), cmp.Or(err, failure, ctx.Err())
			}
		}
		sample := &events.SampleTraffic{Rates: traffic.at(now)}
		for _, r := range []*kernel.Runner{usual, watchful} {
			_, failure := r.Do(now, "", sample)
			err = cmp.Or(err, failure)
		}
		run.samples += len(sample.Rates)
	}
	return err
}

func (run *odeonRun) count(e events.Event) error {
	switch data := e.Data.(type) {
	case *events.IPChanged:
		if data.Anomaly != nil {
			run.falseAlarms++
		}
	case *events.TrafficChanged:
		run.rates += len(data.Rates)
	}
	return nil
}

// surge returns the Gb that are lost by the true traffic, of which the twin sees only samples.
func surge(r *kernel.Runner, traffic *odeonTraffic, pair int, from, start time.Time) (lost float64, err error) {
	for now := from; err == nil && now.Sub(start) < odeonWatched; now = now.Add(odeonTick) {
		rates := traffic.at(now)
		rates[pair].Gbps *= 1 + (odeonSurge-1)*min(1, max(0, float64(now.Sub(start))/float64(odeonRamp)))
		if now.Equal(now.Truncate(odeonSampling)) {
			_, err = r.Do(now, "", &events.SampleTraffic{Rates: rates})
		}
		lost += r.State.IP().WithRates(rates, now, 0).Now(r.State.ServedGbps, now).TotalLost() * odeonTick.Seconds()
	}
	return lost, err
}

func (run *odeonRun) report(r *Report, level odeonLevel) {
	name := fmt.Sprintf("%v Gb/s", level.gbps)
	add := func(quantity string, paper, scale float64, surges []int, observe func(surge int) (part, whole float64)) Value {
		value, spread := stats.Estimate(len(surges), func(i int) (float64, float64) { return observe(surges[i]) })
		r.Rows = append(r.Rows, Row{Case: name, Quantity: quantity, Published: &Value{Value: paper}, Ours: Value{scale * value, scale * spread}})
		return r.Rows[len(r.Rows)-1].Ours
	}
	all, byHour := make([]int, len(run.hours)), map[int][]int{}
	for i, hour := range run.hours {
		all[i], byHour[hour] = i, append(byHour[hour], i)
	}
	for scheme, paper := range []float64{level.without, level.with} {
		ours := add([]string{"loss without ODEON, Gb", "loss with ODEON, Gb"}[scheme], paper, 1, all, func(i int) (float64, float64) { return run.lost[scheme][i], 1 })
		curves := r.Figure.Curves[2*scheme:]
		curves[0].Points = append(curves[0].Points, plot.Point{X: level.gbps, Y: ours.Value, Error: ours.Spread})
		curves[1].Points = append(curves[1].Points, plot.Point{X: level.gbps, Y: paper})
	}
	saved := func(i int) (float64, float64) { return run.lost[0][i] - run.lost[1][i], run.lost[0][i] }
	add("loss reduction, %", level.reduction, 100, all, saved)
	for i, hour := range odeonHours {
		if slices.ContainsFunc(byHour[hour], func(surge int) bool { return run.lost[0][surge] > 0 }) {
			add(fmt.Sprintf("loss reduction at %02d:00, %%", hour), level.byHour[i], 100, byHour[hour], saved)
		}
	}
	r.Rows = append(r.Rows, Row{Case: name, Quantity: "false alarms a day", Ours: Value{Value: float64(run.falseAlarms)}},
		Row{Case: name, Quantity: "sampled rates that reach the log, %", Ours: Value{Value: 100 * float64(run.rates) / float64(run.samples)}})
}
