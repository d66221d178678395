package engine

import (
	"context"
	"errors"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
	"flextwin/internal/wait"
)

// Sender takes a message to a branch's writer, and brings back the reply.
type Sender interface {
	Send(ctx context.Context, branch string, m events.Message) ([]byte, error)
}

// React has the built-in planners answer main's triggers up to an event that was heard of, one at a
// time and in the order in which a branch answers them. The state says what is owed, so an event
// that is heard twice does no harm, and one that was missed is made up for by the next.
func (e *Engine) React(ctx context.Context, heard int64, via Sender) error {
	w, err := e.writer(events.Main)
	if err != nil {
		return err
	}
	if err := e.reacting.Acquire(ctx, 1); err != nil {
		return err
	}
	defer e.reacting.Release(1)
	ctx = Reserved(ctx)
	var last state.Trigger
	for attempt := 0; ; attempt++ {
		var s *state.Reader
		err := w.with(ctx, func(l *loaded) error {
			pending := l.state.Pending()
			e.noteTriggers(pending)
			if len(pending) > 0 && pending[0].Seq <= heard {
				s = l.state.Freeze()
			}
			return nil
		})
		if s == nil {
			return err
		}
		if first := s.Pending()[0]; first != last {
			last, attempt = first, 0
		}
		if err := e.answerTrigger(ctx, s, last, attempt, via); err != nil {
			return err
		}
	}
}

// ReactToOverdue answers the triggers that the planners have not heard of within half a second, until ctx ends.
// A bus that is behind with a large import, or is away, then does not hold up a restoration.
func (e *Engine) ReactToOverdue(ctx context.Context) {
	const pause = 250 * time.Millisecond
	defer e.trigger.Store(nil)
	ctx = Reserved(ctx)
	for overdue := int64(0); wait.Pause(ctx, pause); {
		// After a fault the trigger is still open, and Stalls tells if it stays so.
		if e.React(ctx, overdue, e) == nil {
			_ = e.withMain(ctx, func(l *loaded) { overdue = l.state.Seq })
		}
	}
}

// answerTrigger plans on a copy of the state, and submits the plan like any other client. It returns
// nil also where the plan was turned down and the next attempt may do better.
func (e *Engine) answerTrigger(ctx context.Context, s *state.Reader, trigger state.Trigger, attempt int, via Sender) (err error) {
	submit := func(c events.Command) error {
		// It must not wait to settle: that takes the answers to later triggers, which come after this one.
		return call(ctx, via, events.Main, kernel.PlannerActor(trigger.Planner), c, false, &events.PlanResult{})
	}
	// Left open, the trigger would hold up every later one, and every reply that waits.
	empty := &events.SubmitPlan{Planner: trigger.Planner, Trigger: trigger.Seq, Seq: s.Seq}
	giveUp := func(cause error) error {
		e.Logger.Error().Err(cause).Str("planner", trigger.Planner).Int64("trigger", trigger.Seq).Msg("a planner has failed; its plan is empty")
		return submit(empty)
	}
	var c events.Command = &events.RunPlanner{Planner: trigger.Planner, Trigger: trigger.Seq}
	switch {
	case attempt < kernel.PlanAttempts:
		c, err = e.planBeside(ctx, s, trigger)
	case attempt > kernel.PlanAttempts:
		return giveUp(errors.New("even the plan that the writer made was turned down"))
	}
	if err == nil {
		err = submit(c)
	}
	if err == nil || ctx.Err() != nil {
		return err
	}
	switch events.AsProblem(err).Status {
	case events.StatusFailed:
		return giveUp(err)
	case events.StatusRefused, events.StatusInvalid:
		return nil
	}
	return err
}

// planBeside makes a plan on a copy of the state. A planner that was given up must end before it
// runs again, so that it takes one core at most.
func (e *Engine) planBeside(ctx context.Context, s *state.Reader, trigger state.Trigger) (*events.SubmitPlan, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	turn := e.turns[trigger.Planner]
	var plan *events.SubmitPlan
	err := e.withTimeout(ctx, func() int64 { return 0 }, func() (err error) {
		select {
		case turn <- struct{}{}:
			defer func() { <-turn }()
		case <-ctx.Done():
			return ctx.Err()
		}
		plan, err = e.planWithBroker(ctx, s, trigger)
		return err
	})
	if err != nil {
		return nil, err
	}
	return plan, nil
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
