package engine

import (
	"context"
	"errors"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/semaphore"

	"flextwin/events"
	"flextwin/internal/twin/domains"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
)

const (
	maxGroup = 512
	// From busyGroup commands on, a group is taken to hold no repeats, unless a commit has
	// failed within repeatWindow. Repeats come in bursts, after a fault.
	busyGroup    = 8
	repeatWindow = 10 * time.Second
	// tick is how often a writer looks at the clock while no command comes.
	tick = 100 * time.Millisecond
	// idleLimit is how long a branch other than main stays in memory, and held, unused.
	idleLimit = 5 * time.Minute
	// commitLimit bounds the wait for a connection that has gone dead without a word.
	commitLimit = 15 * time.Second
)

// writer is the one goroutine that appends to a branch, or forwards to the server that does.
type writer struct {
	*Engine
	name string
	// ctx is the engine's, and for main it is Reserved.
	ctx   context.Context
	inbox chan *submission
	// away counts the commands that have left undecided. They come back through returned, or wake cameBack.
	away     atomic.Int64
	returned chan *submission
	cameBack chan struct{}
	// fence is that of the lease which this server believes it holds, or zero.
	fence atomic.Int64
	// claim has the writer ask for the lease though no command has come.
	claim     chan struct{}
	acquiring sync.Mutex
	// used is guarded by the engine's lock.
	used    time.Time
	waiters []*waiter
	// clockFailed is when a look at the clock last failed.
	clockFailed time.Time
	// commitFailed is when a commit last failed.
	commitFailed time.Time
	// timedOut is when an attempt that took too long failed, unless one has succeeded since.
	timedOut time.Time
	// starved is a command at the broker for which new ones are held back, until starvedUntil.
	starved      *submission
	starvedUntil time.Time

	// lock is held from deciding a group until it is committed, so no reader sees more than the log has.
	lock *semaphore.Weighted
	// loaded is nil until it is needed, and again after a commit whose outcome is not known.
	loaded *loaded
}

// loaded is a branch with its state as of some event, and that event's hash.
type loaded struct {
	branch *Branch
	state  *state.Tx
	head   events.Hash
	// backlog knows the events that this writer has decided.
	backlog backlog
	// controllers are those that run in process, kept from one group of commands to the next.
	controllers *domains.Federation
}

// writerLocked returns a branch's writer to one who uses it.
func (e *Engine) writerLocked(name string) (*writer, error) {
	w, err := e.wakeLocked(name)
	if err == nil {
		w.used = e.Wall()
	}
	return w, err
}

func (e *Engine) wakeLocked(name string) (*writer, error) {
	if e.closed {
		return nil, errClosed
	}
	w := e.writers[name]
	if w == nil {
		w = &writer{
			Engine: e, name: name, ctx: holding(e.ctx, name), lock: semaphore.NewWeighted(1), claim: make(chan struct{}, 1),
			inbox: make(chan *submission, inboxSize), returned: make(chan *submission, inboxSize), cameBack: make(chan struct{}, 1),
		}
		e.writers[name] = w
		e.tasks.Go(w.run)
	}
	return w, nil
}

func (w *writer) run() {
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for {
		w.beat()
		select {
		case first := <-w.openInbox():
			w.serve(first, w.inbox)
		case first := <-w.returned:
			w.serve(first, w.returned)
		case <-w.claim:
			_, _ = w.acquire(w.ctx) // the next renewal asks again
		case <-ticker.C:
			if w.retire() {
				return
			}
			w.endWhatIsDue()
		case <-w.ctx.Done():
			for _, inbox := range []chan *submission{w.inbox, w.returned} {
				for len(inbox) > 0 {
					(<-inbox).fail(errClosed)
				}
			}
		}
		w.releaseWaiters()
		if w.ctx.Err() != nil && len(w.inbox)+len(w.returned) == 0 {
			return
		}
	}
}

// serve carries out a command and whatever else is waiting. Commands gather while a commit is
// under way, so groups grow with the load and a lone command waits for nothing.
func (w *writer) serve(sub *submission, inbox chan *submission) {
	var group []*submission
	for sub.marker == nil && !isBulk(sub.command) {
		if group = append(group, sub); len(inbox) == 0 || len(group) == maxGroup {
			w.carryOut(group)
			return
		}
		sub = <-inbox
	}
	if len(group) > 0 {
		w.carryOut(group)
	}
	if sub.marker != nil {
		w.reach(sub.marker)
	} else if w.awaitPromotion(sub) {
		w.carryOut([]*submission{sub})
	}
}

// carryOut answers a group or one bulk command, here or by way of the branch's holder. A stale
// append has changed nothing, so it is tried once more, after asking who holds the branch now.
func (w *writer) carryOut(subs []*submission) {
	began := time.Now()
	err := w.try(subs, false)
	if errors.Is(err, ErrStale) {
		err = w.try(subs, true)
	}
	w.noteAttempt(began, err)
	for i := 0; err != nil && i < len(subs); i++ {
		subs[i].fail(w.markTransient(err))
	}
}

