package engine

import (
	"context"
	"time"

	"flextwin/events"
	"flextwin/internal/wait"
)

const (
	// LeaseLife is how long a server may stay silent before the others take its branches.
	LeaseLife = 5 * time.Second
	// LeaseTrust is how long a renewal is certain to hold. From then on, a server whose
	// connection to the log has closed counts as dead.
	LeaseTrust = time.Second
	renewEvery = 400 * time.Millisecond
)

// Leases gives each branch to one of the servers that share a log. A server has one lease on
// life, which the log's clock judges, and holds branches under it.
type Leases interface {
	// ServerID tells this server from the others, and from its own earlier runs.
	ServerID() string
	// Renew extends this server's life, and frees the branches of those whose life has run out.
	// A server that commands cannot reach yields its branches to one that they can.
	Renew(ctx context.Context, reachable bool) (*Standing, error)
	// Acquire returns a branch's lease. One that is free goes to the server that has the fewest.
	Acquire(ctx context.Context, branch string) (Lease, error)
	// Release frees a branch, if it is still held under that fence.
	Release(ctx context.Context, branch string, fence int64) error
	// Leave frees all of this server's branches.
	Leave(ctx context.Context) error
}

// Lease says who may append to a branch.
type Lease struct {
	Server string
	// Fence is new each time that a branch is given out.
	Fence int64
}

// Standing is what a renewal finds.
type Standing struct {
	// Held has the fence of each branch that is this server's.
	Held map[string]int64
	// Others has the ids of the other servers.
	Others []string
	// Restoring is set while a backup is being restored, on any server.
	Restoring bool
	MainFree  bool
	// MainCreatedAt changes when a backup is restored.
	MainCreatedAt time.Time
}

// renewal is how the last renewals went.
type renewal struct {
	// at is when the last good one began. It is real time, whatever Config.Wall says.
	at        time.Time
	others    []string
	restoring bool
	err       error
	// next is closed once another has been tried.
	next chan struct{}
}

// refusal returns why no command can be taken, if none can.
func (r *renewal) refusal() error {
	if r.err == nil && r.restoring {
		return events.Unavailablef("a backup is being restored; `flextwin job list` shows how far it has come")
	}
	return r.err
}

// renewNow returns once a renewal that began after the call has ended.
func (e *Engine) renewNow(ctx context.Context) {
	for range 2 { // the first may have been under way
		next := e.renewal.Load().next
		wait.Wake(e.renewEarly)
		sleep(ctx, LeaseLife, next)
	}
}

func (e *Engine) keepLeases() {
	ticker := time.NewTicker(renewEvery)
	defer ticker.Stop()
	for {
		select {
		case <-e.ctx.Done():
			return
		case <-ticker.C:
		case <-e.renewEarly:
		}
		e.renew(e.ctx)
	}
}

// renew brings the writers into line with what the log says that this server holds.
func (e *Engine) renew(ctx context.Context) {
	// Only a lease that is older than the answer can be refuted by it.
	believed := map[*writer]int64{}
	e.mu.Lock()
	for _, w := range e.writers {
		believed[w] = w.fence.Load()
	}
	e.mu.Unlock()

	last, began := e.renewal.Load(), time.Now()
	if e.Peers == nil || e.Peers.Ping() == nil {
		e.reachableAt = began
	}
	standing, err := e.Log.Renew(ctx, began.Sub(e.reachableAt) < LeaseLife)
	this := &renewal{at: last.at, others: last.others, err: err, next: make(chan struct{})}
	if err == nil {
		this.at, this.others, this.restoring = began, standing.Others, standing.Restoring
	}
	lapsed := len(this.others) > 0 && time.Since(this.at) > LeaseLife
	for w, fence := range believed {
		if err == nil && standing.Held[w.name] != fence || err != nil && lapsed {
			w.changeFence(fence, 0)
		}
	}
	e.renewal.Store(this)
	close(last.next)

	switch {
	case err == nil:
		e.claimAll(standing)
		if last.err != nil {
			e.Logger.Info().Msg("the log is in reach again")
		}
	case last.err == nil && ctx.Err() == nil:
		e.Logger.Warn().Err(err).Msg("the leases cannot be renewed; commands are turned away until they can")
	}
}

// claimAll wakes the writers of the branches that this server has been given, and main's if main
// is free or has been restored.
func (e *Engine) claimAll(standing *Standing) {
	clock := e.mainClock.Load()
	restored := clock != nil && !clock.createdAt.Equal(standing.MainCreatedAt)
	e.mu.Lock()
	defer e.mu.Unlock()
	claim := func(name string, anyway bool) {
		// This is no use of the branch: the answer may be older than its retirement.
		if w, err := e.wakeLocked(name); err == nil && (anyway || w.fence.Load() == 0) {
			wait.Wake(w.claim)
		}
	}
	for name := range standing.Held {
		claim(name, false)
	}
	if standing.MainFree || restored {
		claim(events.Main, true)
	}
}

// acquire asks the log who holds the branch. If it is this server, the writer takes up the lease.
func (w *writer) acquire(ctx context.Context) (Lease, error) {
	w.acquiring.Lock()
	defer w.acquiring.Unlock()
	ctx = holding(ctx, w.name)
	before := w.fence.Load()
	lease, err := w.Log.Acquire(ctx, w.name)
	if isReason(err, events.ReasonNotFound) {
		w.changeFence(before, 0)
		w.replace(nil)
	}
	if err != nil {
		return lease, err
	}
	b, err := w.Log.Branch(ctx, w.name)
	if err != nil {
		return lease, err
	}
	mine := lease.Server == w.Log.ServerID()
	if b.Name == events.Main && (mine && lease.Fence != before || !b.CreatedAt.Equal(w.mainClock.Load().createdAt)) {
		if err := w.startClock(ctx, b); err != nil {
			return lease, err
		}
	}
	if !mine {
		w.changeFence(before, 0)
		return lease, nil
	}
	// Others may have appended meanwhile. If this fails nothing is loaded, and the next command says why.
	if err := w.lockState(ctx); err != nil {
		return lease, err
	}
	if w.loaded != nil {
		_ = w.catchUp(ctx, b)
	}
	w.lock.Release(1)
	w.changeFence(w.fence.Load(), lease.Fence)
	return lease, nil
}

// changeFence replaces the writer's lease, unless that has changed already. Zero is none.
func (w *writer) changeFence(from, to int64) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if from != to && w.fence.CompareAndSwap(from, to) && w.name == events.Main {
		w.changeTermLocked(to != 0)
	}
}

// leave hands all branches over, without making the others wait for the lease to run out.
func (e *Engine) leave() {
	ctx, cancel := context.WithTimeout(Reserved(context.Background()), LeaseLife)
	defer cancel()
	if err := e.Log.Leave(ctx); err != nil {
		e.Logger.Warn().Err(err).Msg("the branches were not handed over; their leases will run out")
	}
	if e.Peers != nil {
		e.Peers.Tell(Left)
	}
}
