// Package httpapi serves flextwin's HTTP API and its OpenAPI document. Commands go on over NATS,
// as any other client's do; queries are answered from the engine and the projections.
package httpapi

import (
	"context"
	"net/http"
	"reflect"
	"sync/atomic"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"
	"github.com/rs/zerolog"

	"flextwin/events"
	"flextwin/internal/adapters/access"
	"flextwin/internal/adapters/doctor"
	"flextwin/internal/adapters/hardware"
	"flextwin/internal/adapters/metrics"
	"flextwin/internal/adapters/postgres"
	"flextwin/internal/twin/engine"
)

// Config is what the API is served from.
type Config struct {
	Engine *engine.Engine
	Store  *postgres.Store
	Sender engine.Sender
	Logger zerolog.Logger
	Info   Info
	// Driver reaches the driver of main's devices.
	Driver hardware.Asker
	// Ready returns an error while commands cannot be committed.
	Ready func(context.Context) error

	Gate    *access.Gate
	Metrics *metrics.Metrics
	Examine func(context.Context) doctor.Report
	// Hosts is the names that the server goes by, beside localhost. AnyHost takes every name.
	Hosts   []string
	AnyHost bool
}

// Info describes a server.
type Info struct {
	// NATS is where clients reach an embedded NATS server.
	NATS  string  `json:"nats,omitempty"`
	Clock string  `json:"clock"`
	Speed float64 `json:"speed"`
	// Postgres is the URL of a private database, for psql on the server's machine. Only admins see it.
	Postgres string `json:"postgres,omitempty"`
}

type api struct {
	Config
	// cutting counts the rankings of cuts that are under way.
	cutting atomic.Int32
	huma    huma.API
	router  *router
}

// New returns the API's handler.
func New(c Config) http.Handler { return newAPI(c).guarded() }

// subjectRoutes is added to by each subject's file, from an init function.
var subjectRoutes []func(*api)

// newAPI registers the routes. Each needs its operation id in the table in adapters/access/roles.go.
func newAPI(c Config) *api {
	config := huma.DefaultConfig("flextwin", "1")
	config.Info.Description = "An event-sourced digital twin of elastic optical networks."
	// huma's docs page loads from another host, and its hook would add "$schema" to every reply.
	config.DocsPath, config.SchemasPath, config.CreateHooks = "", "", nil
	config.Components.Schemas = huma.NewMapRegistry("#/components/schemas/", schemaNamer())
	config.Components.Schemas.RegisterTypeAlias(reflect.TypeFor[events.Setting](), reflect.TypeFor[textOrNumber]())
	config.Components.Schemas.RegisterTypeAlias(reflect.TypeFor[events.Point](), reflect.TypeFor[textOrNumber]())

	mux := newRouter()
	a := &api{Config: c, huma: humago.New(mux, config), router: mux}
	a.healthRoutes()
	a.accessRoutes()
	a.commandRoutes()
	a.planRoutes()
	a.opticsRoutes()
	a.fileRoutes()
	a.restconfRoutes()
	a.branchRoutes()
	a.stateRoutes()
	a.auditRoutes()
	a.reportRoutes()
	a.whatIfRoutes()
	a.streamRoutes()
	a.eventSchemas()
	a.hardwareRoutes()
	for _, register := range subjectRoutes {
		register(a)
	}
	if _, served := mux.routes["GET /{$}"]; !served {
		mux.handleAs("page", "GET /{$}", http.RedirectHandler("/openapi.json", http.StatusFound))
	}
	mux.name(a.huma.OpenAPI())
	return a
}

type textOrNumber struct{}

func (textOrNumber) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{OneOf: []*huma.Schema{{Type: huma.TypeString}, {Type: huma.TypeInteger}}}
}

const branchPath = "/v1/branches/{branch}"

// OnBranch is the input of every route under branchPath. huma reads only exported embedded types.
type OnBranch struct {
	Branch string `path:"branch" example:"main"`
}

type output[T any] struct{ Body T }

// route registers a handler whose result is the reply's body.
func route[In, Out any](a *api, op huma.Operation, handle func(context.Context, *In) (Out, error)) {
	checkNumbers := finiteQuery[In]()
	huma.Register(a.huma, op, func(ctx context.Context, in *In) (*output[Out], error) {
		if err := checkNumbers(in); err != nil {
			return nil, a.problem(ctx, op.OperationID, err)
		}
		out, err := handle(ctx, in)
		if err != nil {
			return nil, a.problem(ctx, op.OperationID, err)
		}
		return &output[Out]{out}, nil
	})
}

func operation(id, method, path, summary string) huma.Operation {
	return huma.Operation{OperationID: id, Method: method, Path: path, Summary: summary}
}

func get(id, path, summary string) huma.Operation {
	return operation(id, http.MethodGet, branchPath+path, summary)
}

func created(op huma.Operation) huma.Operation {
	op.DefaultStatus = http.StatusCreated
	return op
}

func (a *api) healthRoutes() {
	type health struct {
		Status events.Status `json:"status"`
	}
	route(a, operation("healthz", http.MethodGet, "/healthz", "Whether the server is alive"),
		func(context.Context, *struct{}) (health, error) { return health{events.StatusOK}, nil })
	route(a, operation("readyz", http.MethodGet, "/readyz", "Whether the server can commit commands"),
		func(ctx context.Context, _ *struct{}) (health, error) {
			if err := a.Ready(ctx); err != nil {
				return health{}, events.Unavailablef("%v", err)
			}
			return health{events.StatusOK}, nil
		})
	route(a, operation("server", http.MethodGet, "/v1/server", "The server's clock, and where its NATS and Postgres are"), a.info)
}
