package engine

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/domains"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/negotiation"
)

// group is the commands that share one commit.
type group struct {
	*writer
	at       *loaded
	runner   *kernel.Runner
	current  Origin    // of the command being decided
	own      ownEvents // likewise
	records  []events.Record
	receipts []Receipt
	known    map[string]Receipt
	tickets  *negotiation.Reservations[*submission]
}

// outcome is what to do for a command once its group is committed.
type outcome struct {
	reply []byte
	err   error
	own   ownEvents
}

// decisionFault is the error of a decision that has corrupted the state, and with it the group.
type decisionFault struct {
	error
	index int
}

// commitGroup answers all of the commands, or none and returns an error. A command that breaks the
// kernel fails alone: the others are decided again without it.
func (w *writer) commitGroup(subs []*submission, fence int64) error {
	var outcomes []outcome
	var branch Branch
	tickets := negotiation.NewReservations[*submission](w.brokerQueue)
	defer tickets.Cancel()
	err := w.with(w.ctx, func(l *loaded) (err error) {
		branch = *l.branch
		branch.Fence = fence
		g := &group{writer: w, at: l, tickets: tickets}
		g.runner = w.commandRunner(l, g.seal)
		if outcomes, err = g.commit(&branch, subs); err != nil {
			// The state may be ahead of the log, and the commit may have happened all the same.
			w.loaded, w.commitFailed = nil, w.Wall()
			w.Logger.Warn().Err(err).Str("branch", w.name).Msg("a commit failed; the branch will be read again")
		}
		return err
	})
	if c, found := errors.AsType[decisionFault](err); found && len(subs) > 0 {
		tickets.Cancel()
		subs[c.index].fail(w.explainFault(subs[c.index].command, c.error))
		if others := slices.Concat(subs[:c.index], subs[c.index+1:]); len(others) > 0 {
			w.carryOut(others)
		}
		return nil
	}
	w.announce()
	if err != nil {
		return err
	}
	for i, sub := range subs {
		removal, isRemoval := sub.command.(*events.RemoveService)
		switch {
		case errors.Is(outcomes[i].err, errForBroker):
			w.passToBroker(sub, tickets.Take(sub))
		case isRemoval && sub.message.Domain == "" && isReason(outcomes[i].err, events.ReasonNotFound):
			w.retryRemoval(sub, &branch, removal.ID, outcomes[i].err)
		case outcomes[i].err != nil:
			sub.fail(outcomes[i].err)
		default:
			w.answer(sub, outcomes[i].reply, outcomes[i].own)
		}
	}
	return nil
}

// runner returns the Runner of a branch.
func (e *Engine) runner(l *loaded, emit func(events.Event) error) *kernel.Runner {
	r := &kernel.Runner{State: l.state, Emit: emit, LeavePlans: e.isDriven(l.branch)}
	if l.branch.Name != events.Main {
		r.Scope = l.branch.ID
	}
	return r
}

// commandRunner returns the Runner with which a branch's writer decides commands.
func (e *Engine) commandRunner(l *loaded, emit func(events.Event) error) *kernel.Runner {
	if l.controllers == nil {
		l.controllers = domains.InProcess()
	}
	r := e.runner(l, emit)
	r.LeaveTriggers, r.ManualClock, r.InProcess = l.branch.Name == events.Main, e.isManual(l.branch), l.controllers
	if !r.ManualClock {
		r.Lead, r.Boot = e.BookingLead, e.BookingBoot
		r.Tolerance = time.Duration(float64(time.Second) * max(1, e.Clock.Speed))
	}
	return r
}

func (e *Engine) isDriven(b *Branch) bool { return e.Driven && b.Name == events.Main }

// errMoved is ErrStale as a transient fault.
var errMoved = fmt.Errorf("%w: %w", ErrStale, events.Unavailablef("try again"))

// markTransient marks the errors after which a client should try again.
func (e *Engine) markTransient(err error) error {
	switch {
	case e.ctx.Err() != nil:
		return errClosed
	case errors.Is(err, ErrStale):
		return errMoved
	}
	return err
}

