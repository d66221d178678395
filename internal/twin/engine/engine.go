// Package engine runs the kernel against a log. Each branch has one writer, which decides
// commands in the order they arrive, commits them in groups, and replies after the commit.
//
// The engine reaches the outside only through the Log and Peers interfaces and the clock in its
// Config. Several engines may share a log: a branch is written by the one that holds its lease.
package engine

import (
	"cmp"
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"

	"flextwin/events"
	"flextwin/internal/twin/domains"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
)

// Config is what an Engine is made of.
type Config struct {
	Log    Log
	Logger zerolog.Logger
	// Wall reads the wall clock.
	Wall  func() time.Time
	Clock Clock
	// Driven says that a driver carries main's events out on devices, and reports back.
	Driven bool
	// Peers may be nil if no other server shares the log.
	Peers Peers
	// BookingLead is how long before its start a booking that states no lead takes its slot, on a clock
	// that runs by itself.
	BookingLead time.Duration
	// BookingBoot is added to that where transponders sleep.
	BookingBoot time.Duration
	// Placer reaches the controllers of main's domains. Without one they run inside Decide, as on other branches.
	Placer domains.Placer
	// PlanLimit is how long one decision or plan may take; zero means 30 s.
	PlanLimit time.Duration

	// do and plan are the kernel's, unless a test has them misbehave.
	do   func(*kernel.Runner, time.Time, string, events.Command) ([]events.Event, error)
	plan func(*state.State, string, int64) (*events.SubmitPlan, error)
}

// Engine is the writers of all branches.
type Engine struct {
	Config
	ctx   context.Context // ends when the engine is closed
	stop  context.CancelFunc
	tasks sync.WaitGroup

	mu      sync.Mutex
	writers map[string]*writer
	changed chan struct{} // closed and replaced after each commit
	closed  bool

	renewal     atomic.Pointer[renewal]
	term        atomic.Pointer[term]
	peerLeft    chan struct{}
	reachableAt time.Time // when the other servers could last have reached this one

	asides, lookups, forwards bound
	transactions              chan struct{}
	docket                    docket
	// turns lets each planner make one plan at a time beside main's writer.
	turns     map[string]chan struct{}
	mainClock atomic.Pointer[runningClock]
	// devicesAway is set while no reply should wait for the devices.
	devicesAway atomic.Bool
}

// Start creates main if the log is new, and begins to take commands.
func Start(ctx context.Context, c Config) (*Engine, error) {
	c.PlanLimit = cmp.Or(c.PlanLimit, defaultPlanLimit)
	if c.do == nil {
		c.do, c.plan = (*kernel.Runner).Do, kernel.Plan
	}
	e := &Engine{
		Config: c, writers: map[string]*writer{}, changed: make(chan struct{}), peerLeft: make(chan struct{}, 1),
		transactions: make(chan struct{}, maxTransactions), turns: map[string]chan struct{}{},
		docket:   docket{queue: make(chan *submission, inboxSize), services: map[string]int{}},
		asides:   bound{what: "forks, imports and what-ifs", limit: maxAside},
		lookups:  bound{what: "removals", limit: inboxSize},
		forwards: bound{what: "commands for other servers", limit: inboxSize},
	}
	for _, planner := range kernel.Planners() {
		e.turns[planner] = make(chan struct{}, 1)
	}
	e.ctx, e.stop = context.WithCancel(context.WithoutCancel(ctx))
	e.renewal.Store(&renewal{next: make(chan struct{})})
	e.changeTermLocked(false)
	if err := e.join(ctx); err != nil {
		e.Close()
		return nil, err
	}
	// A log that does not replay must not stop the server, which is needed to verify it.
	if _, err := e.State(ctx, events.Main, ""); err != nil {
		e.Logger.Error().Err(err).Msg("main cannot be replayed; run `flextwin verify`")
	}
	e.tasks.Go(func() {
		e.Lead(e.ctx, func(ctx context.Context) { e.Follow(ctx, "snapshots", snapshotPause, e.snapshotRound()) })
	})
	e.tasks.Go(e.runBroker)
	if e.Peers != nil {
		e.tasks.Go(func() { e.Follow(e.ctx, "news", tellPause, e.tellCommits) })
	}
	return e, nil
}

// join makes this one of the log's servers, and takes main if that is free.
func (e *Engine) join(ctx context.Context) error {
	main, err := e.openMain(ctx)
	if err != nil {
		return fmt.Errorf("open main: %w", err)
	}
	if err := e.startClock(ctx, main); err != nil {
		return err
	}
	if e.renew(ctx); e.renewal.Load().err != nil {
		return e.renewal.Load().err
	}
	e.tasks.Go(e.keepLeases)
	w, err := e.writer(events.Main)
	if err == nil {
		_, err = w.acquire(ctx)
	}
	return err
}

func (e *Engine) openMain(ctx context.Context) (*Branch, error) {
	main, err := e.Log.Branch(ctx, events.Main)
	if !isReason(err, events.ReasonNotFound) {
		return main, err
	}
	now := events.Instant(e.Wall())
	main = &Branch{Name: events.Main, Start: now, CreatedAt: now}
	if !e.Clock.Start.IsZero() {
		main.Start = events.Instant(e.Clock.Start)
	}
	err = e.Log.Transact(ctx, func(tx Tx) error { return tx.CreateBranch(ctx, main, nil) })
	if isReason(err, events.ReasonInUse) { // another server was first
		return e.Log.Branch(ctx, events.Main)
	}
	return main, err
}

// Reload drops all that was read from the log, after the log has been restored from a backup.
// The other servers find that out for themselves.
func (e *Engine) Reload(ctx context.Context) error {
	e.unload(events.Main)
	defer e.announce()
	main, err := e.Log.Branch(ctx, events.Main)
	if err != nil {
		return err
	}
	return e.startClock(ctx, main)
}

// Close stops the writers and frees their branches. A command that has not been committed is
// answered as unavailable.
func (e *Engine) Close() {
	e.mu.Lock()
	again := e.closed
	e.closed = true
	e.mu.Unlock()
	e.stop()
	e.tasks.Wait()
	if !again {
		e.leave()
	}
}

// Ready returns an error while the leases cannot be renewed, or after a commit has failed until
// the log takes writes again.
func (e *Engine) Ready(ctx context.Context) error {
	if err := e.renewal.Load().err; err != nil {
		return err
	}
	return e.Log.Writable(ctx)
}

var errClosed = events.Unavailablef("the server is stopping")

// transact is Log.Transact within the engine's bound.
func (e *Engine) transact(ctx context.Context, fn func(Tx) error) error {
	select {
	case e.transactions <- struct{}{}:
		defer func() { <-e.transactions }()
	case <-ctx.Done():
		return ctx.Err()
	}
	defer e.announce()
	return e.Log.Transact(ctx, func(tx Tx) error { return e.contain(func() error { return fn(tx) }) })
}

func isReason(err error, reason events.Reason) bool {
	return err != nil && events.AsProblem(err).Reason == reason
}
