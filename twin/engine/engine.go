// Package engine runs the kernel against a log. Each branch has one writer, which decides
// commands in the order they arrive, commits them in groups, and replies after the commit.
//
// The engine reaches the outside only through the Log interface and the clock in its Config.
package engine

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"

	"flextwin/events"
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

	// transactions bounds the long ones, so that they leave connections for everything else.
	transactions chan struct{}
	mainClock    atomic.Pointer[runningClock]
	// devicesAway is set while no reply should wait for the devices.
	devicesAway atomic.Bool
}

// Start creates main if the log is new, and begins to take commands.
func Start(ctx context.Context, c Config) (*Engine, error) {
	e := &Engine{Config: c, writers: map[string]*writer{}, changed: make(chan struct{}), transactions: make(chan struct{}, 4)}
	main, err := e.openMain(ctx)
	if err != nil {
		return nil, fmt.Errorf("open main: %w", err)
	}
	if err := e.startClock(ctx, main); err != nil {
		return nil, err
	}
	e.ctx, e.stop = context.WithCancel(context.WithoutCancel(ctx))
	// A log that does not replay must not stop the server, which is needed to verify it.
	if _, err := e.State(ctx, events.Main, ""); err != nil {
		e.Logger.Error().Err(err).Msg("main cannot be replayed; run `flextwin verify`")
	}
	e.tasks.Go(func() { e.Follow(e.ctx, "snapshots", snapshotPause, e.snapshotRound()) })
	return e, nil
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
	return main, e.Log.Transact(ctx, func(tx Tx) error { return tx.CreateBranch(ctx, main, nil) })
}

// Reload drops all that was read from the log, after the log has been restored from a backup.
func (e *Engine) Reload(ctx context.Context) error {
	e.unload(events.Main)
	defer e.announce()
	main, err := e.Log.Branch(ctx, events.Main)
	if err != nil {
		return err
	}
	return e.startClock(ctx, main)
}

// Close stops the writers. A command that has not been committed is answered as unavailable.
func (e *Engine) Close() {
	e.mu.Lock()
	e.closed = true
	e.mu.Unlock()
	e.stop()
	e.tasks.Wait()
}

var errClosed = events.Unavailablef("the server is stopping")

// spawn runs fn as a task that Close waits for.
func (e *Engine) spawn(j *job, fn func()) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.closed {
		j.fail(errClosed)
		return
	}
	e.tasks.Go(fn)
}

// transact is Log.Transact within the engine's bound.
func (e *Engine) transact(ctx context.Context, fn func(Tx) error) error {
	select {
	case e.transactions <- struct{}{}:
		defer func() { <-e.transactions }()
	case <-ctx.Done():
		return ctx.Err()
	}
	defer e.announce()
	return e.Log.Transact(ctx, fn)
}

func isReason(err error, reason events.Reason) bool {
	return err != nil && events.AsProblem(err).Reason == reason
}
