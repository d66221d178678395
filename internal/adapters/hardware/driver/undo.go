package driver

import (
	"fmt"
	"slices"

	"flextwin/events"
	"flextwin/internal/adapters/hardware"
	"flextwin/internal/events/effects"
	"flextwin/internal/twin/planners/restore"
	"flextwin/internal/twin/state"
	"flextwin/internal/wait"
)

// giveUp deals with a step that has failed. The first such step of a plan has the plan taken back if
// that can be done; otherwise the step alone is abandoned.
func (s *session) giveUp(st *step, failed *hardware.Failure) (err error) {
	// Now, to hold the watermark; and again once the twin has been changed, so that no
	// comparison goes by a state from in between.
	s.noteTrouble(false)
	defer s.noteTrouble(false)
	t := st.task
	s.mu.Lock()
	undoing := t.undone
	s.mu.Unlock()
	if len(st.lit) == 0 || undoing {
		return nil // what is left is drift, and is fixed as such
	}
	t.verdict.Do(func() {
		if t.plan == nil || t.ending.Outcome != events.Done {
			return
		}
		t.ending.Outcome = events.Partial
		t.ending.Detail = fmt.Sprintf("step %d failed at %s: %s", st.event.Seq-t.first.Seq, failed.Node, failed.Detail)
		// A restoration is not taken back: each service that it has lit is better off, whatever became of the others.
		if !t.completed && t.plan.Planner != effects.RollbackPlanner && t.plan.Planner != restore.Name {
			s.halt(t, true)
			t.underWay.Wait()
			if err = s.undo(t); err == nil {
				s.halt(t, false)
			}
		}
	})
	if err != nil || t.undone || t.halted { // it stays halted if the session is ending
		return err
	}
	return s.abandon(st)
}

func (s *session) halt(t *task, halted bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.schedule.halt(t, halted)
	wait.Wake(s.startable)
}

// undo takes back a plan that is halted: in the twin, if the way back still fits, and then on the
// devices, which have carried out only some of its steps.
func (s *session) undo(t *task) error {
	if t.gaveWay > 0 {
		return nil
	}
	now, err := s.Engine.State(s.ctx, events.Main, "")
	if err != nil {
		return err
	}
	before, err := s.stateAt(t.first.Seq - 1)
	if err != nil {
		return err
	}
	steps, possible := wayBack(t, before, now)
	if !possible {
		return nil
	}
	// The failures go first, so that the log tells things in their order.
	if err := s.flush(func(*events.ReportHardware) {}); err != nil {
		return err
	}
	s.undoing.Lock()
	defer s.undoing.Unlock()
	rollback := &events.SubmitPlan{Planner: effects.RollbackPlanner, Trigger: t.first.Seq, Seq: now.Seq, Steps: steps}
	if _, err := s.submit(&events.ReportHardware{Rollback: rollback}); isRefusal(err) {
		return nil
	} else if err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	t.undone, t.ending.Outcome, s.reversed[t.first.Seq] = true, events.Undone, t
	for _, ended := range s.schedule.takeBack(t) {
		s.end(ended)
	}
	return nil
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
func wayBack(t *task, before, now *state.Reader) (steps []events.Step, possible bool) {
	checked := map[string]bool{}
	for _, st := range slices.Backward(t.steps) {
		step := st.event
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
		c := changeOf(step.Data)
		for _, lp := range c.lit {
			if !checked[lp.ID] && !now.Holds(c.service, &lp) {
				return nil, false
			}
		}
		for _, lp := range slices.Concat(c.out, c.lit) {
			checked[lp.ID] = true
		}
	}
	return steps, true
}

// abandon clears all that a failed step may have left on the devices, and has the twin release
// the lightpaths that it was to light.
func (s *session) abandon(st *step) error {
	t, c := st.task, hardware.Command{Service: st.service, Stages: entriesOf(st.lightpaths()...).putOut()}
	if _, err := s.sendWithRetries(st, c); err != nil {
		return err
	}
	// Restoration gets one chance: not another when the plan that fails is that chance.
	s.noteTrouble(t.first.Actor != actor)
	return s.flush(func(r *events.ReportHardware) {
		for _, lp := range st.lit {
			r.Unlit = append(r.Unlit, events.Caused[events.LightpathReleased]{
				Cause: t.first.Seq, Data: events.LightpathReleased{Service: c.Service, Lightpath: lp},
			})
		}
	})
}