// try answers all of the commands, or none and returns an error.
func (w *writer) try(subs []*submission, recheckLease bool) error {
	if err := w.renewal.Load().refusal(); err != nil {
		return err
	}
	fence := w.fence.Load()
	if fence == 0 || recheckLease {
		ctx, cancel := context.WithTimeout(w.ctx, commitLimit)
		defer cancel()
		lease, err := w.acquire(ctx)
		if err != nil {
			return err
		}
		if fence = lease.Fence; lease.Server != w.Log.ServerID() {
			w.forward(lease.Server, subs)
			return nil
		}
	}
	if len(subs) == 1 && isBulk(subs[0].command) {
		return w.commitBulk(subs[0], fence)
	}
	return w.commitGroup(subs, fence)
}

// retire takes the writer out of the engine if nobody needs it.
func (w *writer) retire() bool {
	if w.name == events.Main || !w.lock.TryAcquire(1) {
		return false
	}
	empty := w.loaded == nil
	w.lock.Release(1)
	fence := w.fence.Load()
	w.mu.Lock()
	idle := w.Wall().Sub(w.used)
	needed := len(w.inbox)+len(w.waiters) > 0 || w.away.Load() > 0 || idle < tick || !empty && idle < idleLimit
	if !needed {
		delete(w.writers, w.name)
	}
	w.mu.Unlock()
	if !needed && fence != 0 {
		_ = w.Log.Release(w.ctx, w.name, fence) // or else the next renewal brings the writer back
	}
	return !needed
}

// Open lists the branches for which this server keeps a writer.
func (e *Engine) Open() []string {
	e.mu.Lock()
	defer e.mu.Unlock()
	return slices.Sorted(maps.Keys(e.writers))
}

// lockState takes the lock, unless ctx ends while another has it.
func (w *writer) lockState(ctx context.Context) error {
	if w.lock.TryAcquire(1) || w.lock.Acquire(ctx, 1) == nil {
		return nil
	}
	return events.Unavailablef("branch %s is busy with a commit: %v", w.name, ctx.Err())
}

// with calls fn under the lock, with the branch loaded. The holder of a branch trusts its own
// state; any other server asks the log.
func (w *writer) with(ctx context.Context, fn func(*loaded) error) error {
	if w.fence.Load() == 0 {
		return w.withLatest(ctx, fn)
	}
	if err := w.lockState(ctx); err != nil {
		return err
	}
	defer w.lock.Release(1)
	if ctx = holding(ctx, w.name); w.loaded == nil {
		b, err := w.Log.Branch(ctx, w.name)
		if err != nil {
			return err
		}
		if err := w.catchUp(ctx, b); err != nil {
			return err
		}
	}
	return fn(w.loaded)
}

// withLatest is with for an answer that must cover all that any server has acknowledged. Even the
// holder asks the log, for it may have lost the branch and not know yet.
func (w *writer) withLatest(ctx context.Context, fn func(*loaded) error) error {
	b, err := w.Log.Branch(ctx, w.name)
	if isReason(err, events.ReasonNotFound) {
		w.replace(nil)
	}
	if err != nil {
		return err
	}
	if err := w.lockState(ctx); err != nil {
		return err
	}
	defer w.lock.Release(1)
	if ctx = holding(ctx, w.name); w.loaded == nil && w.fence.Load() != 0 {
		// What is loaded now will be trusted, and a commit may have ended since b was read.
		if b, err = w.Log.Branch(ctx, w.name); err != nil {
			return err
		}
	}
	if err := w.catchUp(ctx, b); err != nil {
		return err
	}
	return fn(w.loaded)
}

// catchUp brings what is loaded up to b's last event, or leaves nothing loaded. It needs the lock.
func (w *writer) catchUp(ctx context.Context, b *Branch) (err error) {
	l := w.loaded
	if l == nil || l.branch.ID != b.ID || !l.branch.CreatedAt.Equal(b.CreatedAt) || b.Seq-l.state.Seq > 2*SnapshotEvery {
		w.loaded, err = w.load(ctx, b, b.Seq)
	} else if err = replay(ctx, w.Log, l, b.Seq, func() {}); err != nil {
		w.loaded = nil
	}
	return err
}

// replace swaps what is loaded; nil has it read from the log when it is next needed.
func (w *writer) replace(l *loaded) {
	_ = w.lockState(context.Background()) // which never ends
	defer w.lock.Release(1)
	w.loaded = l
}

// endWhatIsDue ends the services whose time is up on a clock that runs by itself.
func (w *writer) endWhatIsDue() {
	if w.name != events.Main || w.Clock.Manual || w.fence.Load() == 0 || w.Wall().Sub(w.clockFailed) < time.Second {
		return
	}
	due := false
	if w.with(w.ctx, func(l *loaded) error {
		due = kernel.IsDue(l.state.Reader, w.now(l.branch, l.state.Time))
		return nil
	}) != nil {
		w.clockFailed = w.Wall()
	}
	if due && w.try(nil, false) != nil {
		w.clockFailed = w.Wall()
	}
}
