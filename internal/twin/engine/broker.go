package engine

import (
	"context"
	"errors"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/negotiation"
	"flextwin/internal/twin/state"
)

// This file joins main's writer to the broker's queue, which package negotiation describes.

// errForBroker is the outcome of a command that the writer passes on to the broker's queue.
var errForBroker = events.Unavailablef("the broker has yet to answer")

// decideOrQueue decides a command with the answers that it has, or returns errForBroker.
func (g *group) decideOrQueue(sub *submission) ([]byte, error) {
	if g.name != events.Main || !g.at.state.Graph.Partition.IsDivided() {
		return g.decide(sub)
	}
	var answers []kernel.Answer
	if sub.ticket != nil {
		answers = sub.ticket.Answers
	} else if _, repeats := g.known[sub.id]; !repeats && g.brokerQueue.MustWait(sub.command) {
		return nil, g.reserve(sub, false)
	}
	g.runner.UseAnswers(answers)
	reply, err := g.decide(sub)
	if _, asks := errors.AsType[*kernel.Question](err); asks {
		return nil, g.reserve(sub, true)
	}
	return reply, err
}

// reserve takes a ticket, which is used only if the group is committed.
func (g *group) reserve(sub *submission, asks bool) error {
	if sub.ticket == nil {
		g.tickets.Reserve(sub, sub.command, asks)
	}
	return errForBroker
}

// passToBroker puts a command into the queue with its new ticket, or without one has the broker try again.
func (w *writer) passToBroker(sub *submission, t *negotiation.Ticket) {
	if t == nil {
		if sub.ticket.Retry() {
			w.starved, w.starvedUntil = sub, time.Now().Add(MainPatience)
		}
		return
	}
	w.sendAway(sub)
	sub.ticket = t
	sub.onDecided(t.Done)
	err := error(errClosed)
	w.mu.Lock()
	if !w.closed {
		err = t.Enter(queuedCommand{w, sub})
	}
	w.mu.Unlock()
	if err != nil {
		sub.fail(err)
	}
}

// openInbox returns the inbox, or nil while new commands are held back so that they do not take the slots of a
// starved one yet again. Reads go on meanwhile.
func (w *writer) openInbox() chan *submission {
	if w.starved != nil && !w.starved.isDecided() && time.Now().Before(w.starvedUntil) {
		return nil
	}
	w.starved = nil
	return w.inbox
}

// queuedCommand implements negotiation.Writer.
type queuedCommand struct {
	w   *writer
	sub *submission
}

func (c queuedCommand) Resume()        { c.w.enqueue(c.sub) }
func (c queuedCommand) Fail(err error) { c.sub.fail(c.w.markTransient(err)) }

func (c queuedCommand) Negotiate() ([]kernel.Answer, error) {
	var questions *kernel.Questions
	w := c.w
	ctx, cancel := context.WithTimeout(w.ctx, commitLimit)
	defer cancel()
	if err := w.with(ctx, func(l *loaded) error {
		questions = w.commandRunner(l, nil).Questions(w.now(l.branch, l.state.Time), c.sub.command)
		return nil
	}); err != nil {
		return nil, err
	}
	ctx, cancel = context.WithCancel(w.ctx)
	defer cancel()
	var answers []kernel.Answer
	if err := w.withTimeout(ctx, func() int64 { return 0 }, func() error {
		answers = negotiation.Ask(ctx, w.Broker, questions)
		return ctx.Err()
	}); err != nil {
		return nil, err
	}
	return answers, nil
}

// planWithBroker makes a plan on a copy of main's state, and gets its questions answered.
func (e *Engine) planWithBroker(ctx context.Context, s *state.Reader, t state.Trigger) (*events.SubmitPlan, error) {
	plan, err := e.plan(s, t.Planner, t.Seq)
	if _, asks := errors.AsType[*kernel.Question](err); !asks {
		return plan, err
	}
	answers := negotiation.Ask(ctx, e.Broker, kernel.PlanQuestions(s, t.Planner))
	return e.plan(s, t.Planner, t.Seq, negotiation.Final(answers)...)
}
