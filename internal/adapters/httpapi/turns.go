package httpapi

import (
	"context"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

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

// inTurn bounds the work of a route: a long one is a job, and a query of a branch's state waits for a turn.
// A command needs none, since it waits for its writer.
func inTurn[Out any](ctx context.Context, a *api, op huma.Operation, work func(context.Context) (Out, error)) (out Out, err error) {
	switch x := exchangeOf(ctx); {
	case x.isLong:
		return asJob(ctx, a, work)
	case op.Method == http.MethodGet && x.spec.Branch != "":
		if err := a.queries.await(ctx); err != nil {
			return out, err
		}
		defer a.queries.release()
	}
	return work(ctx)
}
