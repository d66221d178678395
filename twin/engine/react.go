package engine

import (
	"context"
	"slices"

	"flextwin/events"
	"flextwin/twin"
	"flextwin/twin/state"
)

// Sender takes a message to a branch's writer, and brings back the reply.
type Sender interface {
	Send(ctx context.Context, branch string, m events.Message) ([]byte, error)
}

// planAttempts is how often a plan is made beside the writer before the writer is asked to make
// it. Under heavy load new services can take a plan's slots every time.
const planAttempts = 2

// React is a built-in planner's response to an event of main that it has heard of: it plans on
// a copy of the state, and submits the plan like any other client. An event that is not waiting
// for the planner is passed over, so hearing of one twice does no harm.
func (e *Engine) React(ctx context.Context, trigger state.Trigger, via Sender) error {
	w, err := e.writer(events.Main)
	if err != nil {
		return err
	}
	for attempt := 0; ; attempt++ {
		var s *state.State
		err := w.with(ctx, func(l *loaded) error {
			if slices.Contains(l.state.Pending(), trigger) {
				s = l.state.Clone()
			}
			return nil
		})
		if s == nil {
			return err
		}
		var c events.Command = &events.RunPlanner{Planner: trigger.Planner, Trigger: trigger.Seq}
		if attempt < planAttempts {
			if c, err = twin.Plan(s, trigger.Planner, trigger.Seq); err != nil {
				return err
			}
		}
		// It must not wait to settle: that takes the answers to later triggers, which are its own to give.
		err = call(ctx, via, events.Main, twin.PlannerActor(trigger.Planner), c, false, &events.PlanResult{})
		if attempt == planAttempts || !isReason(err, events.ReasonConflict) {
			return err
		}
	}
}

// Call sends a command with no id, waits for it to settle, and reads the reply into result.
func Call(ctx context.Context, via Sender, branch, actor string, c events.Command, result any) error {
	return call(ctx, via, branch, actor, c, true, result)
}

func call(ctx context.Context, via Sender, branch, actor string, c events.Command, wait bool, result any) error {
	m, err := events.NewMessage("", actor, c)
	if err != nil {
		return err
	}
	m.Wait = wait
	reply, err := via.Send(ctx, branch, m)
	if err != nil {
		return err
	}
	return events.ParseReply(reply, result)
}
