package engine

import (
	"time"

	"flextwin/events"
	"flextwin/twin"
)

// isBulk reports whether a command is many decisions that stand or fall together.
func isBulk(c events.Command) bool {
	switch c.(type) {
	case *events.ImportTopology, *events.EditTopology, *events.ImportInventory, *events.ImportHistory, *events.PromoteBranch, *events.UndoPlan:
		return true
	}
	return false
}

// commitBulk works on a copy of the state, which readers go on seeing until all is committed.
// If it returns an error, the job has not been answered.
func (w *writer) commitBulk(j *job, fence int64) error {
	next, err := w.copy(w.ctx)
	if err != nil {
		return err
	}
	next.branch.Fence = fence
	now := w.now(next.branch, next.state.Time)
	reply, fresh, err := w.once(next.branch, j, func(tx Tx) (result any, err error) {
		err = w.stream(w.ctx, tx, next, j.origin(), func(r *twin.Runner) (err error) {
			result, err = w.decideBulk(r, next.branch, now, j)
			return err
		})
		return result, err
	})
	if fresh {
		w.replace(next)
	} else if err == nil || events.AsProblem(err).Status == events.StatusUnavailable {
		w.replace(nil) // the log may have more than the state, so read it again
	}
	if err == nil {
		w.answer(j, reply)
	}
	return err
}

func (e *Engine) decideBulk(r *twin.Runner, b *Branch, now time.Time, j *job) (any, error) {
	var m *merge
	var err error
	switch c := j.command.(type) {
	case *events.ImportTopology:
		return importTopology(r, now, j.actor, c)
	case *events.EditTopology:
		return r.EditTopology(now, j.actor, c)
	case *events.ImportInventory:
		return r.ImportInventory(now, j.actor, c)
	case *events.ImportHistory:
		if first := c.Rows[0].Time; events.Instant(first).Before(now) {
			return nil, twin.RowError(c.Rows, 0, events.Invalidf("%s is before the branch's time, %s; use --into NEW_BRANCH to play an older history",
				first.Format(time.RFC3339Nano), now.Format(time.RFC3339Nano)))
		}
		return e.importHistory(r, b, j.actor, c)
	case *events.PromoteBranch:
		m, err = e.promotion(b, c)
	case *events.UndoPlan:
		m, err = e.undoing(b, c)
	}
	if err != nil {
		return nil, err
	}
	return m.run(r, now, j.actor)
}
