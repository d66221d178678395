// Package httpapi serves flextwin's HTTP API and its OpenAPI document. Commands go on over NATS,
// as any other client's do; queries are answered from the engine and the projections.
package httpapi

import (
	"context"
	"net/http"
	"runtime"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"
	"github.com/rs/zerolog"

	"flextwin/internal/adapters/access"
	"flextwin/internal/adapters/doctor"
	"flextwin/internal/adapters/metrics"
	"flextwin/internal/adapters/postgres"
	"flextwin/internal/adapters/wire"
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
	Driver wire.Asker
	// Controllers returns main's domains whose controllers are processes of their own, and whether each answers.
	Controllers func(context.Context) map[string]bool
	// Ready returns an error while commands cannot be committed.
	Ready func(context.Context) error

	Gate    *access.Gate
	Metrics *metrics.Metrics
	Examine func(context.Context) doctor.Report
	// Hosts is the names that the server goes by, beside localhost. AnyHost takes every name.
	Hosts   []string
	AnyHost bool
}

type api struct {
	Config
	huma   huma.API
	router *router
	// A search takes a core and much memory for minutes, and a query a core and a copy of a state for a moment.
	searches, queries turns
}

// New returns the API's handler.
func New(c Config) http.Handler { return newGuard(newAPI(c)) }

// newAPI registers the routes. Each needs its operation id in the table of package access.
func newAPI(c Config) *api {
	config := huma.DefaultConfig("flextwin", "1")
	config.Info.Description = "An event-sourced digital twin of elastic optical networks."
	// huma's docs page loads from another host, and its hook would add "$schema" to every reply.
	config.DocsPath, config.SchemasPath, config.CreateHooks = "", "", nil
	config.Components.Schemas = newSchemas()

	mux := newRouter()
	a := &api{Config: c, huma: humago.New(mux, config), router: mux, searches: make(turns, 2), queries: make(turns, max(4, runtime.GOMAXPROCS(0)))}
	for _, register := range []func(){
		a.serverRoutes, a.tokenRoutes, a.backupRoutes, a.jobRoutes, a.branchRoutes, a.commandRoutes,
		a.topologyRoutes, a.inServiceRoutes, a.linkRoutes, a.opticsRoutes, a.serviceRoutes, a.policyRoutes, a.planRoutes,
		a.stateRoutes, a.historyRoutes, a.auditRoutes, a.reportRoutes, a.timelineRoutes, a.liveRoutes, a.whatIfRoutes,
		a.bookingRoutes, a.multicastRoutes, a.vnetRoutes, a.ipRoutes, a.powerRoutes, a.domainRoutes, a.mappingRoutes,
		a.solveRoutes, a.hardwareRoutes, a.restconfRoutes, a.describeEvents, a.describeVersion,
	} {
		register()
	}
	mux.name(a.huma.OpenAPI())
	return a
}
