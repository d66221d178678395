package engine_test

import (
	"context"
	"fmt"
	"os"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/rs/zerolog"

	"flextwin/events"
	"flextwin/internal/adapters/localpg/pgtest"
	"flextwin/internal/adapters/postgres"
	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/twintest"
)

func TestMain(m *testing.M) { os.Exit(pgtest.Main(m)) }

var epoch = time.Date(2026, 3, 1, 0, 0, 0, 0, time.UTC)

// rig is an engine on a database of its own, with a wall clock that the test moves.
type rig struct {
	*engine.Engine
	t       *testing.T
	url     string
	store   *postgres.Store
	config  engine.Config
	elapsed atomic.Int64
}

// newRig starts an engine whose main has twintest.Triangle.
func newRig(t *testing.T, clock engine.Clock) *rig {
	t.Parallel()
	r := &rig{t: t, url: pgtest.NewDatabase(t)}
	var err error
	r.store, err = postgres.Open(t.Context(), r.url)
	twintest.Must(t, err)
	t.Cleanup(r.store.Close)
	r.config = engine.Config{Log: r.store, Logger: zerolog.Nop(), Clock: clock, Wall: func() time.Time {
		return epoch.Add(time.Duration(r.elapsed.Load()))
	}}
	r.Engine = r.start()
	r.do(events.Main, &events.ImportTopology{Network: twintest.Triangle()})
	return r
}

var manual = engine.Clock{Manual: true}

func (r *rig) start() *engine.Engine {
	e, err := engine.Start(r.t.Context(), r.config)
	twintest.Must(r.t, err)
	r.t.Cleanup(e.Close)
	return e
}

func (r *rig) restart() {
	r.Close()
	r.Engine = r.start()
}

func (r *rig) pass(d time.Duration) { r.elapsed.Add(int64(d)) }

// submit returns the channel on which a command's reply will come.
func (r *rig) submit(branch, id string, c events.Command) <-chan string {
	m, err := events.NewMessage(id, "test", c)
	twintest.Must(r.t, err)
	reply := make(chan string, 1)
	r.Submit(branch, m, func(raw []byte) { reply <- string(raw) })
	return reply
}

func problem(reply string) error { return events.ParseReply([]byte(reply), &events.Ack{}) }

func (r *rig) do(branch string, commands ...events.Command) {
	r.t.Helper()
	for _, c := range commands {
		twintest.Must(r.t, problem(<-r.submit(branch, "", c)))
	}
}

func (r *rig) wantProblem(reply string, status events.Status, text string) {
	r.t.Helper()
	if err := problem(reply); err == nil || events.AsProblem(err).Status != status || !strings.Contains(err.Error(), text) {
		r.t.Fatalf("got %s, want %s with %q", reply, status, text)
	}
}

func (r *rig) state(branch string, at events.Point) *state.Reader {
	r.t.Helper()
	s, err := r.State(r.t.Context(), branch, at)
	twintest.Must(r.t, err)
	return s
}

func (r *rig) wantServices(branch string, at events.Point, want string) {
	r.t.Helper()
	twintest.Same(r.t, fmt.Sprintf("the services of %s at %q", branch, at), strings.Join(state.IDs(r.state(branch, at).Services()), " "), want)
}

func (r *rig) branch(name string) *engine.Branch {
	r.t.Helper()
	b, err := r.store.Branch(r.t.Context(), name)
	twintest.Must(r.t, err)
	return b
}

func (r *rig) verify(branch string, noted *events.Hash) *engine.Verification {
	r.t.Helper()
	v, err := r.Verify(r.t.Context(), branch, noted)
	twintest.Must(r.t, err)
	return v
}

// sql changes the database behind the engine's back.
func (r *rig) sql(statements string) {
	r.t.Helper()
	conn, err := pgx.Connect(r.t.Context(), r.url)
	twintest.Must(r.t, err)
	defer conn.Close(context.Background())
	_, err = conn.Exec(r.t.Context(), statements)
	twintest.Must(r.t, err)
}

// tappedLog lets a test stand between the engine and its commits.
type tappedLog struct {
	engine.Log
	tap func(records []events.Record, commit func() error) error
}

func (l tappedLog) Append(ctx context.Context, b *engine.Branch, records []events.Record, receipts []engine.Receipt) error {
	return l.tap(records, func() error { return l.Log.Append(ctx, b, records, receipts) })
}

func (r *rig) tapCommits(tap func(records []events.Record, commit func() error) error) {
	r.config.Log = tappedLog{r.store, tap}
	r.restart()
}

func advance(d time.Duration) events.Command {
	return &events.AdvanceClock{Duration: events.Duration(d)}
}

func at(d time.Duration) events.Point { return events.Point(epoch.Add(d).Format(time.RFC3339Nano)) }

func row(d time.Duration, action, id string, slices int) events.Row {
	return events.Row{Time: epoch.Add(d), Action: action, Request: twintest.Add(id, slices).Request}
}
