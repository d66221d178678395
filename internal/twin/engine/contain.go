package engine

import (
	"context"
	"fmt"
	"runtime/debug"
	"time"
)

// defaultPlanLimit is far above what the built-in planners need on the largest networks.
const defaultPlanLimit = 30 * time.Second

// contain turns a panic in fn into an error. Whatever state fn was changing must be dropped.
func (e *Engine) contain(fn func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			e.Logger.Error().Interface("panic", cause).Bytes("stack", debug.Stack()).Msg("planning panicked")
			err = fmt.Errorf("planning panicked: %v", cause)
		}
	}()
	return fn()
}

// confine is contain with a time limit: it gives up on fn once progress has stood still for
// PlanLimit. Go cannot stop fn, so all that fn touches is then left to it.
func (e *Engine) confine(ctx context.Context, progress func() int64, fn func() error) error {
	done := make(chan error, 1)
	go func() { done <- e.contain(fn) }()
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
	return fmt.Errorf("planning was given up after %v", e.PlanLimit)
}
