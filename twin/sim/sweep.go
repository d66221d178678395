package sim

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"
	"sync"

	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/outside"
	"flextwin/twin"

	"golang.org/x/sync/errgroup"
)

// Options says how to run a scenario. Of all that, only NewPlanner changes the result.
type Options struct {
	// Workers is how many runs go at once; zero means one for each core.
	Workers int
	// Progress, if set, is told often, by one goroutine at a time, how many requests have been
	// decided and how many are planned. A search for a target plans more as it goes.
	Progress func(done, planned int64)
	// NewPlanner, if set, gives each run a planner of one's own, beside those of the policy. Runs call
	// it from their own goroutines.
	//
	// The planner answers what has woken it before the next request, cut or repair, and takes no
	// virtual time. A request that it admits in answer to its refusal counts as accepted.
	NewPlanner func() twin.Planner
	// Remote, if set, has other processes carry out the runs. It is called once, hands the job to
	// processes that call [OpenJob], and returns the Task that reaches them.
	Remote func(job []byte) (Task, error)
}

// Run carries out a scenario. If ctx ends first, it returns what was finished and ctx's error.
func Run(ctx context.Context, sc *Scenario, options Options) (*Result, error) {
	x, err := prepare(sc)
	if err != nil {
		return nil, err
	}
	if options.NewPlanner != nil && len(sc.Routes) > 0 {
		return nil, errFixedRoutes
	}
	w := &sweep{experiment: x, Options: options, atOnce: runtime.GOMAXPROCS(0)}
	w.runOne = w.runHere
	if options.Remote != nil {
		if err := w.useWorkers(sc); err != nil {
			return nil, err
		}
	}
	samples, err := w.run(ctx, x.cells())
	return w.conclude(ctx, samples, err)
}

// cells lists every policy at every load, in the order of the result's points.
func (x *experiment) cells() (cells []cell) {
	for _, erlangs := range x.loads {
		for policy := range x.starts {
			cells = append(cells, cell{policy, erlangs})
		}
	}
	return cells
}

// conclude makes the result of a sample for each cell, nil where it was not finished, and of the
// error with which the runs ended.
func (w *sweep) conclude(ctx context.Context, samples []sample, err error) (*Result, error) {
	r := &Result{Points: []Point{}, Targets: []Target{}}
	for i, c := range w.cells() {
		if samples[i] == nil {
			continue
		}
		p := w.summarize(c, samples[i])
		if first := samples[i-c.policy]; c.policy > 0 && first != nil {
			p.VersusFirst = samples[i].minus(first)
		}
		if w.NewPlanner != nil {
			p.Plans = samples[i].plans()
		}
		r.Points = append(r.Points, p)
	}
	if err == nil && w.TargetBlocking != nil {
		r.Targets, err = w.findTargets(ctx, r.Points)
	}
	if err != nil && ctx.Err() == nil {
		return nil, err
	}
	r.Simulated, r.Interrupted, r.Warnings = w.done, err != nil, w.warnings(r.Points)
	if r.Interrupted {
		return r, ctx.Err()
	}
	return r, nil
}

// sweep spreads runs over the cores, or over other processes.
type sweep struct {
	*experiment
	Options
	runOne func(ctx context.Context, c cell, run int) (sample, error)
	// atOnce is how many runs go at once, unless Workers says.
	atOnce int

	mu            sync.Mutex
	done, planned int64
}

func (w *sweep) decided(requests int64) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.done += requests
	if w.Progress != nil {
		w.Progress(w.done, w.planned)
	}
}

func (w *sweep) runHere(ctx context.Context, c cell, run int) (_ sample, err error) {
	var own *outside.Listener
	if w.NewPlanner != nil {
		planner := w.NewPlanner()
		if err := kernel.CheckOutsideName(planner.Name()); err != nil {
			return nil, err
		}
		if own, err = outside.Listen(planner); err != nil {
			return nil, err
		}
	}
	return w.measure(ctx, w.player(ctx, c, run, own), c.erlangs, w.decided)
}

// run returns a sample for each cell, or nil for one that was not finished. Runs start cell by
// cell, so that an interruption spoils few, and are summed in their own order, not as they end.
func (w *sweep) run(ctx context.Context, cells []cell) ([]sample, error) {
	for _, c := range cells {
		warmup, requests := w.Traffic.span(c.erlangs)
		w.planned += int64(w.runs) * (warmup + requests)
	}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(cmp.Or(max(0, w.Workers), w.atOnce))
	byRun := make([]sample, len(cells)*w.runs)
	for i := range byRun {
		group.Go(func() error {
			if err := ctx.Err(); err != nil {
				return err
			}
			s, err := w.runOne(ctx, cells[i/w.runs], i%w.runs)
			if err == nil {
				byRun[i] = s
			}
			return err
		})
	}
	err := group.Wait()
	samples := make([]sample, len(cells))
	for i := range cells {
		if runs := byRun[i*w.runs:][:w.runs]; !slices.ContainsFunc(runs, func(s sample) bool { return s == nil }) {
			samples[i] = slices.Concat(runs...)
		}
	}
	return samples, err
}

// warnings says where the figures deserve less trust than their intervals suggest.
func (x *experiment) warnings(points []Point) []string {
	warnings := []string{}
	if x.Traffic.isHistory() || len(points) == 0 {
		return warnings
	}
	// A holding time passes in as many arrivals as there are Erlang.
	erlangs := slices.MaxFunc(points, func(a, b Point) int { return cmp.Compare(a.Erlangs, b.Erlangs) }).Erlangs
	warmup, requests := x.Traffic.span(erlangs)
	if float64(warmup) < 3*erlangs {
		warnings = append(warnings, fmt.Sprintf("at %.6g Erlang the network is still filling after a warm-up of %d requests, so blocking comes out too low; use %.0f or more", erlangs, warmup, 10*erlangs))
	}
	if x.runs == 1 && float64(requests) < 3*batches*erlangs {
		warnings = append(warnings, fmt.Sprintf("at %.6g Erlang a batch is shorter than three holding times, so the interval may be too narrow; use several runs, or %.0f requests or more", erlangs, 3*batches*erlangs))
	}
	const few = 20
	if i := slices.IndexFunc(points, func(p Point) bool { return p.Refused < few }); i >= 0 {
		warnings = append(warnings, fmt.Sprintf("at %.6g Erlang only %d of %d requests were refused, too few for a sound interval", points[i].Erlangs, points[i].Refused, points[i].Requests))
	}
	return warnings
}
