package server_test

import (
	"bytes"
	"context"
	"fmt"
	"net"
	"net/http"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"github.com/rs/zerolog"

	"flextwin/cmd/flextwin/internal/server"
	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/adapters/doctor"
	"flextwin/internal/adapters/natsbus"
	"flextwin/internal/twin/twintest"
)

// installedNATS runs the system's own, which on Debian 12 is the oldest that will do.
func installedNATS(t *testing.T) string {
	port := servertest.FreePort(t)
	servertest.RunProgram(t, port, "nats-server", "--jetstream", "--store_dir", t.TempDir(), "--addr", "127.0.0.1", "--port", strconv.Itoa(port))
	return fmt.Sprint("nats://127.0.0.1:", port)
}

// wantWork has a worker, which stays until the test ends, answer a task each time that the result is called.
func wantWork(t *testing.T, url string) func() {
	queue, err := natsbus.OpenQueue(t.Context(), url, zerolog.Nop())
	twintest.Must(t, err)
	t.Cleanup(queue.Close)
	go func() {
		_ = queue.Work(t.Context(), 1, func(_ string, input []byte) (natsbus.Task, error) {
			return func(context.Context, []byte) ([]byte, error) { return input, nil }, nil
		})
	}()
	return func() {
		t.Helper()
		ctx, cancel := context.WithTimeout(t.Context(), servertest.Patience)
		defer cancel()
		job, err := queue.Post(ctx, "echo", []byte("input"))
		twintest.Must(t, err)
		defer job.Close()
		result, err := job.Do(ctx, nil)
		twintest.Must(t, err)
		twintest.Same(t, "the task's result", string(result), "input")
	}
}

func TestEachKindOfNATSCarriesEverything(t *testing.T) {
	t.Parallel()
	account := func(limits string) func(*testing.T) string {
		return func(t *testing.T) string {
			return servertest.StartNATS(t, `accounts { A { users: [{user: a}], jetstream { `+limits+` } } }, no_auth_user: a`).URL
		}
	}
	for name, start := range map[string]func(*testing.T) string{
		"the installed one": installedNATS,
		"a leaf node": func(t *testing.T) string {
			port := servertest.FreePort(t)
			hub := servertest.StartNATS(t, fmt.Sprintf(`leafnodes { listen: "127.0.0.1:%d" }`, port))
			twintest.Must(t, hub.DisableJetStream())
			return servertest.StartNATS(t, fmt.Sprintf(`server_name: leaf, leafnodes { remotes: [{url: "nats://127.0.0.1:%d"}] }`, port)).URL
		},
		"a small account that requires sizes": account(`max_bytes_required: true, max_file: 20MB`),
		"an account with small streams":       account(`max_bytes_required: true, disk_max_stream_bytes: 4MB, max_ack_pending: 10`),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			url := start(t)
			s := servertest.Start(t, func(c *server.Config) { c.NATS = url })
			main := s.On(t, events.Main)
			main.Run(&events.ImportTopology{Network: twintest.Triangle()}, twintest.Add("s", 2))
			wantRestoration(t, s)
			main.Fork("gone").Run(twintest.Add("x", 1))
			wantFeed(t, s, "gone")
			main.Run(&events.DeleteBranch{Name: "gone"}, &events.CreateBranch{Name: "gone"})
			s.On(t, "gone").Run(twintest.Add("y", 1))
			wantFeed(t, s, "gone")
			wantWork(t, url)()

			large := bytes.Repeat([]byte("x"), 3<<19)
			twintest.Must(t, s.Bus.Listen(t.Context(), "size", func(body []byte, reply func([]byte)) { reply(fmt.Append(nil, len(body))) }))
			size, err := s.Bus.Ask(t.Context(), "size", large)
			twintest.Must(t, err)
			twintest.Same(t, "the size of a parcel", string(size), strconv.Itoa(len(large)))

			var r doctor.Report
			twintest.Must(t, main.Call(t.Context(), http.MethodGet, "/v1/doctor", nil, nil, &r))
			if text := fmt.Sprint(r); !r.IsHealthy() || strings.Contains(text, "replicas") {
				t.Error(text)
			}
		})
	}
}

func TestANATSThatIsTooOldIsRefused(t *testing.T) {
	t.Parallel()
	old, err := net.Listen("tcp", "127.0.0.1:0")
	twintest.Must(t, err)
	defer old.Close()
	go func() {
		if conn, err := old.Accept(); err == nil {
			fmt.Fprint(conn, "INFO {\"version\":\"2.8.4\"}\r\n")
			_, _ = conn.Read(make([]byte, 1024))
			fmt.Fprint(conn, "PONG\r\n")
			context.AfterFunc(t.Context(), func() { conn.Close() })
		}
	}()
	wantNoStart(t, servertest.Config(t, func(c *server.Config) { c.NATS = old.Addr().String() }), "version 2.8.4, and flextwin needs NATS 2.9")
}

