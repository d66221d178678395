package sim_test

import (
	"context"
	"errors"
	"strings"
	"sync/atomic"
	"testing"

	"flextwin/events"
	"flextwin/internal/twin/twintest"
	"flextwin/twin"
	"flextwin/twin/sim"
)

// altered is viaBonn, but for what it makes of its plans. It wants to hear of every event.
type altered struct {
	viaBonn
	t     *testing.T
	alter func([]events.Step) ([]events.Step, error)
}

func (p altered) Wakes(e events.Event) bool {
	if strings.Contains(e.Actor, p.Name()) {
		p.t.Errorf("the planner hears of its own %s", e.Data.EventType())
	}
	return p.viaBonn.Wakes(e)
}

func (p altered) Plan(ctx context.Context, state *twin.View, trigger events.Event) ([]events.Step, error) {
	steps, err := p.viaBonn.Plan(ctx, state, trigger)
	if len(steps) == 0 {
		return nil, err
	}
	return p.alter(steps)
}

func runAltered(t *testing.T, alter func([]events.Step) ([]events.Step, error)) (*sim.Result, error) {
	return sim.Run(t.Context(), triangle(), sim.Options{NewPlanner: func() twin.Planner { return altered{t: t, alter: alter} }})
}

func TestAPlannerThatTriesTheSecondRouteBlocksAsTwoCandidatesDo(t *testing.T) {
	two := triangle()
	two.Policy["k"] = "2"
	want, err := sim.Run(t.Context(), two, sim.Options{})
	twintest.Must(t, err)
	got, err := runAltered(t, func(steps []events.Step) ([]events.Step, error) { return steps, nil })
	twintest.Must(t, err)
	twintest.Same(t, "the blocking", got.Points[0].Blocked, want.Points[0].Blocked)
	twintest.Same(t, "the hops", got.Points[0].Hops, want.Points[0].Hops)
	if plans := got.Points[0].Plans; plans.Submitted == 0 || plans.Rejected != 0 {
		t.Errorf("the plans are %+v", plans)
	}
}

func TestAPlanThatBreaksARuleChangesNothing(t *testing.T) {
	want, err := sim.Run(t.Context(), triangle(), sim.Options{})
	twintest.Must(t, err)
	got, err := runAltered(t, func(steps []events.Step) ([]events.Step, error) {
		lp := &steps[0].Lightpaths[0]
		lp.Route = []string{"Kiel", "Ulm"} // which is full
		return steps, nil
	})
	twintest.Must(t, err)
	p := got.Points[0]
	twintest.Same(t, "the blocking", p.Blocked, want.Points[0].Blocked)
	if p.Plans.Rejected != p.Refused || !strings.Contains(p.Plans.Rejection, "step 1") {
		t.Errorf("of %d refusals came %+v", p.Refused, p.Plans)
	}
}

func TestAPlannersErrorOrMalformedPlanEndsTheRun(t *testing.T) {
	own := errors.New("out of ideas")
	if _, err := runAltered(t, func([]events.Step) ([]events.Step, error) { return nil, own }); !errors.Is(err, own) {
		t.Errorf("got %v", err)
	}
	_, err := runAltered(t, func([]events.Step) ([]events.Step, error) { return []events.Step{{Op: "jump"}}, nil })
	if err == nil || !strings.Contains(err.Error(), "via-bonn") || !strings.Contains(err.Error(), `"jump"`) {
		t.Errorf("got %v", err)
	}
}

func TestTheSearchForATargetGoesToWorkersToo(t *testing.T) {
	sc := triangle()
	sc.TargetBlocking = new(0.05)
	want, err := sim.Run(t.Context(), sc, sim.Options{})
	twintest.Must(t, err)
	var runs atomic.Int64
	got, err := sim.Run(t.Context(), sc, sim.Options{Remote: func(job []byte) (sim.Task, error) {
		task, err := sim.OpenJob(job)
		return func(ctx context.Context, run []byte) ([]byte, error) {
			runs.Add(1)
			return task(ctx, run)
		}, err
	}})
	twintest.Must(t, err)
	twintest.Same(t, "the result", got, want)
	const warmup = 1000
	if !got.Targets[0].Found || runs.Load()*(warmup+*sc.Traffic.Requests) != got.Simulated {
		t.Errorf("workers made %d runs of %d requests in all, and found %+v", runs.Load(), got.Simulated, got.Targets)
	}
}

func TestAPlannerOfOnesOwnDoesNotGoToWorkers(t *testing.T) {
	_, err := sim.Run(t.Context(), triangle(), sim.Options{NewPlanner: func() twin.Planner { return viaBonn{} }, Remote: sim.OpenJob})
	if err == nil || !strings.Contains(err.Error(), "not both") {
		t.Errorf("got %v", err)
	}
}

type namesake struct{ viaBonn }

func (namesake) Name() string { return "restoration" }

func TestAPlannerWithABuiltInNameIsRefusedBeforeTheRun(t *testing.T) {
	_, err := sim.Run(t.Context(), triangle(), sim.Options{NewPlanner: func() twin.Planner { return namesake{} }})
	if err == nil || !strings.HasPrefix(err.Error(), `planner "restoration" is built in; rename yours`) {
		t.Errorf("got %v", err)
	}
}
