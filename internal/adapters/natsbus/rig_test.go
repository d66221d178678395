package natsbus

import (
	"context"
	"fmt"
	"os"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"flextwin/events"
	"flextwin/internal/adapters/localpg/pgtest"
	"flextwin/internal/adapters/postgres"
	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/twintest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

// patience is how long a test waits for what must happen.
const patience = time.Minute

var firstMoment = time.Date(2026, 3, 1, 0, 0, 0, 0, time.UTC)

// embed starts a NATS server for one test, which then runs in parallel.
func embed(t *testing.T) *Embedded {
	t.Parallel()
	server, err := Guard{}.Embed(t.TempDir(), "127.0.0.1:0", zerolog.Nop())
	twintest.Must(t, err)
	t.Cleanup(server.Stop)
	return server
}

func connectTo(t *testing.T, server *Embedded) *Bus {
	b, err := Connect(t.Context(), server.URL(), zerolog.Nop())
	twintest.Must(t, err)
	t.Cleanup(b.Close)
	return b
}

// member is one flextwin server: an engine on Postgres, which its peers reach over NATS.
type member struct {
	*Bus
	t      *testing.T
	store  *postgres.Store
	engine *engine.Engine
}

func startMember(t *testing.T, server *Embedded, database string) *member {
	store, err := postgres.Open(t.Context(), database)
	twintest.Must(t, err)
	t.Cleanup(store.Close)
	m := &member{Bus: connectTo(t, server), t: t, store: store}
	peers := m.Peers(store.ServerID())
	m.engine, err = engine.Start(t.Context(), engine.Config{
		Log: store, Peers: peers, Logger: zerolog.Nop(), Wall: time.Now, Clock: engine.Clock{Manual: true, Start: firstMoment},
	})
	twintest.Must(t, err)
	leave, err := peers.Attend(m.engine)
	twintest.Must(t, err)
	t.Cleanup(leave)
	t.Cleanup(m.engine.Close)
	return m
}

// withTriangle starts a lone member whose main has twintest.Triangle.
func withTriangle(t *testing.T) *member {
	m := startMember(t, embed(t), pgtest.NewDatabase(t))
	m.run(events.Main, &events.ImportTopology{Network: twintest.Triangle()})
	return m
}

func message(t *testing.T, c events.Command) events.Message {
	m, err := events.NewMessage("", "tester", c)
	twintest.Must(t, err)
	return m
}

// run carries out commands that must succeed.
func (m *member) run(branch string, commands ...events.Command) {
	m.t.Helper()
	for _, c := range commands {
		reply, err := m.engine.Send(m.t.Context(), branch, message(m.t, c))
		twintest.Must(m.t, err)
		twintest.Must(m.t, events.ParseReply(reply, &events.Ack{}))
	}
}

// own returns the events that a branch has not inherited.
func (m *member) own(branch string) []events.Record {
	b, err := m.store.Branch(m.t.Context(), branch)
	twintest.Must(m.t, err)
	records, err := m.store.Read(m.t.Context(), b, b.ForkSeq, b.Seq)
	twintest.Must(m.t, err)
	return records
}

// requests returns a history that asks for one slice many times.
func requests(count int, idPrefix string) *events.ImportHistory {
	history := &events.ImportHistory{}
	for i := range count {
		history.Rows = append(history.Rows, events.Row{Time: firstMoment, Action: events.ActionAdd, Request: twintest.Add(fmt.Sprint(idPrefix, i), 1).Request})
	}
	return history
}

// patient returns a context for a call that must not hang.
func patient(t *testing.T) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	t.Cleanup(cancel)
	return ctx
}

func receive[T any](t *testing.T, what string, from <-chan T) (value T) {
	t.Helper()
	select {
	case value = <-from:
	case <-time.After(patience):
		t.Fatalf("waited in vain for %s", what)
	}
	return value
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain until %s", what)
		}
	}
}
