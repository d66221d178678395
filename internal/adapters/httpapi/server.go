package httpapi

import (
	"context"
	"net"
	"net/url"

	"flextwin/events"
	"flextwin/internal/adapters/access"
	"flextwin/internal/adapters/doctor"
	"flextwin/internal/adapters/page"
)

// Info describes a server.
type Info struct {
	// NATS is where clients reach an embedded NATS server.
	NATS  string  `json:"nats,omitempty"`
	Clock string  `json:"clock"`
	Speed float64 `json:"speed"`
	// Postgres is the URL of a private database, for psql on the server's machine. Only admins see it.
	Postgres string `json:"postgres,omitempty"`
}

type health struct {
	Status events.Status `json:"status"`
}

func (a *api) serverRoutes() {
	route(a, get("server.alive", "/healthz", "Whether the server is alive"),
		func(context.Context, *struct{}) (health, error) { return health{events.StatusOK}, nil })
	route(a, get("server.ready", "/readyz", "Whether the server can commit commands"), a.ready)
	route(a, get("server.show", "/v1/server", "The server's clock, and where its NATS and Postgres are"), a.info)
	route(a, get("server.doctor", "/v1/doctor", "What is wrong with the server's set-up, and what to do"),
		func(ctx context.Context, _ *struct{}) (doctor.Report, error) { return a.Examine(ctx), nil })
	a.router.handleAs("server.metrics", "GET /metrics", a.Metrics.Handler())
	a.router.handleAs("server.page", "GET /{$}", page.Handler())
	a.router.handleAs("server.page", "GET "+page.Prefix, page.Handler())
}

func (a *api) ready(ctx context.Context, _ *struct{}) (health, error) {
	if err := a.Ready(ctx); err != nil {
		return health{}, events.Unavailablef("%v", err)
	}
	return health{events.StatusOK}, nil
}

// info returns what a caller may know of the server.
func (a *api) info(ctx context.Context, _ *struct{}) (Info, error) {
	info, c := a.Info, callOf(ctx)
	if c.caller.May(access.SeeDatabase) != nil {
		info.Postgres = ""
	}
	// NATS on every address is best reached by the name that has led to HTTP.
	if u, err := url.Parse(info.NATS); err == nil && net.ParseIP(u.Hostname()).IsUnspecified() {
		u.Host = net.JoinHostPort(c.host, u.Port())
		info.NATS = u.String()
	}
	return info, nil
}
