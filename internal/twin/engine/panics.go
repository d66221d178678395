package engine

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"time"

	"flextwin/events"
	"flextwin/internal/words"
)

// defaultPlanLimit is far above what the built-in planners need on the largest networks.
const defaultPlanLimit = 30 * time.Second

// recoverPanic turns a panic in fn into an error. Whatever state fn was changing must be dropped.
func (e *Engine) recoverPanic(fn func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			e.Logger.Error().Interface("panic", cause).Bytes("stack", debug.Stack()).Msg("planning panicked")
			err = fmt.Errorf("planning panicked: %v", cause)
		}
	}()
	return fn()
}

// withTimeout is recoverPanic with a time limit: it gives up on fn once progress has stood still for
// PlanLimit. Go cannot stop fn, so all that fn touches is then left to it.
func (e *Engine) withTimeout(ctx context.Context, progress func() int64, fn func() error) error {
	done := make(chan error, 1)
	go func() { done <- e.recoverPanic(fn) }()
	// Counting looks, and not time, keeps a freeze of the whole process from being blamed on fn.
	const looks = 10
	ticker := time.NewTicker(e.PlanLimit / looks)
	defer ticker.Stop()
	for step, seen := progress(), 0; seen < looks; seen++ {
		select {
		case err := <-done:
			return err
		case <-ctx.Done():
			return ctx.Err()
		case <-ticker.C:
		}
		if now := progress(); now != step {
			step, seen = now, -1
		}
	}
	return fmt.Errorf("%w after %v", errTimedOut, e.PlanLimit)
}

var errTimedOut = errors.New("planning was given up")

// explainFault returns the error of a command whose decision has gone wrong. How long a client's plan takes
// to check is up to the client, so one that takes too long is past a limit, and no fault of the server's.
func (e *Engine) explainFault(c events.Command, err error) error {
	if plan, ok := c.(*events.SubmitPlan); ok && errors.Is(err, errTimedOut) {
		return events.Refusedf(events.ReasonTimeLimit, "the plan's %s could not be checked within the limit of %v, so none was carried out; send it in parts",
			words.Count(len(plan.Steps), "step"), e.PlanLimit)
	}
	return e.markTransient(err)
}
