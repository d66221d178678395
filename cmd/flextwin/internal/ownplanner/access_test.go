package ownplanner_test

import (
	"errors"
	"net/url"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	natsserver "github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"flextwin/cmd/flextwin/internal/server"
	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/adapters/access"
	"flextwin/internal/twin/twintest"
)

// fillGap has the Node.js planner move a service with a planner's token, and wants the plan under the token's name.
func fillGap(t *testing.T, s *servertest.Server, env ...string) []string {
	b := s.On(t, events.Main)
	b.Run(&events.ImportTopology{Network: twintest.Triangle()}, twintest.Add("gone", 1), twintest.Add("high", 1))
	env = append(env, "FLEXTWIN_SERVER="+s.URL, "FLEXTWIN_TOKEN="+s.Token(t, "tidy", access.Planner))
	expect := startWith(t, env, "node", installed(t))
	expect("listening on main")
	b.Run(&events.RemoveService{ID: "gone"})
	expect("moves high")
	twintest.Same(t, "the plan's actor", b.Events(url.Values{"type": {"plan.started"}})[0].Actor, "tidy")
	return env
}

func TestPlannersWithATokenOverTLS(t *testing.T) {
	dir := t.TempDir()
	s := servertest.Start(t, servertest.WithTokens, func(c *server.Config) { c.Access.Certificate = servertest.Certificate(t, dir) })
	authority := filepath.Join(dir, "cert.pem")
	env := fillGap(t, s, "NODE_EXTRA_CA_CERTS="+authority, "SSL_CERT_FILE="+authority)
	link := s.On(t, events.Main).View("").Links[0].ID
	startWith(t, env, "python3", filepath.Join(root, "examples/planners/python/drain.py"), link)("moved off", ": 1")
}

func TestAPlannerOnTheExampleOfAnOutsideNATS(t *testing.T) {
	t.Setenv("NATS_PASSWORD", strconv.Quote("1e5"))
	t.Setenv("NATS_CLIENT_PASSWORD", strconv.Quote("2e5"))
	options, err := natsserver.ProcessConfigFile(filepath.Join(root, "examples/nats/flextwin.conf"))
	twintest.Must(t, err)
	options.Host, options.Port, options.NoSigs, options.JetStream, options.StoreDir = "127.0.0.1", natsserver.RANDOM_PORT, true, true, t.TempDir()
	outside, err := natsserver.NewServer(options)
	twintest.Must(t, err)
	outside.Start()
	t.Cleanup(func() {
		outside.Shutdown()
		outside.WaitForShutdown()
	})
	twintest.Same(t, "whether NATS is ready", outside.ReadyForConnections(servertest.Patience), true)
	as := func(login string) string { return strings.Replace(outside.ClientURL(), "//", "//"+login+"@", 1) }

	s := servertest.Start(t, servertest.WithTokens, func(c *server.Config) { c.NATS = as("server:1e5") })
	fillGap(t, s, "FLEXTWIN_NATS="+as("client:2e5"))

	client, err := nats.Connect(as("client:2e5"))
	twintest.Must(t, err)
	defer client.Close()
	reply, err := client.Request("$JS.API.STREAM.PURGE.FLEXTWIN", nil, servertest.Patience)
	if !errors.Is(err, nats.ErrNoResponders) && (err != nil || !strings.Contains(string(reply.Data), "not enabled")) {
		t.Errorf("a client's purge: %v, %v", reply, err)
	}
}
