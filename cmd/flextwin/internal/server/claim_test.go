package server_test

import (
	"bytes"
	"fmt"
	"os"
	"strings"
	"sync"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"flextwin/cmd/flextwin/internal/server"
	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/adapters/doctor"
	"flextwin/internal/adapters/localpg/pgtest"
	"flextwin/internal/twin/twintest"
)

// onOutsideNATS starts a server whose main has a triangle and a service, and has been relayed.
func onOutsideNATS(t *testing.T) (*servertest.NATS, *servertest.Server) {
	t.Parallel()
	bus := servertest.StartNATS(t, "")
	s := servertest.Start(t, bus.Use)
	s.On(t, events.Main).Run(&events.ImportTopology{Network: twintest.Triangle()}, twintest.Add("s", 2))
	wantFeed(t, s, events.Main)
	return bus, s
}

func wantNoStart(t *testing.T, c server.Config, words string) {
	t.Helper()
	s, err := server.Start(t.Context(), c)
	if err == nil {
		s.Stop()
	}
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Fatalf("the start gave %v, want %q", err, words)
	}
}

func logID(t *testing.T, s *servertest.Server) string {
	t.Helper()
	identity, err := s.Store.Identity(t.Context())
	twintest.Must(t, err)
	return identity.ID
}

func deleteStream(t *testing.T, s *servertest.Server, name string) {
	t.Helper()
	js, err := jetstream.New(s.NATS)
	twintest.Must(t, err)
	twintest.Must(t, js.DeleteStream(t.Context(), name))
}

// stopAs010 stops a server, and leaves NATS as release 0.1.0 would have, with no notes.
func stopAs010(t *testing.T, s *servertest.Server) {
	t.Helper()
	s.Server.Stop()
	deleteStream(t, s, "FLEXTWIN_NOTES")
}

// restored returns the configuration of a new log that has s's backup.
func restored(t *testing.T, s *servertest.Server) func(*server.Config) {
	t.Helper()
	var backup bytes.Buffer
	twintest.Must(t, s.Store.Backup(t.Context(), &backup))
	into := servertest.Start(t, func(c *server.Config) { c.Hardware.Devices = server.NoDevices })
	_, err := into.Store.Restore(t.Context(), &backup)
	twintest.Must(t, err)
	into.Stop()
	return func(c *server.Config) { c.Postgres = into.Config.Postgres }
}

func TestABusBelongsToOneLog(t *testing.T) {
	bus, first := onOutsideNATS(t)
	id, other := logID(t, first), servertest.Config(t, bus.Use)
	wantNoStart(t, other, "in use by a server of the log "+id)
	for database, healthy := range map[string]bool{first.Config.Postgres: true, other.Postgres: false, pgtest.NewDatabase(t): false} {
		var r doctor.Report
		r.Postgres(t.Context(), database)
		r.NATS(t.Context(), first.Bus)
		twintest.Same(t, fmt.Sprint("the health in ", r.Findings), r.IsHealthy(), healthy)
	}
	other.TakeNATSFrom = id
	wantNoStart(t, other, "in use by a server of the log "+id)

	fellow := servertest.Start(t, bus.Use, func(c *server.Config) { c.Postgres = first.Config.Postgres })
	fellow.On(t, events.Main).Run(twintest.Cut())
	wantFeed(t, first, events.Main)
	fellow.Stop()
	first.Stop()

	other.TakeNATSFrom = "another"
	wantNoStart(t, other, "--nats-take-from "+id)
	other.TakeNATSFrom = id
	second := servertest.Start(t, func(c *server.Config) { *c = other })
	second.On(t, events.Main).Run(&events.ImportTopology{Network: twintest.Triangle()})
	wantFeed(t, second, events.Main)
	wantNoStart(t, first.Config, "in use by a server of the log "+logID(t, second))
}

func TestOfEmptyTwinsThatStartAtOnceOneGetsTheBus(t *testing.T) {
	t.Parallel()
	bus := servertest.StartNATS(t, "")
	var starting sync.WaitGroup
	started := make(chan *server.Server, 3)
	for _, c := range []server.Config{servertest.Config(t, bus.Use), servertest.Config(t, bus.Use), servertest.Config(t, bus.Use)} {
		starting.Go(func() {
			if s, err := server.Start(t.Context(), c); err == nil {
				t.Cleanup(s.Stop)
				started <- s
			} else if !strings.Contains(err.Error(), "belongs to another log") {
				t.Error(err)
			}
		})
	}
	starting.Wait()
	twintest.Same(t, "the servers that run", len(started), 1)
}

