package driver

import (
	"slices"

	"flextwin/events"
	"flextwin/internal/adapters/hardware"
	"flextwin/internal/events/effects"
	"flextwin/internal/twin/planners/restore"
	"flextwin/internal/twin/state"
)

// undoPlanner is the planner of a plan that takes back a failed one, which is its trigger.
const undoPlanner = "rollback"

// undo takes back a plan whose nth step has failed: in the twin, if the way back still fits,
// and then on the devices, which have come only as far as that step. A restoration is not taken
// back: each service that it has lit is better off, whatever became of the others.
func (s *session) undo(t *task, n int) (undone bool, err error) {
	if t.plan == nil || t.completed || t.plan.Planner == undoPlanner || t.plan.Planner == restore.Name {
		return false, nil
	}
	now, err := s.Engine.State(s.ctx, events.Main, "")
	if err != nil {
		return false, err
	}
	before, err := s.stateAt(t.first.Seq - 1)
	if err != nil {
		return false, err
	}
	steps, possible := wayBack(t, before, now)
	if !possible {
		return false, nil
	}
	// The failures go first, so that the log tells things in their order.
	if err := s.flush(func(*events.ReportHardware) {}); err != nil {
		return false, err
	}
	rollback := &events.SubmitPlan{Planner: undoPlanner, Trigger: t.first.Seq, Seq: now.Seq, Steps: steps}
	if _, err := s.submit(&events.ReportHardware{Rollback: rollback}); isRefusal(err) {
		return false, nil
	} else if err != nil {
		return false, err
	}
	s.mu.Lock()
	s.reversed[t.first.Seq] = true
	s.mu.Unlock()
	for _, step := range slices.Backward(t.steps[:n+1]) {
		// What fails here is left to the comparison with the twin that follows any trouble.
		if _, err := s.insist(t, step.Seq, command(reverse(step.Data))); err != nil {
			return false, err
		}
	}
	return true, nil
}

// wasReversed reports whether a task is the twin's side of what undo has done on the devices.
func (s *session) wasReversed(t *task) bool {
	if t.plan == nil || t.plan.Planner != undoPlanner {
		return false
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	defer delete(s.reversed, t.first.Cause)
	return s.reversed[t.first.Cause]
}

// reverse returns the event that takes a step back, or nil if the step does not say how.
func reverse(step events.Payload) events.Payload {
	switch e := step.(type) {
	case *events.LightpathMoved:
		return &events.LightpathMoved{Service: e.Service, From: e.To, To: e.From, Method: e.Method}
	case *events.LightpathLit:
		return &events.LightpathReleased{Service: e.Service, Lightpath: e.Lightpath}
	case *events.LightpathReleased:
		return &events.LightpathLit{Service: e.Service, Lightpath: e.Lightpath}
	case *events.ServiceAdded:
		return &events.ServiceRemoved{ID: e.ID, Lightpaths: e.Lightpaths}
	case *events.ServiceRearranged:
		return &events.ServiceRearranged{Service: e.Service, From: e.To, To: e.From, OldTerms: e.NewTerms, NewTerms: e.OldTerms}
	}
	return nil
}

// wayBack returns a plan's steps in reverse, unless something has changed what it left behind.
func wayBack(t *task, before, now *state.State) (steps []events.Step, possible bool) {
	checked := map[string]bool{}
	for _, step := range slices.Backward(t.steps) {
		if resized, ok := step.Data.(*events.ServiceResized); ok && before.Service(resized.ID) != nil {
			was := before.Service(resized.ID)
			steps = append(steps, events.Step{Op: events.OpResize, Service: was.ID, Gbps: was.Gbps, Slices: was.Slices})
			continue
		}
		switch e := reverse(step.Data).(type) {
		case *events.LightpathMoved:
			steps = append(steps, events.Step{Op: events.OpMove, Service: e.Service, Lightpaths: []events.Lightpath{e.To}})
		case *events.LightpathLit:
			steps = append(steps, events.Step{Op: events.OpLight, Service: e.Service, Lightpaths: []events.Lightpath{e.Lightpath}})
		case *events.LightpathReleased:
			// A release frees all of a service's lightpaths, and one that has several must keep its others.
			if was := before.Service(e.Service); was == nil || was.Protected || len(was.Lightpaths) > 1 {
				return nil, false
			}
			steps = append(steps, events.Step{Op: events.OpRelease, Service: e.Service})
		case *events.ServiceRearranged:
			back := events.Step{Op: events.OpRearrange, Service: e.Service, Request: e.NewTerms, Lightpaths: e.To.Lightpaths, Shape: e.To.Shape, Claims: e.To.Claims}
			if len(back.Lightpaths) == 0 {
				back = events.Step{Op: events.OpRelease, Service: e.Service}
			}
			steps = append(steps, back)
		case *events.ServiceRemoved:
			steps = append(steps, events.Step{Op: events.OpRemove, Service: e.ID})
		default:
			return nil, false
		}
		out, lit := effects.Relit(step.Data)
		for _, lp := range lit {
			if !checked[lp.ID] && !now.Holds(serviceOf(step.Data), &lp) {
				return nil, false
			}
		}
		for _, lp := range slices.Concat(out, lit) {
			checked[lp.ID] = true
		}
	}
	return steps, true
}

// abandon clears all that a failed step may have left on the devices, and has the twin release
// the lightpaths that it was to light.
func (s *session) abandon(t *task, step events.Event) error {
	out, lit := effects.Relit(step.Data)
	c := hardware.Command{Service: serviceOf(step.Data), Stages: entriesOf(slices.Concat(out, lit, swept(step.Data))...).putOut()}
	if _, err := s.insist(t, step.Seq, c); err != nil {
		return err
	}
	// Restoration gets one chance: not another when the plan that fails is that chance.
	s.noteTrouble(t.first.Actor != actor)
	return s.flush(func(r *events.ReportHardware) {
		for _, lp := range lit {
			r.Unlit = append(r.Unlit, events.Caused[events.LightpathReleased]{
				Cause: t.first.Seq, Data: events.LightpathReleased{Service: c.Service, Lightpath: lp},
			})
		}
	})
}
