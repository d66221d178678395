package engine

import (
	"sync"
	"time"

	"flextwin/events"
	"flextwin/internal/wait"
)

// A writer's inbox keeps the order of the commands for one branch. A fork, a what-if, a promotion or a
// deletion concerns two branches, or runs beside the writers. It keeps its place among the commands for
// those branches by putting a marker into their inboxes.

// MainPatience is the longest that main's writer stands still to keep a command in its place. After that,
// later commands for main go first.
const MainPatience = time.Second

// marker is a command's place in the inbox of a branch whose writer does not carry it out.
type marker struct {
	// reached is closed once the writer is through with every earlier command. The branch is then at head,
	// or err says why that is not known.
	reached chan struct{}
	head    *Branch
	err     error
	// hold, if set, keeps the writer from going on until it is closed.
	hold chan struct{}
}

// places returns the branch whose head a command starts from, and the one that it needs to itself until it
// is done. Either may be empty.
func places(sub *submission) (source, target string) {
	switch c := sub.command.(type) {
	case *events.PromoteBranch:
		target = c.Name
	case *events.DeleteBranch:
		if c.Name != events.Main {
			return "", c.Name
		}
	default:
		if target = newBranchOf(c); target != "" {
			source = sub.branch
		}
	}
	if target == events.Main || target == sub.branch {
		target = "" // the command is going to be refused
	}
	return source, target
}

// markLocked gives a command its markers. They are all placed under one hold of the engine's lock, so any two
// commands have the same order in every inbox, and cannot wait for each other.
func (e *Engine) markLocked(sub *submission) (err error) {
	source, target := places(sub)
	if source != "" {
		sub.source = &marker{reached: make(chan struct{})}
		err = e.enqueueLocked(source, &submission{marker: sub.source})
	}
	if target != "" && err == nil {
		sub.target = &marker{reached: make(chan struct{}), hold: make(chan struct{})}
		sub.onDecided(func() { close(sub.target.hold) })
		err = e.enqueueLocked(target, &submission{marker: sub.target})
	}
	return err
}

// reach is what a writer does at a marker.
func (w *writer) reach(m *marker) {
	for giveUp, waiting := w.patience(), true; waiting && w.away.Load() > 0; {
		select {
		case sub := <-w.returned:
			w.carryOut([]*submission{sub})
		case <-w.cameBack:
		case <-giveUp:
			waiting = false
		case <-w.ctx.Done():
			waiting = false
		}
	}
	if m.hold == nil {
		m.head, m.err = w.Log.Branch(w.ctx, w.name)
	}
	close(m.reached)
	if m.hold != nil {
		select {
		case <-m.hold:
		case <-w.ctx.Done():
		}
	}
}

// patience yields when the writer has waited long enough, which only main's ever has.
func (w *writer) patience() <-chan time.Time {
	if w.name == events.Main {
		return time.After(MainPatience)
	}
	return nil
}

// sendAway notes that a command has left the writer undecided: for the broker, a look into the history, or
// another server. A marker waits for it all the same.
func (w *writer) sendAway(sub *submission) {
	if sub.isAway {
		return
	}
	sub.isAway = true
	w.away.Add(1)
	sub.onDecided(func() {
		w.away.Add(-1)
		wait.Wake(w.cameBack)
	})
}

// await returns once a marker has been reached, or with an error if the command's job has ended first.
func await(sub *submission, m *marker) error {
	if m == nil {
		return nil
	}
	select {
	case <-m.reached:
		return nil
	case <-sub.job.Ended():
		return sub.job.Context().Err()
	}
}

// decision tells those who wait for a command that it has been committed or has failed. Its reply may come
// much later, once it has settled.
type decision struct {
	mu        sync.Mutex
	isMade    bool
	listeners []func()
}

func (d *decision) onDecided(listener func()) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.isMade {
		listener()
	} else {
		d.listeners = append(d.listeners, listener)
	}
}

func (d *decision) isDecided() bool {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.isMade
}

func (d *decision) decided() {
	d.mu.Lock()
	defer d.mu.Unlock()
	for _, listener := range d.listeners {
		listener()
	}
	d.isMade, d.listeners = true, nil
}
