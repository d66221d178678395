package engine

import (
	"context"
	"sync"
	"time"

	"flextwin/events"
	"flextwin/twin"
	"flextwin/twin/state"
)

const (
	inboxSize = 8192
	maxGroup  = 512
	// tick is how often a writer looks at the clock while no command comes.
	tick = 100 * time.Millisecond
	// idleLimit is how long a branch other than main stays in memory unused.
	idleLimit = 5 * time.Minute
)

// writer is the one goroutine that appends to a branch.
type writer struct {
	*Engine
	name  string
	inbox chan *job
	// used is guarded by the engine's lock.
	used    time.Time
	waiters []*waiter
	// looked is when a look at the clock last failed to load the branch.
	looked time.Time

	// lock is held from deciding a group until it is committed, so no reader sees more than the log has.
	lock sync.Mutex
	// loaded is nil until it is needed, and again after a commit whose outcome is not known.
	loaded *loaded
}

// loaded is a branch with its state as of some event, and that event's hash.
type loaded struct {
	branch *Branch
	state  *state.State
	head   events.Hash
}

func (e *Engine) writerLocked(name string) (*writer, error) {
	if e.closed {
		return nil, errClosed
	}
	w := e.writers[name]
	if w == nil {
		w = &writer{Engine: e, name: name, inbox: make(chan *job, inboxSize)}
		e.writers[name] = w
		e.tasks.Go(w.run)
	}
	w.used = e.Wall()
	return w, nil
}

func (w *writer) run() {
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for {
		select {
		case first := <-w.inbox:
			w.serve(first)
		case <-ticker.C:
			if w.retire() {
				return
			}
			w.endWhatIsDue()
		case <-w.ctx.Done():
			for len(w.inbox) > 0 {
				(<-w.inbox).fail(errClosed)
			}
		}
		w.releaseWaiters()
		if w.ctx.Err() != nil && len(w.inbox) == 0 {
			return
		}
	}
}

// serve carries out a job and whatever else is waiting. Commands gather while a commit is
// under way, so groups grow with the load and a lone command waits for nothing.
func (w *writer) serve(j *job) {
	var group []*job
	for !isBulk(j.command) {
		if group = append(group, j); len(w.inbox) == 0 || len(group) == maxGroup {
			w.commitGroup(group)
			return
		}
		j = <-w.inbox
	}
	if len(group) > 0 {
		w.commitGroup(group)
	}
	w.commitBulk(j)
}

// retire takes the writer out of the engine if nobody needs it.
func (w *writer) retire() bool {
	if w.name == events.Main || !w.lock.TryLock() {
		return false
	}
	empty := w.loaded == nil
	w.lock.Unlock()
	w.mu.Lock()
	defer w.mu.Unlock()
	if idle := w.Wall().Sub(w.used); len(w.inbox) > 0 || idle < tick || !empty && idle < idleLimit {
		return false
	}
	delete(w.writers, w.name)
	return true
}

// with calls fn under the lock, with the branch loaded.
func (w *writer) with(ctx context.Context, fn func(*loaded) error) error {
	w.lock.Lock()
	defer w.lock.Unlock()
	if w.loaded == nil {
		b, err := w.Log.Branch(ctx, w.name)
		if err != nil {
			return err
		}
		if w.loaded, err = w.load(ctx, b, b.Seq); err != nil {
			return err
		}
	}
	return fn(w.loaded)
}

// replace swaps what is loaded; nil has it read from the log when it is next needed.
func (w *writer) replace(l *loaded) {
	w.lock.Lock()
	defer w.lock.Unlock()
	w.loaded = l
}

// endWhatIsDue ends the services whose time is up on a clock that runs by itself.
func (w *writer) endWhatIsDue() {
	if w.name != events.Main || w.Clock.Manual || w.Wall().Sub(w.looked) < time.Second {
		return
	}
	due := false
	if w.with(w.ctx, func(l *loaded) error {
		due = twin.IsDue(l.state, w.now(l.branch, l.state.Time))
		return nil
	}) != nil {
		w.looked = w.Wall()
	}
	if due {
		w.commitGroup(nil)
	}
}
