package engine

import (
	"context"
	"time"

	"flextwin/internal/wait"
)

// Round does a bounded share of a follower's work, and reports whether more is waiting.
type Round func(ctx context.Context) (more bool, err error)

// Follow runs a round after every commit, with a pause between rounds that lets events gather
// into batches, until ctx ends. A round that fails is tried again.
func (e *Engine) Follow(ctx context.Context, name string, pause time.Duration, round Round) {
	// recheck bounds the wait for what no commit of this engine announces.
	const recheck = time.Second
	failing := false
	for ctx.Err() == nil {
		changed, began := e.Changed(), time.Now()
		more, err := round(ctx)
		if err != nil && !failing && ctx.Err() == nil {
			e.Logger.Warn().Err(err).Str("follower", name).Msg("cannot follow the log; trying again")
		}
		if failing = err != nil; more && !failing {
			continue
		}
		if failing {
			changed = nil
		}
		// A long round means a busy log, where larger batches leave more of the cores to the writers.
		wait.Pause(ctx, min(max(pause, 8*time.Since(began)), 4*pause))
		sleep(ctx, recheck, changed)
	}
}

func sleep(ctx context.Context, d time.Duration, wake <-chan struct{}) {
	select {
	case <-ctx.Done():
	case <-wake:
	case <-time.After(d):
	}
}

// Changed returns a channel that is closed at the next commit on any branch.
func (e *Engine) Changed() <-chan struct{} {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.changed
}

func (e *Engine) announce() {
	e.mu.Lock()
	defer e.mu.Unlock()
	close(e.changed)
	e.changed = make(chan struct{})
}
