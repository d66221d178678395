package httpapi

import (
	"context"
	"net/http"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"

	"flextwin/events"
	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/jobs"
)

// longRoutes gives each route whose work can take long its queue. A command is not among them: the engine
// makes a job of it, however it has come.
var longRoutes = map[string]jobs.Queue{
	"backup.restore": jobs.Replays, "projection.rebuild": jobs.Replays, "history.verify": jobs.Replays,

	"backup.create": jobs.Downloads, "history.export": jobs.Downloads,

	"audit.availability": jobs.Reports, "audit.outages": jobs.Reports, "audit.refusals": jobs.Reports,
	"history.series": jobs.Reports, "power.energy": jobs.Reports, "power.advise": jobs.Reports, "whatif.cuts": jobs.Reports,

	"audit.list": jobs.Lookups, "service.why": jobs.Lookups, "spectrum.show": jobs.Lookups,
	"history.marks": jobs.Lookups, "plan.list": jobs.Lookups, "plan.show": jobs.Lookups,

	// A search is turned away if too many run, since it may take an hour.
	"solve.run": jobs.Unqueued, "solve.stream": jobs.Unqueued, "solve.split": jobs.Unqueued, "mapping.solve": jobs.Unqueued,
}

// joinable has the routes that take no input but a command id, so that one job can serve a repeat too.
var joinable = map[string]bool{"backup.restore": true, "projection.rebuild": true}

func (a *api) jobRoutes() {
	route(a, get("job.list", "/v1/jobs", "The long work that is waiting or running, on all servers"),
		func(ctx context.Context, _ *struct{}) (engine.Activity, error) { return a.Engine.Activity(ctx), nil })
	route(a, operation(http.MethodDelete, "job.cancel", "/v1/jobs/{id}", "Stop a job, which then leaves nothing behind"),
		func(ctx context.Context, in *struct {
			Commanding
			ID string `path:"id"`
		}) (events.Ack, error) {
			return send[events.Ack](ctx, a, events.Main, &in.Commanding, &events.CancelJob{ID: in.ID})
		})
}

// exchange is a request and its reply, as a job needs them.
type exchange struct {
	spec    jobs.Spec
	isLong  bool
	control *http.ResponseController
}

type exchangeKey struct{}

func exchangeOf(ctx context.Context) *exchange { return ctx.Value(exchangeKey{}).(*exchange) }

// describeJob is the middleware that gives a request its exchange.
func (a *api) describeJob(ctx huma.Context, next func(huma.Context)) {
	r, w := humago.Unwrap(ctx)
	x := &exchange{control: http.NewResponseController(w)}
	x.spec = jobs.Spec{Kind: ctx.Operation().OperationID, Branch: r.PathValue("branch"), CommandID: r.Header.Get("Idempotency-Key")}
	x.spec.Queue, x.isLong = longRoutes[x.spec.Kind]
	if callOf(ctx.Context()).caller != nil {
		x.spec.Actor = actorOf(ctx.Context(), r.Header.Get("Flextwin-Actor"))
	}
	if x.spec.CommandID != "" && joinable[x.spec.Kind] {
		x.spec.Key = "/" + x.spec.Kind + " " + x.spec.CommandID // which no branch's name begins with
	}
	next(huma.WithValue(ctx, exchangeKey{}, x))
}

// asJob does a long route's work as a job, in its turn.
func asJob[Out any](ctx context.Context, a *api, work func(context.Context) (Out, error)) (out Out, err error) {
	job, joined, err := a.Engine.Jobs.Enter(ctx, exchangeOf(ctx).spec)
	if err != nil {
		return out, err
	}
	if joined {
		result, err := job.Result(ctx)
		out, _ = result.(Out)
		return out, err
	}
	// A job must end also if its work panics, as a stream does to break its connection.
	err = events.Unavailablef("job %s broke off", job.ID)
	defer func() { err = job.EndWith(out, err) }()
	if err := job.Begin(); err != nil {
		return out, err
	}
	return work(job.Attach(ctx))
}
