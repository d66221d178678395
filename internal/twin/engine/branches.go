package engine

import (
	"flextwin/events"
)

// asideWork returns the work of a command that appends nothing to the branch it is sent to,
// and nil for any other. Such work can be long, and must not hold up that branch's writer.
func asideWork(command events.Command) func(*Engine, Tx, *submission) (any, error) {
	switch c := command.(type) {
	case *events.CreateBranch:
		return (*Engine).createBranch
	case *events.DeleteBranch:
		return (*Engine).deleteBranch
	case *events.ReplayWhatIf:
		return (*Engine).replayWhatIf
	case *events.ImportHistory:
		if c.Into != "" {
			return (*Engine).importInto
		}
	}
	return nil
}

func (e *Engine) runAside(sub *submission) {
	b, err := e.Log.Branch(e.ctx, sub.branch)
	var reply []byte
	if err == nil {
		reply, _, err = e.once(b, sub, func(tx Tx) (any, error) { return asideWork(sub.command)(e, tx, sub) })
	}
	if c, ok := sub.command.(*events.DeleteBranch); ok && c.Name != events.Main {
		e.unload(c.Name)
	}
	if err != nil {
		sub.fail(err)
		return
	}
	sub.reply(reply)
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

func (e *Engine) createBranch(tx Tx, sub *submission) (any, error) {
	c, _ := sub.command.(*events.CreateBranch)
	parent, err := e.Log.Branch(e.ctx, sub.branch)
	if err != nil {
		return nil, err
	}
	// A fork reads one event, or a few to find a time, and no state.
	seq, start, err := e.Resolve(e.ctx, parent, c.At)
	if err != nil {
		return nil, err
	}
	b := &Branch{Name: c.Name, Parent: parent.Name, ForkSeq: seq, BaseSeq: seq, Start: start, CreatedAt: e.Wall()}
	return events.BranchResult{Ack: events.OK(seq), Name: b.Name, Parent: b.Parent, Time: start}, tx.CreateBranch(e.ctx, b, parent)
}

func (e *Engine) deleteBranch(tx Tx, sub *submission) (any, error) {
	c, _ := sub.command.(*events.DeleteBranch)
	if c.Name == events.Main {
		return nil, events.Refusedf(events.ReasonConflict, "main cannot be deleted")
	}
	if c.Name == sub.branch {
		sub.id = "" // its receipts go with it
	}
	return events.BranchResult{Ack: events.OK(0), Name: c.Name}, tx.DeleteBranch(e.ctx, c.Name)
}

// BranchExists is the refusal of a new branch whose name is taken.
func BranchExists(name string) error {
	if name == events.Main {
		return events.InUsef("there is a branch %q already; choose another name", name)
	}
	return events.InUsef("there is a branch %q already; choose another name, or run `flextwin branch delete %[1]s` first", name)
}
