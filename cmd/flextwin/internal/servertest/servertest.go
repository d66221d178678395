// Package servertest runs a whole server inside a test: a database from pgtest, an embedded NATS
// and the HTTP API, on free loopback ports. The package's TestMain must call pgtest.Main.
package servertest

import (
	"context"
	"encoding/json"
	"net/http"
	"net/url"
	"strconv"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"

	"flextwin/adapters/client"
	"flextwin/cmd/flextwin/internal/server"
	"flextwin/events"
	"flextwin/internal/adapters/localpg/pgtest"
	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/twintest"
	"flextwin/projections/audit"
	"flextwin/twin"
)

// Patience bounds every wait, so that a test fails and does not hang.
const Patience = time.Minute

// Epoch is where main's manual clock starts.
var Epoch = time.Date(2026, 3, 1, 0, 0, 0, 0, time.UTC)

// Server is a server that stops when its test ends.
type Server struct {
	*server.Server
	// Config is what Restart starts from.
	Config server.Config
	// NATS is a connection from outside. Without tokens it may do all that a server may.
	NATS *nats.Conn

	t testing.TB
}

// Start runs a server with an empty log and a manual clock, unless the changes say otherwise.
func Start(t testing.TB, changes ...func(*server.Config)) *Server {
	t.Helper()
	s := &Server{t: t, Config: Config(t, changes...)}
	t.Cleanup(s.Stop)
	s.Restart()
	return s
}

// Config returns what Start would start from.
func Config(t testing.TB, changes ...func(*server.Config)) server.Config {
	t.Helper()
	c := server.Config{
		Data: t.TempDir(), HTTP: "127.0.0.1:0", NATSListen: "127.0.0.1:0", Postgres: pgtest.NewDatabase(t),
		Clock:  engine.Clock{Manual: true, Speed: 1, Start: Epoch},
		Logger: zerolog.New(zerolog.NewTestWriter(t)).Level(zerolog.WarnLevel),
	}
	for _, change := range changes {
		change(&c)
	}
	return c
}

// Stop stops the server, if it runs.
func (s *Server) Stop() {
	if s.NATS != nil {
		s.NATS.Close()
	}
	if s.Server != nil {
		s.Server.Stop()
	}
}

// Restart stops the server and starts it on the same data, at new addresses.
func (s *Server) Restart() {
	s.t.Helper()
	s.Stop()
	var err error
	s.Server, err = server.Start(s.t.Context(), s.Config)
	twintest.Must(s.t, err)
	s.NATS, err = nats.Connect(s.NATSURL, s.natsOptions()...)
	twintest.Must(s.t, err)
}

// natsOptions gets in as the admin where there are tokens, and otherwise as another server does.
func (s *Server) natsOptions() []nats.Option {
	options := []nats.Option{nats.Name("flextwin")}
	if s.Config.NATS == "" {
		options = append(options, nats.Token(s.Config.Access.AdminToken))
	}
	if certificate := s.Config.Access.Certificate; certificate != nil {
		options = append(options, nats.Secure(Trusting(certificate)))
	}
	return options
}

// On returns a branch of the server, whose methods fail t. Its token is the admin's, if there is one.
func (s *Server) On(t twintest.Failer, branch string) Branch {
	b := On(t, s.URL, branch)
	b.Token = s.Config.Access.AdminToken
	if certificate := s.Config.Access.Certificate; certificate != nil {
		b.HTTP = &http.Client{Transport: &http.Transport{TLSClientConfig: Trusting(certificate), DisableKeepAlives: true}}
	}
	return b
}

// Request sends a message over NATS as it is written, and returns the reply.
func (s *Server) Request(t twintest.Failer, branch, message string) []byte {
	t.Helper()
	reply, err := s.NATS.Request("flextwin.cmd."+branch, []byte(message), Patience)
	twintest.Must(t, err)
	return reply.Data
}

// Send sends a command over NATS, waits for it to settle, and returns its problem, if any.
func (s *Server) Send(t twintest.Failer, branch string, c events.Command) error {
	t.Helper()
	m, err := events.NewMessage("", "test", c)
	twintest.Must(t, err)
	m.Wait = true
	raw, err := json.Marshal(m)
	twintest.Must(t, err)
	return events.ParseReply(s.Request(t, branch, string(raw)), &events.Ack{})
}

// SQL changes the database behind the server's back.
func (s *Server) SQL(t twintest.Failer, statements string) {
	t.Helper()
	ctx := context.Background()
	conn, err := pgx.Connect(ctx, s.PostgresURL)
	twintest.Must(t, err)
	defer conn.Close(ctx)
	_, err = conn.Exec(ctx, statements)
	twintest.Must(t, err)
}

// Branch is a client whose own methods end the test on an error.
type Branch struct {
	client.Client
	t twintest.Failer
}

// On returns a branch of the server at a URL, which may be another process.
func On(t twintest.Failer, serverURL, branch string) Branch {
	return Branch{client.Client{Server: serverURL, Branch: branch, Actor: "test"}, t}
}

// Run sends commands over HTTP, one after the other.
func (b Branch) Run(commands ...events.Command) {
	b.t.Helper()
	for _, c := range commands {
		twintest.Must(b.t, b.Do(context.Background(), c, &events.Ack{}))
	}
}

// Fork creates a branch from this one's present.
func (b Branch) Fork(name string) Branch {
	b.t.Helper()
	b.Run(&events.CreateBranch{Name: name})
	return Branch{b.On(name), b.t}
}

// View returns the state at a point.
func (b Branch) View(at events.Point) *twin.View {
	b.t.Helper()
	v, err := b.State(context.Background(), at)
	twintest.Must(b.t, err)
	return v
}

// Events returns the audit under some filters.
func (b Branch) Events(filters url.Values) (entries []audit.Entry) {
	b.t.Helper()
	f := audit.Filter{
		Service: filters.Get("service"), Link: filters.Get("link"), Actor: filters.Get("actor"), Types: filters["type"],
		Since: events.Point(filters.Get("since")), Until: events.Point(filters.Get("until")),
	}
	if filters.Has("after") {
		var err error
		f.After, err = strconv.ParseInt(filters.Get("after"), 10, 64)
		twintest.Must(b.t, err)
	}
	for entry, err := range b.Audit(context.Background(), f) {
		twintest.Must(b.t, err)
		entries = append(entries, entry)
	}
	return entries
}

// Verify ends the test unless the branch's log is sound.
func (b Branch) Verify() {
	b.t.Helper()
	var v engine.Verification
	twintest.Must(b.t, b.Call(context.Background(), http.MethodGet, "verify", nil, nil, &v))
	if !v.OK {
		b.t.Fatalf("branch %s is damaged at %v", b.Branch, v.Fault)
	}
}

// Eventually waits for something that gives no signal, such as the work of another process.
func Eventually(t twintest.Failer, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(Patience); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain until %s", what)
		}
	}
}
