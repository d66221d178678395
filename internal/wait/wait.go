// Package wait has the two ways in which a loop rests between its rounds.
package wait

import (
	"context"
	"time"
)

// Pause lets some time pass. It returns false, and early, once ctx has ended.
func Pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
	return ctx.Err() == nil
}

// Wake wakes whoever waits on a channel with room for one. If nobody does, the next to wait goes on at once.
func Wake(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}
