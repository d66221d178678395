package twin

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/twin/state"
)

// decidePlan tries a plan's steps on a copy of the state. Either all become events, or the
// only event is the plan's rejection.
func decidePlan(s *state.State, at time.Time, plan *events.SubmitPlan) ([]events.Event, error) {
	if min(plan.Seq, plan.Trigger) < 0 || max(plan.Seq, plan.Trigger) > s.Seq {
		return nil, events.Invalidf("the plan's seq and trigger must be from 0 to %d, the branch's last event", s.Seq)
	}
	trigger := state.Trigger{Seq: plan.Trigger, Planner: plan.Planner}
	if plan.Trigger != 0 && slices.Contains(Planners(), plan.Planner) && !slices.Contains(s.Pending(), trigger) {
		return nil, events.Refusedf(events.ReasonConflict, "event %d is not waiting for %s", plan.Trigger, plan.Planner)
	}

	trial, id := s.Clone(), s.Seq+1
	var decided []events.Event
	record := func(cause int64, data events.Payload) error {
		e := events.Event{Seq: trial.Seq + 1, Time: at, Cause: cause, Data: data}
		decided = append(decided, e)
		return trial.Apply(e)
	}
	err := record(plan.Trigger, &events.PlanStarted{Planner: plan.Planner, Seen: plan.Seq, Steps: len(plan.Steps), Unserved: plan.Unserved})
	for i := 0; err == nil && i < len(plan.Steps); i++ {
		var outcome events.Payload
		if outcome, err = decideStep(trial, &plan.Steps[i]); err == nil {
			err = record(id, outcome)
		}
		if err != nil {
			err = fmt.Errorf("step %d (%s): %w", i+1, plan.Steps[i].Op, err)
		}
	}
	if err != nil {
		rejection := &events.PlanRejected{Planner: plan.Planner, Seen: plan.Seq, Detail: err.Error()}
		return []events.Event{{Seq: id, Time: at, Cause: plan.Trigger, Data: rejection}}, nil
	}
	err = record(id, &events.PlanCompleted{Planner: plan.Planner, Outcome: events.Done})
	return decided, err
}

// decideStep writes a step as an event. Apply then holds it to the rules of the spectrum.
func decideStep(s *state.State, step *events.Step) (events.Payload, error) {
	switch step.Op {
	case events.OpTopology:
		return decideTopology(s, *step.Network)
	case events.OpPolicy:
		return decidePolicy(s, step.Policy)
	case events.OpRemove:
		return decideRemove(s, step.Service)
	case events.OpAdd:
		d, err := s.Demand(step.Request)
		if err != nil {
			return nil, err
		}
		lit, err := spellOut(s, state.LightpathID(step.Request.ID, 1), &d, &step.Lightpaths[0])
		return &events.ServiceAdded{Request: *step.Request, Lightpaths: []events.Lightpath{lit}}, err
	}

	svc, err := s.FindService(step.Service)
	if err != nil {
		return nil, err
	}
	held := s.Lightpaths(svc)
	switch {
	case step.Op == events.OpLight && len(held) == 0:
		lit, err := spellOut(s, state.LightpathID(svc.ID, 1), &svc.Demand, &step.Lightpaths[0])
		return &events.LightpathLit{Service: svc.ID, Lightpath: lit}, err
	case step.Op == events.OpLight:
		return nil, fmt.Errorf("service %q has a lightpath already", svc.ID)
	case len(held) == 0:
		return nil, fmt.Errorf("service %q has no lightpath", svc.ID)
	case svc.Pinned:
		return nil, errors.New("lightpath " + held[0].ID + " is pinned")
	case step.Op == events.OpRelease:
		return &events.LightpathReleased{Service: svc.ID, Lightpath: held[0]}, nil
	}
	to, err := spellOut(s, held[0].ID, &svc.Demand, &step.Lightpaths[0])
	return &events.LightpathMoved{Service: svc.ID, From: held[0], To: to}, err
}

// spellOut fills in what a planner may leave out of a lightpath, and takes no length on trust.
func spellOut(s *state.State, id string, d *state.Demand, named *events.Lightpath) (events.Lightpath, error) {
	p, err := s.Locate(named)
	if err != nil {
		return events.Lightpath{}, fmt.Errorf("lightpath %s: %w", id, err)
	}
	return s.Describe(id, d, p), nil
}
