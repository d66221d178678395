// Package outside holds what the client and the simulator do alike for a user's twin.Planner.
package outside

import (
	"context"
	"fmt"

	"flextwin/events"
	"flextwin/twin"
)

// Listener is a planner that hears a branch's events in order.
type Listener struct {
	planner twin.Planner
	name    string
	// plan is the planner's last plan, and so the cause of that plan's steps.
	plan int64
}

// Listen checks a planner's name.
func Listen(p twin.Planner) (*Listener, error) {
	return &Listener{planner: p, name: p.Name()}, events.CheckName("the planner's name", p.Name())
}

// Wakes reports whether the planner wants to answer an event. It never does one of its own, which
// would set it off without end.
func (l *Listener) Wakes(e events.Event) bool {
	by := ""
	switch data := e.Data.(type) {
	case *events.PlanStarted:
		if by = data.Planner; by == l.name {
			l.plan = e.Seq
		}
	case *events.PlanProposed:
		by = data.Planner
	case *events.PlanRejected:
		by = data.Planner
	case *events.PlanCompleted:
		by = data.Planner
	}
	return by != l.name && (l.plan == 0 || e.Cause != l.plan) && l.planner.Wakes(e)
}

// Plan returns the planner's answer to a trigger, or nil if it has no steps.
func (l *Listener) Plan(ctx context.Context, state *twin.View, trigger events.Event) (*events.SubmitPlan, error) {
	plan := &events.SubmitPlan{Planner: l.name, Trigger: trigger.Seq, Seq: state.Seq}
	var err error
	if plan.Steps, err = l.planner.Plan(ctx, state, trigger); err == nil {
		err = plan.Validate()
	}
	switch {
	case err != nil:
		return nil, fmt.Errorf("planner %s, answering event %d: %w", l.name, trigger.Seq, err)
	case len(plan.Steps) == 0:
		return nil, nil
	}
	return plan, nil
}
