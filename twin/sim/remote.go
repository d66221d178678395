package sim

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"flextwin/events"
)

// packed is a scenario with the parts that a scenario file only refers to.
type packed struct {
	Scenario *Scenario
	Network  events.Network
	Routes   [][]string
	Rows     []events.Row
	Mapping  []events.DomainMapping
}

// order names one run. Its random numbers depend on nothing else, so any process gets the same.
type order struct {
	Policy, Run int
	Erlangs     float64
}

// Task carries out one of a job's runs. It may be called from many goroutines at once.
type Task = func(ctx context.Context, run []byte) (outcome []byte, err error)

// OpenJob is the other end of [Options.Remote]: it returns the Task that carries out a job's runs in
// this process. Jobs, runs and outcomes are opaque, and only the same release can read them.
func OpenJob(job []byte) (Task, error) {
	p := packed{Scenario: &Scenario{}}
	if err := json.Unmarshal(job, &p); err != nil {
		return nil, fmt.Errorf("read the scenario: %w", err)
	}
	p.Scenario.Network, p.Scenario.Routes, p.Scenario.Traffic.Rows, p.Scenario.Mapping = p.Network, p.Routes, p.Rows, p.Mapping
	x, err := prepare(p.Scenario)
	if err != nil {
		return nil, err
	}
	return func(ctx context.Context, run []byte) ([]byte, error) {
		var o order
		if err := json.Unmarshal(run, &o); err != nil {
			return nil, fmt.Errorf("read the run: %w", err)
		}
		s, err := x.measure(ctx, x.player(ctx, cell{o.Policy, o.Erlangs}, o.Run, nil), o.Erlangs, func(int64) {})
		if err != nil {
			return nil, err
		}
		return json.Marshal(s)
	}, nil
}

// remoteRuns is how many runs wait for their outcome at once, unless Options.Workers says.
const remoteRuns = 1024

// useWorkers posts a scenario, and has the sweep's runs carried out wherever that leads.
func (w *sweep) useWorkers(sc *Scenario) error {
	if w.NewPlanner != nil {
		return errors.New("a planner of one's own runs in this process only; set NewPlanner or Remote, not both")
	}
	job, err := json.Marshal(packed{sc, sc.Network, sc.Routes, sc.Traffic.Rows, sc.Mapping})
	if err != nil {
		return err
	}
	remote, err := w.Remote(job)
	w.atOnce, w.runOne = remoteRuns, func(ctx context.Context, c cell, run int) (s sample, err error) {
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
	return err
}

// fields lists where a tally keeps its figures. JSON carries each exactly.
func (t *tally) fields() []any {
	return []any{
		&t.classes, &t.high, &t.offered, &t.lost, &t.reasons, &t.hops, &t.moves, &t.samples, &t.used, &t.scatter,
		&t.cuts, &t.hit, &t.restored, &t.heldSeconds, &t.darkSeconds, &t.energy, &t.plans,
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
