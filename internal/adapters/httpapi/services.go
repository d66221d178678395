package httpapi

import (
	"context"
	"net/http"

	"flextwin/events"
	"flextwin/internal/projections"
	"flextwin/internal/twin/engine"
	"flextwin/projections/audit"
)

type removal struct {
	OnID
	Commanding
}

func (a *api) serviceRoutes() {
	commandRoute[events.AddService, events.ServiceResult](a, created(post("service.add", "services", "Ask for a service")))
	commandRoute[events.ResizeService, events.ServiceResult](a, post("service.resize", "services/resize", "Give a service another rate or width"))
	route(a, operation(http.MethodDelete, "service.remove", "services/{id}", "Remove a service"), a.removeService)
	route(a, get("service.why", "services/{id}/why", "What has happened to a service, and why"), orBound(a.why, a.boundWhy))
}

func (a *api) removeService(ctx context.Context, in *removal) (events.ServiceResult, error) {
	return send[events.ServiceResult](ctx, a, in.Branch, &in.Commanding, &events.RemoveService{ID: in.ID})
}

// maxStory bounds a story's events. A longer one is read page by page from the audit.
const maxStory = 10_000

func (a *api) pastOf(ctx context.Context, in *OnID) (past projections.Past, err error) {
	b, err := a.Store.Branch(ctx, in.Branch)
	if err != nil {
		return past, err
	}
	past = projections.Past{Service: in.ID, Look: func(seq int64) (events.Event, error) { return a.Engine.Event(ctx, b, seq) }}
	if past.Records, err = a.Store.Audit(ctx, b, projections.Filter{Through: b.Seq, Service: in.ID, Limit: maxStory}); err == nil {
		past.Periods, err = a.Store.Periods(ctx, b, in.ID)
	}
	return past, err
}

func (a *api) why(ctx context.Context, in *OnID) (*audit.Story, error) {
	past, err := a.pastOf(ctx, in)
	if err != nil {
		return nil, err
	}
	if len(past.Records) == 0 {
		return nil, neverAsked(in.ID, in.Branch)
	}
	return projections.Tell(past)
}

// checkService fails unless a service was asked for at some time in a branch's history.
func (a *api) checkService(ctx context.Context, b *engine.Branch, id string) error {
	records, err := a.Store.Audit(ctx, b, projections.Filter{Through: b.Seq, Service: id, Limit: 1})
	if err == nil && len(records) == 0 {
		return neverAsked(id, b.Name)
	}
	return err
}

func neverAsked(service, branch string) error {
	return events.NotFoundf("no service %q was ever asked for on branch %s", service, branch)
}
