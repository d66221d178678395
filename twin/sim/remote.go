package sim

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"golang.org/x/sync/errgroup"

	"flextwin/events"
)

// packed is a scenario with the parts that a scenario file only refers to.
type packed struct {
	Scenario *Scenario
	Network  events.Network
	Routes   [][]string
	Rows     []events.Row
}

// Pack writes all that another process needs to carry out a scenario's runs.
func Pack(sc *Scenario) ([]byte, error) {
	return json.Marshal(packed{sc, sc.Network, sc.Routes, sc.Traffic.Rows})
}

// Remote has a run carried out, somewhere, by what Unpack returns.
type Remote func(ctx context.Context, run []byte) (outcome []byte, err error)

// order names one run. Its random numbers depend on nothing else, so any process gets the same.
type order struct {
	Policy, Run int
	Erlangs     float64
}

// Unpack reads what Pack wrote, and returns what carries out that scenario's runs here.
func Unpack(data []byte) (Remote, error) {
	p := packed{Scenario: &Scenario{}}
	if err := json.Unmarshal(data, &p); err != nil {
		return nil, fmt.Errorf("read the scenario: %w", err)
	}
	p.Scenario.Network, p.Scenario.Routes, p.Scenario.Traffic.Rows = p.Network, p.Routes, p.Rows
	x, err := prepare(p.Scenario)
	if err != nil {
		return nil, err
	}
	return func(ctx context.Context, run []byte) ([]byte, error) {
		var o order
		if err := json.Unmarshal(run, &o); err != nil {
			return nil, fmt.Errorf("read the run: %w", err)
		}
		s, err := x.measure(ctx, x.player(ctx, cell{o.Policy, o.Erlangs}, o.Run), o.Erlangs, func(int64) {})
		if err != nil {
			return nil, err
		}
		return json.Marshal(s)
	}, nil
}

// remoteRuns is how many runs wait for their outcome at once, unless Options.Workers says.
const remoteRuns = 1024

// Spread is Run with the runs of the scenario's points carried out by remote. The probes of a
// search for a target, each of which waits for the last, run here.
func Spread(ctx context.Context, sc *Scenario, options Options, remote Remote) (*Result, error) {
	x, err := prepare(sc)
	if err != nil {
		return nil, err
	}
	w := &sweep{experiment: x, Options: options}
	cells := x.cells()
	byRun := make([]sample, len(cells)*x.runs)
	for i := range byRun {
		warmup, requests := x.Traffic.span(cells[i/x.runs].erlangs)
		w.planned += warmup + requests
	}
	group, running := errgroup.WithContext(ctx)
	group.SetLimit(cmp.Or(max(0, options.Workers), remoteRuns))
	for i := range byRun {
		group.Go(func() (err error) {
			byRun[i], err = w.runRemotely(running, remote, cells[i/x.runs], i%x.runs)
			return err
		})
	}
	err = group.Wait()

	samples := make([]sample, len(cells))
	for i := range samples {
		if runs := byRun[i*x.runs:][:x.runs]; !slices.ContainsFunc(runs, func(s sample) bool { return s == nil }) {
			samples[i] = slices.Concat(runs...)
		}
	}
	return w.conclude(ctx, samples, err)
}

func (w *sweep) runRemotely(ctx context.Context, remote Remote, c cell, run int) (s sample, err error) {
	request, err := json.Marshal(order{c.policy, run, c.erlangs})
	if err != nil {
		return nil, err
	}
	outcome, err := remote(ctx, request)
	if err != nil {
		return nil, err
	}
	if err := json.Unmarshal(outcome, &s); err != nil {
		return nil, fmt.Errorf("read a run's outcome; is the worker the same release? %w", err)
	}
	warmup, requests := w.Traffic.span(c.erlangs)
	w.decided(warmup + requests)
	return s, nil
}

// fields lists where a tally keeps its figures. JSON carries each exactly.
func (t *tally) fields() []any {
	return []any{
		&t.classes, &t.high, &t.offered, &t.lost, &t.reasons, &t.hops, &t.moves, &t.samples, &t.used, &t.scatter,
		&t.cuts, &t.hit, &t.restored, &t.heldSeconds, &t.darkSeconds, &t.energy,
	}
}

func (t *tally) MarshalJSON() ([]byte, error)    { return json.Marshal(t.fields()) }
func (t *tally) UnmarshalJSON(data []byte) error { return unmarshalFields(data, t.fields()...) }
func (s *share) MarshalJSON() ([]byte, error)    { return json.Marshal([]int64{s.requests, s.refused}) }
func (s *share) UnmarshalJSON(data []byte) error {
	return unmarshalFields(data, &s.requests, &s.refused)
}

func unmarshalFields(data []byte, fields ...any) error {
	want := len(fields)
	if err := json.Unmarshal(data, &fields); err != nil || len(fields) == want {
		return err
	}
	return fmt.Errorf("it has %d figures, not %d", len(fields), want)
}
