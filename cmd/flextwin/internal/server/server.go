// Package server wires the engine to Postgres, NATS and HTTP, and runs them as one.
package server

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"

	"flextwin/internal/adapters/access"
	"flextwin/internal/adapters/localpg"
	"flextwin/internal/adapters/metrics"
	"flextwin/internal/adapters/natsbus"
	"flextwin/internal/adapters/postgres"
	"flextwin/internal/twin/engine"
	"flextwin/internal/wait"
)

// The pauses between a follower's rounds. Planners wait for the relay; nobody waits for the
// projections, because a query brings them up to date itself.
const (
	relayPause      = 25 * time.Millisecond
	projectionPause = 250 * time.Millisecond
)

// Config says where a server keeps its data and listens.
type Config struct {
	// Data is the folder of a private Postgres and an embedded NATS.
	Data string
	HTTP string
	// NATSListen is the embedded server's address; empty takes NATS's usual port if that is free.
	NATSListen string
	// Postgres and NATS are the URLs of outside servers, to use in place of private ones.
	Postgres, NATS string
	// TakeNATSFrom is the id of a log whose outside NATS this one is to have.
	TakeNATSFrom string
	Clock        engine.Clock
	Hardware     Hardware
	Domains      natsbus.Domains
	Access       Access
	Logger       zerolog.Logger
}

// Server is a running flextwin.
type Server struct {
	// URL, NATSURL and PostgresURL are where its parts are reached.
	URL, NATSURL, PostgresURL string

	Engine *engine.Engine
	Store  *postgres.Store
	Bus    *natsbus.Bus
	Gate   *access.Gate

	peers   *natsbus.Peers
	metrics *metrics.Metrics
	config  Config
	stops   []func() // in the order of starting
	failed  chan error
}

// Start returns once the server takes commands.
func Start(ctx context.Context, c Config) (*Server, error) {
	// The port comes first: it is the likeliest thing to be taken, and the quickest to try.
	listener, err := net.Listen("tcp", c.HTTP)
	if err != nil {
		return nil, fmt.Errorf("%w; choose another address with --http", err)
	}
	s := &Server{URL: c.Access.scheme() + listener.Addr().String(), config: c, failed: make(chan error, 2)}
	s.onStop(func() { _ = listener.Close() }) // closed already if it was served
	for _, start := range []func(context.Context) error{s.lockData, s.startPostgres, s.startGate, s.startNATS, s.claimNATS, s.startEngine} {
		if err := start(ctx); err != nil {
			s.Stop()
			return nil, err
		}
	}
	s.serveHTTP(listener)
	return s, nil
}

// Failed yields an error if a part of the server ends by itself.
func (s *Server) Failed() <-chan error { return s.failed }

// Stop finishes the requests that are under way, and then stops each part.
func (s *Server) Stop() {
	for _, stop := range slices.Backward(s.stops) {
		stop()
	}
	s.stops = nil
}

func (s *Server) onStop(stop func()) { s.stops = append(s.stops, stop) }

// lockData claims the data folder, if any part is kept there. Only its owner may look inside.
func (s *Server) lockData(context.Context) error {
	if s.config.Postgres != "" && s.config.NATS != "" {
		return nil
	}
	if err := os.MkdirAll(s.config.Data, 0o700); err != nil {
		return fmt.Errorf("%w; choose another folder with --data", err)
	}
	unlock, err := localpg.Lock(s.config.Data)
	if err != nil {
		return err
	}
	s.onStop(unlock)
	return markFolder(s.config.Data)
}

// background runs a task until the server stops.
func (s *Server) background(task func(context.Context)) {
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { task(ctx) })
	s.onStop(func() {
		cancel()
		running.Wait()
	})
}

func (s *Server) startPostgres(ctx context.Context) (err error) {
	if s.PostgresURL = s.config.Postgres; s.PostgresURL == "" {
		private, err := localpg.Start(ctx, filepath.Join(s.config.Data, "postgres"), s.config.Logger)
		if err != nil {
			return err
		}
		s.PostgresURL = private.URL()
		s.onStop(func() {
			if err := private.Stop(); err != nil {
				s.config.Logger.Error().Err(err).Msg("Postgres did not stop cleanly")
			}
		})
		s.background(func(ctx context.Context) { private.KeepAlive(ctx, s.config.Logger) })
	}
	if s.Store, err = postgres.Open(ctx, s.PostgresURL); err != nil {
		return err
	}
	s.onStop(s.Store.Close)
	if m := s.Store.Migration; m.From != 0 && m.From != m.To {
		s.config.Logger.Info().Uint("from", m.From).Uint("to", m.To).Msg("the database's schema is upgraded, and an earlier release can no longer open it")
	}
	return nil
}

