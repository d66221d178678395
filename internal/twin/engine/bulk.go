package engine

import (
	"context"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
)

// isBulk reports whether a command is many decisions that stand or fall together.
func isBulk(c events.Command) bool {
	switch c.(type) {
	case *events.ImportTopology, *events.EditTopology, *events.ImportInventory, *events.ImportHistory, *events.PromoteBranch, *events.UndoPlan:
		return true
	}
	return false
}

// commitBulk works in a transaction of its own, so readers go on seeing the old state until all is committed.
// If it returns an error, the command has not been answered.
func (w *writer) commitBulk(sub *submission, fence int64) error {
	present, err := w.freeze(w.ctx)
	if err != nil {
		return err
	}
	next := &loaded{branch: present.branch, state: state.Begin(present.state), head: present.head}
	if err := w.with(w.ctx, func(l *loaded) error { next.backlog = l.backlog.clone(); return nil }); err != nil {
		return err
	}
	next.branch.Fence = fence
	first, own := next.state.Seq+1, ownEvents{}
	now := w.now(next.branch, next.state.Time)
	reply, fresh, err := w.once(w.ctx, next.branch, sub, func(ctx context.Context, tx Tx) (any, error) {
		return w.stream(ctx, tx, next, sub.origin(), func(r *kernel.Runner) (any, error) {
			emit := r.Emit
			r.Emit = func(event events.Event) error {
				if len(w.inbox) == 0 {
					w.markFree() // long work is not stuck while it gets on and nothing waits for it
				}
				return emit(event)
			}
			return w.decideBulk(ctx, r, next.branch, now, sub)
		})
	})
	if fresh {
		own = ownEventsFrom(first, next.state.Reader)
		w.replace(next)
	} else if err == nil || events.AsProblem(err).Status == events.StatusUnavailable {
		w.replace(nil) // the log may have more than the state, so read it again
	}
	if err == nil {
		w.answer(sub, reply, own)
	}
	return err
}

func (e *Engine) decideBulk(ctx context.Context, r *kernel.Runner, b *Branch, now time.Time, sub *submission) (any, error) {
	var m *merge
	var err error
	switch c := sub.command.(type) {
	case *events.ImportTopology:
		return r.ImportTopology(now, sub.actor, c)
	case *events.EditTopology:
		return r.EditTopology(now, sub.actor, c)
	case *events.ImportInventory:
		return r.ImportInventory(now, sub.actor, c)
	case *events.ImportHistory:
		if err := e.checkRowTimes(b, r.State.Time, now, c.Rows); err != nil {
			return nil, err
		}
		return e.importHistory(ctx, r, b, sub.actor, c)
	case *events.PromoteBranch:
		m, err = sub.promotion.merge, sub.promotion.err
	case *events.UndoPlan:
		m, err = e.undoing(ctx, b, c)
	}
	if err != nil {
		return nil, err
	}
	if !e.isManual(b) {
		r.Lead, r.Boot = e.BookingLead, e.BookingBoot
	}
	return m.run(ctx, r, now, sub.actor)
}

// checkRowTimes keeps a history from turning time back, and from running ahead of a wall clock,
// where one mistyped year would stop the branch's time for good.
func (e *Engine) checkRowTimes(b *Branch, lastEvent, now time.Time, rows []events.Row) error {
	outside := func(i int, where string, bound time.Time) error {
		return kernel.RowError(rows, i, events.Invalidf("%s is %s, %s; use --into NEW_BRANCH to play the history in its own time",
			rows[i].Time.Format(time.RFC3339Nano), where, bound.Format(time.RFC3339Nano)))
	}
	if events.Instant(rows[0].Time).Before(lastEvent) {
		return outside(0, "before the branch's time", lastEvent)
	}
	if last := len(rows) - 1; !e.isManual(b) && events.Instant(rows[last].Time).After(now) {
		return outside(last, "ahead of main's clock", now)
	}
	return nil
}
