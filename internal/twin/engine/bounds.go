package engine

import (
	"sync/atomic"

	"flextwin/events"
)

// How much may wait. What comes on top is turned away as overload.
const (
	// inboxSize bounds the commands that wait for one branch's writer, for other servers, or for
	// a look into the history, and the replies of one branch that wait to settle.
	inboxSize = 8192
	// maxAside bounds the forks, deletions, imports into new branches and what-ifs.
	maxAside = 256
	// maxTransactions is how many long ones run at once, so that they leave connections for the rest.
	maxTransactions = 4
)

// bound counts the commands of one kind that are under way.
type bound struct {
	what  string
	limit int64
	count atomic.Int64
}

// enter lets a command in, or fails it.
func (b *bound) enter(sub *submission) bool {
	if b.count.Add(1) <= b.limit {
		return true
	}
	b.leave()
	sub.fail(events.Overloadedf("%d %s are waiting already", b.limit, b.what))
	return false
}

func (b *bound) leave() { b.count.Add(-1) }

// spawn runs a command's work within a bound, as a task that Close waits for.
func (e *Engine) spawn(within *bound, sub *submission, work func()) {
	if !within.enter(sub) {
		return
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.closed {
		sub.fail(errClosed)
		return
	}
	e.tasks.Go(func() {
		defer within.leave()
		work()
	})
}