func TestACopyGetsTheBusOnceTheOriginalHasStopped(t *testing.T) {
	t.Parallel()
	for name, copyOf := range map[string]func(*testing.T, *servertest.Server) func(*server.Config){
		"a backup": restored,
		"the database": func(t *testing.T, s *servertest.Server) func(*server.Config) {
			s.Stop()
			defer s.Restart()
			database := pgtest.CopyDatabase(t, s.Config.Postgres)
			return func(c *server.Config) { c.Postgres = database }
		},
	} {
		t.Run(name, func(t *testing.T) {
			bus, original := onOutsideNATS(t)
			earlier := copyOf(t, original)
			original.On(t, events.Main).Run(twintest.Add("lost", 1))
			wantFeed(t, original, events.Main)
			wantNoStart(t, servertest.Config(t, bus.Use, earlier), "in use by a server")
			original.Stop()

			// By the time that it comes to the bus, other events have the numbers of the lost ones.
			s := servertest.Start(t, earlier)
			s.On(t, events.Main).Run(twintest.Add("new", 1), twintest.Add("newer", 1))
			bus.Use(&s.Config)
			s.Restart()
			wantFeed(t, s, events.Main)
		})
	}
}

func TestABusWithNoNotesIsKnownByItsEvents(t *testing.T) {
	bus, s := onOutsideNATS(t)
	id, earlier := logID(t, s), restored(t, s)
	s.On(t, events.Main).Run(twintest.Add("later", 1))
	wantFeed(t, s, events.Main)
	stopAs010(t, s)
	wantNoStart(t, servertest.Config(t, bus.Use), "--nats-take-from "+id)
	s.Restart()
	wantFeed(t, s, events.Main)
	stopAs010(t, s)
	wantFeed(t, servertest.Start(t, bus.Use, earlier), events.Main)
}

func TestAServerThatObjectsToNothingIsKnownByItsAnswers(t *testing.T) {
	t.Parallel()
	bus := servertest.StartNATS(t, "")
	old, err := nats.Connect(bus.URL)
	twintest.Must(t, err)
	defer old.Close()
	_, err = old.Subscribe("flextwin.cmd.>", func(msg *nats.Msg) { _ = msg.Respond([]byte(`{"status":"invalid"}`)) })
	twintest.Must(t, err)
	wantNoStart(t, servertest.Config(t, bus.Use), "in use by a server that takes commands")
}

func TestARunningTwinKeepsABusThatHasLostItsData(t *testing.T) {
	bus, s := onOutsideNATS(t)
	other := servertest.Config(t, bus.Use)
	bus.Stop()
	twintest.Must(t, os.RemoveAll(bus.Store))
	bus.Restart("")
	wantNoStart(t, other, "belongs to another log")
	wantRestoration(t, s)
}

func TestATwinWhoseBusWasTakenMeanwhileHearsNothingAndEnds(t *testing.T) {
	t.Parallel()
	const users = `authorization { users: [{user: second, password: x}, {user: first, password: x}] }`
	bus := servertest.StartNATS(t, users)
	first := servertest.Start(t, as(bus, "first"))
	first.On(t, events.Main).Run(&events.ImportTopology{Network: twintest.Triangle()}, twintest.Add("s", 2))
	bus.Restart(strings.Replace(users, "first", "nobody", 1))
	second := servertest.Start(t, as(bus, "second"), func(c *server.Config) { c.TakeNATSFrom = logID(t, first) })
	second.On(t, events.Main).Run(&events.ImportTopology{Network: twintest.Triangle()}, twintest.Add("s", 2))
	before := first.On(t, events.Main).View("").Seq

	bus.Restart(users)
	servertest.Eventually(t, "the first server has failed", func() bool {
		twintest.Must(t, second.NATS.Publish("flextwin.cmd.main", []byte(`{"type":"link.fail","data":{"a":"A","b":"B"}}`)))
		return len(first.Failed()) > 0
	})
	if err := <-first.Failed(); !strings.Contains(err.Error(), "belongs to another log") {
		t.Error(err)
	}
	twintest.Same(t, "the first log's last event", first.On(t, events.Main).View("").Seq, before)
	servertest.Eventually(t, "the second has the cut", func() bool { return !second.On(t, events.Main).View("").Links[0].Up })
	twintest.Same(t, "the second server's failures", len(second.Failed()), 0)
}

func as(bus *servertest.NATS, user string) func(*server.Config) {
	return func(c *server.Config) { c.NATS = strings.Replace(bus.URL, "//", "//"+user+":x@", 1) }
}

func TestAnEmbeddedNATSServesTheNextDatabase(t *testing.T) {
	s := withTriangle(t)
	s.On(t, events.Main).Run(twintest.Add("old", 1))
	wantFeed(t, s, events.Main)
	s.Config.Postgres = pgtest.NewDatabase(t)
	s.Restart()
	s.On(t, events.Main).Run(&events.ImportTopology{Network: twintest.Triangle()})
	wantFeed(t, s, events.Main)
	wantNoStart(t, servertest.Config(t, func(c *server.Config) { c.NATS = s.NATSURL }), "in use by a server")
}

// wantRestoration cuts the link under the first service, once the server is ready, and waits for the detour.
func wantRestoration(t *testing.T, s *servertest.Server) {
	t.Helper()
	main := s.On(t, events.Main)
	main.NoWait = true
	servertest.Eventually(t, "the server is on NATS", func() bool { return s.Bus.Ping() == nil })
	main.Run(twintest.Cut())
	servertest.Eventually(t, "the service is restored", func() bool {
		lit := main.View("").Lightpaths[0]
		return len(lit.Route) == 3 && lit.Status == events.Up
	})
}
