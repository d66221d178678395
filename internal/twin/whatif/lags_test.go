package whatif_test

import (
	"fmt"
	"testing"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/twintest"
)

// draft has the planner of the oldest trigger look at the branch, as on main.
func (b *branch) draft(t *testing.T) *events.SubmitPlan {
	first := b.State.Pending()[0]
	plan, err := b.Plan(b.State.Time, first.Planner, first.Seq)
	twintest.Must(t, err)
	return plan
}

// submit answers the oldest trigger, and reports whether the answer was stale.
func (b *branch) submit(t *testing.T, at time.Time, answer events.Command) bool {
	decided, err := b.Do(at, kernel.PlannerActor(b.State.Pending()[0].Planner), answer)
	twintest.Must(t, err)
	return kernel.Refusal(decided[0]) != nil
}

func TestAReplayKeepsToThePlannersTimes(t *testing.T) {
	for seed := range uint64(100) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			mixer := twintest.NewMixer(seed)
			b := newBranch(t, mixer.Network())
			b.LeaveTriggers = true
			b.must(t, mixer.Policy(3))
			var plan *events.SubmitPlan
			shared, stale := 0, 0
			for step := range 150 {
				now := b.State.Time.Add(time.Second)
				switch {
				case stale == kernel.PlanAttempts:
					first := b.State.Pending()[0]
					b.submit(t, now, &events.RunPlanner{Planner: first.Planner, Trigger: first.Seq})
					stale = 0
				case plan == nil && len(b.State.Pending()) > 0 && mixer.OneIn(2):
					plan = b.draft(t)
				case plan != nil && mixer.OneIn(2):
					stale++
					if !b.submit(t, now, plan) {
						stale = 0
					}
					plan = nil
				default:
					v := b.State.View("")
					v.Time = now
					c := mixer.Command(v)
					if _, edits := c.(*events.EditTopology); edits || !notByHand(c) {
						continue
					}
					if _, err := b.Do(now, "test", c); err != nil && events.AsProblem(err).Status == events.StatusFailed {
						t.Fatal(err)
					}
				}
				if step < 30 && seed%2 == 0 && plan == nil {
					shared = len(b.log)
				}
			}
			result, _ := decideAgain(t, b.log, shared, events.ReplayWhatIf{})
			if result.Parting != nil {
				t.Fatalf("the worlds part at %+v", result.Parting)
			}
			twintest.Same(t, "the measures", result.WhatIf, result.Actual)
			decideAgain(t, b.log, shared, events.ReplayWhatIf{Set: mixer.Policy(3).Policy, Scale: 1.5})
		})
	}
}

func TestALinkThatGoesWhileAPlannerLagsHasItsServicesRestored(t *testing.T) {
	network := twintest.Triangle()
	network.Links = append(network.Links, events.Link{A: "C", B: "D", KM: 100})
	b := newBranch(t, network)
	b.LeaveTriggers = true
	b.must(t, twintest.Add("moves", 2), &events.AddService{Request: events.Request{ID: "cut", From: "C", To: "D", Slices: 1}},
		&events.FailLink{LinkRef: events.LinkRef{A: "C", B: "D"}})
	shared := len(b.log)
	b.submit(t, epoch.Add(time.Second), b.draft(t))

	result, other := decideAgain(t, b.log, shared, events.ReplayWhatIf{RemoveLinks: []string{"A,B"}})
	if svc := other.State.Service("moves"); svc == nil || !svc.IsUp() {
		t.Errorf("it was not restored: %+v", result.Fates)
	}
}