func TestConnectionsOutlastRefusalsOfTheirCredentials(t *testing.T) {
	t.Parallel()
	const users = `authorization { users: [{user: twin, password: x}] }`
	bus := servertest.StartNATS(t, users)
	s := servertest.Start(t, as(bus, "twin"))
	s.On(t, events.Main).Run(&events.ImportTopology{Network: twintest.Triangle()}, twintest.Add("s", 2))
	s.NATS.Close()
	work := wantWork(t, s.Config.NATS)
	devices, err := natsbus.Join(s.Config.NATS, "flextwin emulate", zerolog.Nop())
	twintest.Must(t, err)
	defer devices.Close()

	bus.Restart(strings.Replace(users, "twin", "other", 1))
	servertest.Eventually(t, "each of the three has been refused twice", func() bool {
		count, err := bus.Varz(nil)
		return err == nil && count.TotalConnections >= 6 && count.Connections == 0
	})
	if err := s.Bus.Ping(); err == nil || !strings.Contains(err.Error(), "credentials") {
		t.Errorf("the server says %v", err)
	}
	bus.Restart(users)
	wantRestoration(t, s)
	servertest.Eventually(t, "the devices are back", func() bool { return devices.Ping() == nil })
	work()
}

// Package natsbus tries each kind of limit. These are the cases that take a whole server.
func TestWhatHasLeftTheStreamIsNotPublishedAgain(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct{ installed, from010 bool }{
		"on the installed NATS": {installed: true},
		"before an upgrade":     {from010: true},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			// With no devices, nothing is logged but what the test asks for.
			s := servertest.Start(t, func(config *server.Config) {
				config.Hardware.Devices = server.NoDevices
				if c.installed {
					config.NATS = installedNATS(t)
				}
			})
			s.On(t, events.Main).Run(&events.ImportTopology{Network: twintest.Triangle()})
			s.On(t, events.Main).Fork("quiet").Run(twintest.Add("q", 1))
			wantFeed(t, s, "quiet")
			s.On(t, events.Main).Run(twintest.Add("s", 1), twintest.Cut())
			head := int64(len(wantFeed(t, s, events.Main)))
			published := stream(t, s).CachedInfo().State.LastSeq
			js, err := jetstream.New(s.NATS)
			twintest.Must(t, err)
			config := stream(t, s).CachedInfo().Config
			config.MaxAge, config.Duplicates = 200*time.Millisecond, 100*time.Millisecond
			_, err = js.UpdateStream(t.Context(), config)
			twintest.Must(t, err)
			servertest.Eventually(t, "the messages have gone", func() bool { return stream(t, s).CachedInfo().State.Msgs < 3 })
			servertest.Eventually(t, "main has no lag", func() bool {
				relayed, err := s.Bus.Relayed(t.Context(), events.Main)
				return err == nil && relayed == head
			})
			if c.from010 {
				deleteStream(t, s, "FLEXTWIN_NOTES")
			}

			s.Restart()
			s.On(t, "quiet").Run(&events.SetPolicy{Policy: events.Settings{"k": "2"}})
			servertest.Eventually(t, "the new event is relayed", func() bool {
				relayed, _ := s.Bus.Relayed(t.Context(), "quiet")
				return relayed == s.On(t, "quiet").View("").Seq
			})
			twintest.Same(t, "the messages so far", stream(t, s).CachedInfo().State.LastSeq, published+1)
		})
	}
}

func TestPlannersHearOfCutsOnAConsumerThat010HasLeft(t *testing.T) {
	t.Parallel()
	s := servertest.Start(t, func(c *server.Config) { c.NATS = installedNATS(t) })
	s.On(t, events.Main).Run(&events.ImportTopology{Network: twintest.Triangle()}, twintest.Add("s", 2))
	s.Server.Stop()
	_ = stream(t, s).DeleteConsumer(t.Context(), "planners") // it may not have been made yet
	// NATS 2.9 has dropped the filters that it was asked for.
	_, err := stream(t, s).CreateConsumer(t.Context(), jetstream.ConsumerConfig{Durable: "planners", MaxAckPending: 1})
	twintest.Must(t, err)
	s.Restart()
	planners := func(what string, holds func(*jetstream.ConsumerInfo) bool) {
		servertest.Eventually(t, what, func() bool {
			consumer, err := stream(t, s).Consumer(t.Context(), "planners")
			return err == nil && holds(consumer.CachedInfo())
		})
	}
	planners("the consumer has its filter", func(c *jetstream.ConsumerInfo) bool { return c.Config.FilterSubject != "" })
	wantRestoration(t, s)
	planners("the cut has come that way", func(c *jetstream.ConsumerInfo) bool { return c.AckFloor.Consumer > 0 })
}