func (s *Server) startNATS(ctx context.Context) (err error) {
	options, err := s.config.Access.NATS.Options(s.config.NATS)
	if err != nil {
		return err
	}
	if s.NATSURL = s.config.NATS; s.NATSURL == "" {
		dir := filepath.Join(s.config.Data, "nats")
		embedded, err := s.natsGuard().Embed(dir, cmp.Or(s.config.NATSListen, defaultNATSListen()), s.config.Logger)
		if err != nil {
			return err
		}
		s.onStop(embedded.Stop)
		s.background(func(ctx context.Context) { embedded.KeepAlive(ctx, s.config.Logger) })
		s.NATSURL, options = embedded.URL(), []nats.Option{embedded.InProcess()}
	}
	if s.Bus, err = natsbus.Connect(ctx, s.NATSURL, s.config.Logger, options...); err == nil {
		s.onStop(s.Bus.Close)
	}
	return err
}

// claimNATS comes before the engine, which must not be heard on another log's bus.
func (s *Server) claimNATS(ctx context.Context) error {
	if err := engine.CreateMain(ctx, s.Store, time.Now, s.config.Clock); err != nil {
		return fmt.Errorf("open main: %w", err)
	}
	s.background(func(ctx context.Context) {
		select {
		case err := <-s.Bus.Failed():
			s.failed <- err
		case <-ctx.Done():
		}
	})
	return s.Bus.Claim(ctx, natsbus.Owner{Log: s.Store, Embedded: s.config.NATS == "", TakeFrom: s.config.TakeNATSFrom})
}

func defaultNATSListen() string {
	const usual = "127.0.0.1:4222"
	probe, err := net.Listen("tcp", usual)
	if err != nil || probe.Close() != nil {
		return "127.0.0.1:0"
	}
	return usual
}

func (s *Server) startEngine(ctx context.Context) (err error) {
	s.peers = s.Bus.Peers(s.Store.ServerID())
	life, end := context.WithCancel(context.Background())
	s.onStop(end)
	var started atomic.Bool
	federation, err := s.Bus.Federation(life, s.config.Domains, func() bool { return started.Load() && s.Engine.Leads() })
	if err != nil {
		return err
	}
	s.Engine, err = engine.Start(ctx, engine.Config{
		Peers: s.peers, Broker: federation, BookingLead: 2 * (s.config.Hardware.Profile.Switch + s.config.Hardware.Profile.Tune),
		BookingBoot: s.config.Hardware.Profile.Boot,
		Log:         s.metrics.Log(s.Store), Logger: s.config.Logger, Wall: time.Now, Clock: s.config.Clock, Driven: s.config.Hardware.isDriven(),
	})
	if err != nil {
		return err
	}
	started.Store(true)
	leavePeers, err := s.peers.Attend(s.Engine)
	if err != nil {
		s.Engine.Close()
		return err
	}
	s.onStop(leavePeers)
	s.onStop(s.Engine.Close)

	listening := make(chan struct{}, 1)
	s.background(func(ctx context.Context) {
		s.Engine.Lead(ctx, func(term context.Context) { s.lead(term, listening) })
	})
	for s.Engine.Leads() {
		select {
		case <-listening:
			return nil
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(time.Second):
		}
	}
	return nil
}

// lead does what only one server may do, while this one holds main. It tells listening once
// commands over NATS are taken.
func (s *Server) lead(term context.Context, listening chan<- struct{}) {
	if err := s.Bus.Serve(term, s.Engine, s.natsDoor()); err != nil {
		s.config.Logger.Error().Err(err).Msg("cannot listen for commands on NATS")
		return
	}
	wait.Wake(listening)
	var tasks sync.WaitGroup
	tasks.Go(func() { s.Engine.Follow(term, "relay", relayPause, s.Bus.Relay(s.Store)) })
	tasks.Go(func() { s.Engine.Follow(term, "projections", projectionPause, s.Store.Project) })
	tasks.Go(func() { s.runHardware(engine.Reserved(term)) })
	tasks.Go(func() { s.Bus.RunPlanners(term, s.Engine) })
	tasks.Go(func() { s.Engine.ReactToOverdue(term) })
	tasks.Wait()
}
