package httpapi

import (
	"context"

	"flextwin/events"
)

// turns bounds how much of some heavy work runs at once, so that the writers keep their cores.
type turns chan struct{}

// take returns an error if all turns are taken. The work is named in the plural.
func (t turns) take(work string) error {
	select {
	case t <- struct{}{}:
		return nil
	default:
		return events.Overloadedf("%d %s are under way already", cap(t), work)
	}
}

// await is take for work that is short enough to queue for.
func (t turns) await(ctx context.Context) error {
	select {
	case t <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (t turns) release() { <-t }
