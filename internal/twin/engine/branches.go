package engine

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/jobs"
)

// isBranchJob reports whether a command appends nothing to the branch that it is sent to. Such work can be
// long, and runs beside that branch's writer.
func isBranchJob(c events.Command) bool {
	_, deletes := c.(*events.DeleteBranch)
	return deletes || newBranchOf(c) != ""
}

// newBranchOf returns the name of the branch that a command makes, or "".
func newBranchOf(command events.Command) string {
	switch c := command.(type) {
	case *events.CreateBranch:
		return c.Name
	case *events.ReplayWhatIf:
		return c.Name
	case *events.ImportHistory:
		return c.Into
	}
	return ""
}

// startBranchJobLocked runs a command beside the writers. A deletion is told which others came before it.
func (e *Engine) startBranchJobLocked(sub *submission) error {
	var earlier []*submission
	if _, deletes := sub.command.(*events.DeleteBranch); deletes && sub.ordered {
		earlier = slices.Collect(maps.Keys(e.running))
	}
	err := e.spawnLocked(&e.branchJobs, func() {
		reply, err := e.runBranchJob(sub, earlier)
		e.mu.Lock()
		delete(e.running, sub)
		e.mu.Unlock()
		if err != nil {
			sub.fail(err)
		} else if reply != nil {
			sub.endJob()
			sub.reply(reply)
		}
	})
	if err == nil {
		e.running[sub] = true
	}
	return err
}

// runBranchJob returns neither a reply nor an error if it has passed the command on to another server.
func (e *Engine) runBranchJob(sub *submission, earlier []*submission) ([]byte, error) {
	if err := cmp.Or(await(sub, sub.source), await(sub, sub.target)); err != nil {
		return nil, err
	}
	source, err := e.sourceOf(sub)
	if err != nil {
		return nil, err
	}
	if c, ok := sub.command.(*events.DeleteBranch); ok {
		return e.deleteBranch(sub, source, c.Name, earlier)
	}
	isRepeat := func(s jobs.Status) bool {
		return s.CommandID == sub.id && s.Kind == sub.job.Kind && s.Branch == sub.branch
	}
	if sub.id != "" && sub.job.Queue == jobs.Replays && e.passToJob(sub, isRepeat) {
		return nil, nil
	}
	// A name that is taken needs no turn to be refused.
	if taken, err := e.Log.Branch(e.ctx, newBranchOf(sub.command)); err == nil {
		if reply, err := e.earlierReply(e.ctx, source, sub); reply != nil || err != nil {
			return reply, err
		}
		return nil, BranchExists(taken.Name)
	}
	reply, _, err := e.once(e.ctx, source, sub, func(ctx context.Context, tx Tx) (any, error) {
		switch c := sub.command.(type) {
		case *events.ReplayWhatIf:
			return e.replayWhatIf(ctx, tx, source, sub, c)
		case *events.ImportHistory:
			return e.importInto(ctx, tx, source, sub, c)
		}
		return e.createBranch(ctx, tx, source, sub, sub.command.(*events.CreateBranch))
	})
	return reply, err
}

// sourceOf returns the branch that a command was sent to, as of the command's place in its order.
func (e *Engine) sourceOf(sub *submission) (*Branch, error) {
	if sub.source != nil {
		return sub.source.head, sub.source.err
	}
	return e.Log.Branch(e.ctx, sub.branch)
}

// unload has a branch read from the log when it is next needed.
func (e *Engine) unload(name string) {
	e.mu.Lock()
	w := e.writers[name]
	e.mu.Unlock()
	if w != nil {
		w.replace(nil)
	}
}

// createBranch reads one event, or a few to find a time. Only a first plan makes it read a state.
func (e *Engine) createBranch(ctx context.Context, tx Tx, parent *Branch, sub *submission, c *events.CreateBranch) (any, error) {
	seq, start, err := e.Resolve(ctx, parent, c.At)
	if err != nil {
		return nil, err
	}
	b := &Branch{Name: c.Name, Parent: parent.Name, ForkSeq: seq, BaseSeq: seq, Start: start, CreatedAt: e.Wall()}
	err = tx.CreateBranch(ctx, b, parent)
	if err == nil && sub.firstPlan != nil && len(sub.firstPlan.Steps) > 0 {
		err = e.carryOutFirstPlan(ctx, tx, parent, b, sub)
	}
	return events.BranchResult{Ack: events.OK(seq), Name: b.Name, Parent: b.Parent, Time: start}, err
}

func (e *Engine) deleteBranch(sub *submission, on *Branch, name string, earlier []*submission) ([]byte, error) {
	if name == events.Main {
		return nil, events.Refusedf(events.ReasonConflict, "main cannot be deleted")
	}
	if name == sub.branch {
		sub.id = "" // its receipts go with it
	}
	for _, other := range earlier {
		if e.changesChildren(other, name) {
			select {
			case <-other.job.Ended():
			case <-sub.job.Ended():
			}
		}
	}
	defer e.unload(name)
	reply, _, err := e.once(e.ctx, on, sub, func(ctx context.Context, tx Tx) (any, error) {
		return events.BranchResult{Ack: events.OK(0), Name: name}, tx.DeleteBranch(ctx, name)
	})
	return reply, err
}

// changesChildren reports whether a command may give a branch a child, or take one away.
func (e *Engine) changesChildren(sub *submission, parent string) bool {
	c, deletes := sub.command.(*events.DeleteBranch)
	if !deletes {
		return sub.branch == parent
	}
	child, err := e.Log.Branch(e.ctx, c.Name)
	return err != nil || child.Parent == parent // one that is not there may be in the making
}

// BranchExists is the refusal of a new branch whose name is taken.
func BranchExists(name string) error {
	if name == events.Main {
		return events.InUsef("there is a branch %q already; choose another name", name)
	}
	return events.InUsef("there is a branch %q already; choose another name, or run `flextwin branch delete %[1]s` first", name)
}
