// Package engine runs the kernel against a log. Each branch has one writer, which decides
// commands in the order they arrive, commits them in groups, and replies after the commit.
//
// The engine reaches the outside only through the Log, Peers and Broker interfaces and the clock in its
// Config. Several engines may share a log: a branch is written by the one that holds its lease.
package engine

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"
	"golang.org/x/sync/semaphore"

	"flextwin/events"
	"flextwin/internal/twin/domains"
	"flextwin/internal/twin/jobs"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/negotiation"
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
	// Broker reaches the controllers of main's domains. Without one they run in this process.
	Broker negotiation.Broker
	// PlanLimit is how long one decision or plan may take; zero means 30 s.
	PlanLimit time.Duration
	// StuckAfter is how long main's writer or a trigger may stand still before the engine is not ready; zero means 10 s.
	StuckAfter time.Duration

	// do and plan are the kernel's, unless a test has them misbehave.
	do   func(*kernel.Runner, time.Time, string, events.Command) ([]events.Event, error)
	plan func(*state.Reader, string, int64, ...kernel.Answer) (*events.SubmitPlan, error)
}

// Engine is the writers of all branches.
type Engine struct {
	Config
	// Jobs is this server's long work.
	Jobs *jobs.Registry

	ctx   context.Context // ends when the engine is closed
	stop  context.CancelFunc
	tasks sync.WaitGroup

	mu      sync.Mutex
	writers map[string]*writer
	running map[*submission]bool // the commands beside the writers
	changed chan struct{}        // closed and replaced after each commit
	closed  bool

	renewal     atomic.Pointer[renewal]
	term        atomic.Pointer[term]
	renewEarly  chan struct{}
	reachableAt time.Time // when the other servers could last have reached this one

	branchJobs, lookups, forwards bound
	brokerQueue                   *negotiation.Queue
	// turns lets each planner make one plan at a time beside main's writer.
	turns map[string]chan struct{}
	// deciding bounds how many branches other than main take a core at once.
	deciding *semaphore.Weighted
	// reacting is held while triggers are answered.
	reacting  *semaphore.Weighted
	mainClock atomic.Pointer[runningClock]
	// mainBeat is when main's writer was last free, and trigger the oldest that is open. Both go by real time.
	mainBeat atomic.Pointer[time.Time]
	trigger  atomic.Pointer[openTrigger]
	// devicesAway is set while no reply should wait for the devices.
	devicesAway atomic.Bool
}

// Start creates main if the log is new, and begins to take commands.
func Start(ctx context.Context, c Config) (*Engine, error) {
	c.PlanLimit, c.StuckAfter = cmp.Or(c.PlanLimit, defaultPlanLimit), cmp.Or(c.StuckAfter, defaultStuckAfter)
	if c.Broker == nil {
		c.Broker = domains.InProcess()
	}
	if c.do == nil {
		c.do, c.plan = (*kernel.Runner).Do, kernel.Plan
	}
	e := &Engine{
		Config: c, writers: map[string]*writer{}, changed: make(chan struct{}), renewEarly: make(chan struct{}, 1),
		running:  map[*submission]bool{},
		reacting: semaphore.NewWeighted(1), deciding: semaphore.NewWeighted(int64(max(4, runtime.GOMAXPROCS(0)))),
		turns:       map[string]chan struct{}{},
		brokerQueue: negotiation.NewQueue(inboxSize),
		branchJobs:  bound{what: "forks, imports and what-ifs", limit: maxBranchJobs},
		lookups:     bound{what: "removals and cancellations", limit: inboxSize},
		forwards:    bound{what: "commands for other servers", limit: inboxSize},
	}
	for _, planner := range kernel.Planners() {
		e.turns[planner] = make(chan struct{}, 1)
	}
	e.ctx, e.stop = context.WithCancel(context.WithoutCancel(ctx))
	e.Jobs = jobs.NewRegistry(e.ctx, c.Log.ServerID())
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
	e.tasks.Go(func() { e.brokerQueue.Run(e.ctx, errClosed) })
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
	e.renew(ctx)
	if e.renewal.Load().err != nil {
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

// Restore has fill replace the empty log with a backup, and then drops all that was read from the log.
// The other servers find that out for themselves. Meanwhile all of them turn commands away.
func (e *Engine) Restore(ctx context.Context, fill func() error) error {
	ctx = context.WithoutCancel(ctx)
	defer e.renewNow(ctx) // which finds that commands may come again
	if err := fill(); err != nil {
		return err
	}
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

// Ready returns an error while the leases cannot be renewed, while main's writer or a trigger is
// stuck, or after a commit has failed until the log takes writes again.
func (e *Engine) Ready(ctx context.Context) error {
	if err := e.renewal.Load().err; err != nil {
		return err
	}
	for _, stall := range e.Stalls() {
		if stall.Err != nil {
			return stall.Err
		}
	}
	return e.Log.Writable(ctx)
}

var errClosed = events.Unavailablef("the server is stopping")

func isReason(err error, reason events.Reason) bool {
	return err != nil && events.AsProblem(err).Reason == reason
}
