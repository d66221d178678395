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
	// maxBranchJobs bounds the forks, deletions, imports into new branches and what-ifs.
	maxBranchJobs = 256
)

// bound counts the commands of one kind that are under way.
type bound struct {
	what  string
	limit int64
	count atomic.Int64
}

// enter lets one more in, or returns why not.
func (b *bound) enter() error {
	if b.count.Add(1) <= b.limit {
		return nil
	}
	b.leave()
	return events.Overloadedf("%d %s are waiting already", b.limit, b.what)
}

func (b *bound) leave() { b.count.Add(-1) }

// spawn runs a command's work within a bound, as a task that Close waits for.
func (e *Engine) spawn(within *bound, sub *submission, work func()) {
	e.mu.Lock()
	err := e.spawnLocked(within, work)
	e.mu.Unlock()
	if err != nil {
		sub.fail(err)
	}
}

func (e *Engine) spawnLocked(within *bound, work func()) error {
	if e.closed {
		return errClosed
	}
	err := within.enter()
	if err == nil {
		e.tasks.Go(func() {
			defer within.leave()
			work()
		})
	}
	return err
}
