package client

import (
	"cmp"
	"context"
	"errors"

	"flextwin/events"
	"flextwin/internal/twin/outside"
	"flextwin/twin"
)

// planTries is how often a planner may answer one event.
const planTries = 3

// Verdict is what became of a plan.
type Verdict struct {
	Plan *events.SubmitPlan
	// Result is set if it was carried out or proposed, and Rejection if it did not fit.
	Result    *events.PlanResult
	Rejection *events.Problem
}

// RunPlanner has a planner answer the branch's events from the one that follows after, until ctx
// ends or something fails. To start with what is new, give the Seq of the present [Client.State].
//
// The network may change while the planner thinks. If its plan is then rejected, it is asked again with
// the new state, up to three times for one event. report, unless it is nil, is told of each plan.
func (c Client) RunPlanner(ctx context.Context, p twin.Planner, after int64, report func(Verdict)) error {
	listener, err := outside.Listen(p)
	if err != nil {
		return err
	}
	c.Actor = cmp.Or(c.Actor, p.Name())
	for entry, err := range c.Follow(ctx, after) {
		if err != nil {
			return err
		}
		c.met = true
		event, err := entry.Event()
		if err == nil && listener.Wakes(event) {
			err = c.answer(ctx, listener, event, report)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (c Client) answer(ctx context.Context, listener *outside.Listener, trigger events.Event, report func(Verdict)) error {
	for range planTries {
		state, err := c.State(ctx, "")
		if err != nil {
			return err
		}
		plan, err := listener.Plan(ctx, state, trigger)
		if plan == nil {
			return err
		}
		v := Verdict{Plan: plan, Result: new(events.PlanResult)}
		err = c.Do(ctx, plan, v.Result)
		if p, ok := errors.AsType[*events.Problem](err); ok && p.Status == events.StatusRefused {
			v.Result, v.Rejection = nil, p
		} else if err != nil {
			return err
		}
		if report != nil {
			report(v)
		}
		if v.Rejection == nil {
			break
		}
	}
	return nil
}