func (g *group) commit(b *Branch, subs []*submission) (outcomes []outcome, err error) {
	// A busy writer saves the round trip that looks for repeats. The receipts' key then stops the
	// commit of one, and the group is decided again with the look-up.
	skipLookUp := len(subs) >= busyGroup && g.Wall().Sub(g.commitFailed) > repeatWindow
	if g.known, err = g.lookUp(b, subs, func(int) bool { return !skipLookUp }); err != nil {
		return nil, err
	}
	if outcomes, err = g.decideAll(subs); err != nil {
		return nil, err
	}
	// A repeat may also be turned down for what it did itself, and then brings no receipt.
	repeats, err := g.lookUp(b, subs, func(i int) bool { return skipLookUp && outcomes[i].err != nil })
	if err != nil {
		return nil, err
	}
	for i, sub := range subs {
		if r, done := repeats[sub.id]; done && outcomes[i].err != nil {
			outcomes[i] = outcome{reply: sub.repeat(r)}
		}
	}
	ctx, cancel := context.WithTimeout(g.ctx, commitLimit)
	defer cancel()
	if len(g.records) > 0 {
		return outcomes, g.Log.Append(ctx, b, g.records, g.receipts)
	}
	// An answer that leaves no event must not rest on a stale state either.
	head, err := g.Log.Branch(ctx, b.Name)
	if isReason(err, events.ReasonNotFound) || err == nil && (head.ID != b.ID || head.Seq != g.at.state.Seq) {
		err = ErrStale
	}
	return outcomes, err
}

// lookUp returns the receipts of those commands that have an id and whose index is picked.
func (g *group) lookUp(b *Branch, subs []*submission, picked func(i int) bool) (map[string]Receipt, error) {
	var ids []string
	for i, sub := range subs {
		if sub.id != "" && picked(i) {
			ids = append(ids, sub.id)
		}
	}
	if ids == nil {
		return map[string]Receipt{}, nil
	}
	ctx, cancel := context.WithTimeout(g.ctx, commitLimit)
	defer cancel()
	return g.Log.Receipts(ctx, b, ids)
}

// decideAll returns a decisionFault if a decision panics, takes too long or breaks a rule.
func (g *group) decideAll(subs []*submission) ([]outcome, error) {
	if g.name != events.Main {
		if err := g.deciding.Acquire(g.ctx, 1); err != nil {
			return nil, err
		}
		defer g.deciding.Release(1)
	}
	outcomes := make([]outcome, len(subs))
	var current atomic.Int64
	var over atomic.Bool
	defer over.Store(true)
	err := g.withTimeout(g.ctx, current.Load, func() error {
		if len(subs) == 0 {
			return g.runner.CatchUp(g.now(g.at.branch, g.at.state.Time))
		}
		for i := 0; i < len(subs) && !over.Load(); i++ {
			current.Store(int64(i))
			g.own = ownEvents{}
			reply, err := g.decideOrQueue(subs[i])
			if err != nil && events.AsProblem(err).Status == events.StatusFailed {
				return err
			}
			outcomes[i] = outcome{reply, err, g.own}
		}
		return nil
	})
	if err != nil && g.ctx.Err() == nil {
		err = decisionFault{err, int(current.Load())}
	}
	return outcomes, err
}

func (g *group) decide(sub *submission) ([]byte, error) {
	if r, done := g.known[sub.id]; done {
		return sub.repeat(r), nil
	}
	s := g.at.state
	_, advance := sub.command.(*events.AdvanceClock)
	if advance && !g.isManual(g.at.branch) {
		return nil, events.Refusedf(events.ReasonConflict, "main runs on the wall clock; advance another branch, or serve with --clock manual")
	}
	g.current = sub.origin()
	now := g.now(g.at.branch, s.Time)
	view, err := sub.sender().Permit(s.Reader, sub.command)
	if err != nil {
		return nil, err
	}
	var result any
	first := s.Seq + 1
	if removal, ok := sub.command.(*events.RemoveService); ok && sub.awaited {
		if s.Has(removal.ID) {
			return nil, events.Refusedf(events.ReasonConflict, "%q was asked for anew while its removal was under way", removal.ID)
		}
		if _, err := g.runner.Play(&events.Row{Time: now, Action: events.ActionRemove, Request: events.Request{ID: removal.ID}}, sub.actor); err != nil {
			return nil, err
		}
		result = events.ServiceResult{Ack: events.OK(s.Seq), ID: removal.ID, Lightpaths: []events.Lightpath{}}
	} else {
		decided, err := g.do(g.runner, now, sub.actor, sub.command)
		if err != nil {
			return nil, err
		}
		if result = kernel.Result(decided, s.Reader); len(decided) > 0 && !advance {
			first = decided[0].Seq // what fell due before it is not its doing
		}
	}
	g.own = ownEventsFrom(first, s.Reader)
	if !sub.wait && g.isDriven(g.at.branch) && s.Devices.Work >= first {
		markPending(result, s.Reader)
	}
	if view != nil {
		result = view.Result(sub.command, result)
	}
	reply := encode(result)
	if sub.id != "" {
		g.known[sub.id] = sub.receipt(reply)
		g.receipts = append(g.receipts, g.known[sub.id])
	}
	return reply, nil
}

func (g *group) seal(e events.Event) error {
	if g.isDriven(g.at.branch) {
		g.at.backlog.note(e)
	}
	r, err := Seal(e, g.current, g.Wall(), g.at.head)
	g.records, g.at.head = append(g.records, r), r.Hash
	return err
}
