package server

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"log"
	"net"
	"net/http"
	"time"

	"flextwin/internal/adapters/httpapi"
	"flextwin/internal/adapters/metrics"
)

// drainLimit is how long a server that stops waits for the requests that are under way.
const drainLimit = 5 * time.Second

func (s *Server) serveHTTP(listener net.Listener) {
	s.metrics.Watch(metrics.Sources{Ready: s.ready, Lags: s.Store.Lags, Relayed: s.Bus.Relayed, State: s.Engine.State, Stalls: s.Engine.Stalls, Jobs: s.Engine.Jobs.List})
	if config := s.config.Access.tlsConfig(); config != nil {
		config.NextProtos = []string{"h2", "http/1.1"}
		listener = tls.NewListener(listener, config)
	}
	web := &http.Server{
		Handler: s.api(), ErrorLog: log.New(s.config.Logger.With().Str("level", "warn").Str("part", "http").Logger(), "", 0),
		ReadHeaderTimeout: 10 * time.Second, IdleTimeout: 2 * time.Minute, MaxHeaderBytes: 64 << 10,
	}
	go func() { s.failed <- web.Serve(listener) }()
	s.onStop(func() {
		ctx, cancel := context.WithTimeout(context.Background(), drainLimit)
		defer cancel()
		if web.Shutdown(ctx) != nil {
			_ = web.Close() // its listener is closed already
		}
	})
}

func (s *Server) api() http.Handler {
	hosts := s.config.Access.Hosts
	ownName, _, _ := net.SplitHostPort(s.config.HTTP)
	return httpapi.New(httpapi.Config{
		Engine: s.Engine, Store: s.Store, Sender: s.metrics.Sender(s.peers), Logger: s.config.Logger, Info: s.info(),
		Driver: s.Bus, Controllers: s.controllers, Ready: s.ready, Gate: s.Gate, Metrics: s.metrics, Examine: s.examine,
		// Beyond loopback there are tokens, which a page on a rebound name does not have.
		Hosts: append([]string{cmp.Or(ownName, "localhost")}, hosts...), AnyHost: len(hosts) == 0 && !isLoopback(s.config.HTTP),
	})
}

func (s *Server) ready(ctx context.Context) error {
	return errors.Join(s.Engine.Ready(ctx), s.Bus.Ping())
}

func (s *Server) info() httpapi.Info {
	info := httpapi.Info{Clock: "wall", Speed: s.config.Clock.Speed}
	if s.config.Clock.Manual {
		info = httpapi.Info{Clock: "manual"}
	}
	// Outside servers' URLs may hold passwords.
	if s.config.NATS == "" {
		info.NATS = s.NATSURL
	}
	if s.config.Postgres == "" {
		info.Postgres = s.PostgresURL
	}
	return info
}
