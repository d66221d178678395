package engine

import (
	"errors"

	"flextwin/events"
	"flextwin/twin"
)

// group is the commands that share one commit.
type group struct {
	*writer
	at       *loaded
	runner   *twin.Runner
	current  events.Origin // of the command being decided
	records  []events.Record
	receipts []Receipt
	known    map[string]Receipt
}

// outcome is what to do for a job once its group is committed.
type outcome struct {
	reply []byte
	err   error
}

func (w *writer) commitGroup(jobs []*job) {
	var outcomes []outcome
	var branch *Branch
	err := w.with(w.ctx, func(l *loaded) (err error) {
		g := &group{writer: w, at: l}
		g.runner = w.runner(l, g.seal)
		g.runner.LeaveTriggers = l.branch.Name == events.Main
		if outcomes, err = g.commit(jobs); err != nil {
			// The state may be ahead of the log, and the commit may have happened all the same.
			w.loaded = nil
			w.Logger.Warn().Err(err).Str("branch", w.name).Msg("a commit failed; the branch will be read again")
		}
		branch = l.branch
		return err
	})
	w.announce()
	for i, j := range jobs {
		removal, isRemoval := j.command.(*events.RemoveService)
		switch {
		case err != nil:
			j.fail(w.passing(err))
		case isRemoval && isReason(outcomes[i].err, events.ReasonNotFound):
			w.retryRemoval(j, branch, removal.ID, outcomes[i].err)
		case outcomes[i].err != nil:
			j.fail(outcomes[i].err)
		default:
			w.answer(j, outcomes[i].reply)
		}
	}
}

// runner returns the Runner of a branch.
func (e *Engine) runner(l *loaded, emit func(events.Event) error) *twin.Runner {
	r := &twin.Runner{State: l.state, Emit: emit, LeavePlans: e.isDriven(l.branch)}
	if l.branch.Name != events.Main {
		r.Scope = l.branch.ID
	}
	return r
}

func (e *Engine) isDriven(b *Branch) bool { return e.Driven && b.Name == events.Main }

// passing marks the errors after which a client should try again.
func (e *Engine) passing(err error) error {
	switch {
	case e.ctx.Err() != nil:
		return errClosed
	case errors.Is(err, ErrStale):
		return events.Unavailablef("%v", err)
	}
	return err
}

func (g *group) commit(jobs []*job) ([]outcome, error) {
	var ids []string
	for _, j := range jobs {
		if j.id != "" {
			ids = append(ids, j.id)
		}
	}
	var err error
	if ids != nil {
		if g.known, err = g.Log.Receipts(g.ctx, g.at.branch, ids); err != nil {
			return nil, err
		}
	}
	if len(jobs) == 0 {
		if err := g.runner.CatchUp(g.now(g.at.branch, g.at.state.Time)); err != nil {
			return nil, err
		}
	}
	outcomes := make([]outcome, len(jobs))
	for i, j := range jobs {
		reply, err := g.decide(j)
		if err != nil && events.AsProblem(err).Status == events.StatusFailed {
			return nil, err
		}
		outcomes[i] = outcome{reply, err}
	}
	if len(g.records) == 0 {
		return outcomes, nil
	}
	return outcomes, g.Log.Append(g.ctx, g.at.branch, g.records, g.receipts)
}

func (g *group) decide(j *job) ([]byte, error) {
	if r, done := g.known[j.id]; done {
		return j.repeat(r), nil
	}
	s := g.at.state
	if _, advance := j.command.(*events.AdvanceClock); advance && !g.isManual(g.at.branch) {
		return nil, events.Refusedf(events.ReasonConflict, "main runs on the wall clock; advance another branch, or serve with --clock manual")
	}
	g.current = j.origin()
	now := g.now(g.at.branch, s.Time)
	var result any
	if removal, ok := j.command.(*events.RemoveService); ok && j.awaited {
		if s.Service(removal.ID) != nil {
			return nil, events.Refusedf(events.ReasonConflict, "%q was asked for anew while its removal was under way", removal.ID)
		}
		if _, err := g.runner.Play(&events.Row{Time: now, Action: events.ActionRemove, Request: events.Request{ID: removal.ID}}, j.actor); err != nil {
			return nil, err
		}
		result = events.ServiceResult{Ack: events.OK(s.Seq), ID: removal.ID, Lightpaths: []events.Lightpath{}}
	} else {
		decided, err := g.runner.Do(now, j.actor, j.command)
		if err != nil {
			return nil, err
		}
		result = twin.Result(decided, s)
	}
	reply := encode(result)
	if j.id != "" {
		g.known[j.id] = j.receipt(reply)
		g.receipts = append(g.receipts, g.known[j.id])
	}
	return reply, nil
}

func (g *group) seal(e events.Event) error {
	r, err := events.Seal(e, g.current, g.Wall(), g.at.head)
	g.records, g.at.head = append(g.records, r), r.Hash
	return err
}
