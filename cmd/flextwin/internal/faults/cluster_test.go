package faults

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/rs/zerolog"

	"flextwin/events"
	"flextwin/internal/adapters/localpg"
	"flextwin/internal/twin/twintest"
)

// cluster is three servers on one Postgres and three NATS nodes.
type cluster struct {
	*site
	postgresDir string
	postgres    *localpg.Server
	proxy       *proxy
	nodes       []*process
	nodeDirs    []string
}

// Most of a fault is a wait for a lease or an election, so two clusters share the faults. In a soak
// the first has them all, to mix.
func TestThreeServers(t *testing.T) {
	c := newCluster(t)
	faults := c.serverFaults()
	if *soak > 0 {
		faults = append(faults, c.outages()...)
	}
	c.suffer(faults)
}

func TestThreeServersThroughOutages(t *testing.T) {
	if *soak > 0 {
		t.Skip("in a soak, TestThreeServers has these faults too")
	}
	c := newCluster(t)
	c.suffer(c.outages())
}

func newCluster(t *testing.T) *cluster {
	c, natsURL := startCluster(newSite(t))
	c.furnish(natsURL, 2)
	c.checkSpread()
	return c
}

// startCluster returns one whose log is empty.
func startCluster(s *site) (c *cluster, natsURL string) {
	t := s.t
	c = &cluster{site: s, postgresDir: t.TempDir()}
	c.startPostgres()
	t.Cleanup(func() { twintest.Must(t, c.postgres.Stop()) })
	natsURL = c.startNATS()
	config, err := pgconn.ParseConfig(c.database)
	twintest.Must(t, err)
	_, socket := pgconn.NetworkAddress(config.Host, config.Port)
	c.proxy = newProxy(t, socket)
	args := []string{"--nats", natsURL, "--postgres", fmt.Sprintf("postgres://%s@%s/%s?sslmode=disable", config.User, c.proxy.address, config.Database)}

	c.interruptMigration(args)
	for range 3 {
		c.addServer(args...)
	}
	return c, natsURL
}

func (c *cluster) serverFaults() []fault {
	return []fault{
		{"main's server is killed", func(l *load) { c.lose(l, c.leader(), syscall.SIGKILL) }},
		{"main's server is frozen", func(l *load) { c.freeze(l, c.leader()) }},
		{"another server is frozen", func(l *load) { c.freeze(l, c.follower()) }},
		{"main's server is stopped", func(l *load) { c.lose(l, c.leader(), syscall.SIGTERM) }},
		{"commits lose their replies", c.loseReplies},
		{"Postgres is restarted", c.restartPostgres},
		{"a consumer stalls", c.stallConsumer},
	}
}

func (c *cluster) outages() []fault {
	return []fault{
		{"Postgres is unreachable", c.silencePostgres},
		{"a NATS node is lost", c.loseNode},
		{"JetStream's folders are deleted", c.deleteJetStream},
	}
}

func (c *cluster) startPostgres() {
	var err error
	c.postgres, err = localpg.Start(c.t.Context(), c.postgresDir, zerolog.Nop())
	twintest.Must(c.t, err)
	c.database = c.postgres.URL()
}

func (c *cluster) startNATS() (url string) {
	routes, urls := []string{"nats://" + freeAddress(), "nats://" + freeAddress(), "nats://" + freeAddress()}, []string{}
	for i, route := range routes {
		address, dir, name := freeAddress(), c.t.TempDir(), fmt.Sprint("nats", i)
		host, port, _ := net.SplitHostPort(address)
		c.nodes = append(c.nodes, launch(c.t, name, os.Args[0], "nats-server", "--name", name, "--addr", host, "--port", port,
			"--jetstream", "--store_dir", dir, "--cluster_name", "faults", "--cluster", route, "--routes", strings.Join(routes, ",")))
		c.nodeDirs, urls = append(c.nodeDirs, dir), append(urls, "nats://"+address)
	}
	for _, node := range c.nodes {
		eventually(c.t, "NATS listens", func() bool { return strings.Contains(node.printed(), "Server is ready") })
	}
	return strings.Join(urls, ",")
}

// interruptMigration kills the first server while its second migration waits for a table's name.
func (c *cluster) interruptMigration(args []string) {
	conn, err := pgx.Connect(c.t.Context(), c.database)
	twintest.Must(c.t, err)
	defer conn.Close(context.Background())
	_, err = conn.Exec(c.t.Context(), `BEGIN; CREATE TABLE link_rows ()`)
	twintest.Must(c.t, err)
	first := launch(c.t, "interrupted", append([]string{flextwin, "serve", "--http", "127.0.0.1:0"}, args...)...)
	const waiting = ` FROM pg_stat_activity WHERE wait_event_type = 'Lock'`
	eventually(c.t, "the migration waits", func() bool { return query[int](c.site, `SELECT count(*)`+waiting) == 1 })
	first.end(syscall.SIGKILL)
	query[bool](c.site, `SELECT pg_terminate_backend(pid, 60000)`+waiting)
	twintest.Same(c.t, "the schema's state", query[string](c.site, `SELECT m::text FROM schema_migrations m`), "(2,t)")
}

// checkSpread sends a command for each branch to one server, which must share them out.
func (c *cluster) checkSpread() {
	one := c.on(events.Main)
	eventually(c.t, "each server holds a branch", func() bool {
		query[int](c.site, `WITH freed AS (UPDATE branches SET holder = NULL, fence = NULL WHERE name <> 'main') SELECT 0`)
		for _, one.Branch = range c.branches {
			one.Run(&events.SetPolicy{Policy: events.Settings{"k": "3"}})
		}
		return query[int](c.site, `SELECT count(DISTINCT holder) FROM branches`) == len(c.servers)
	})
	js, err := jetstream.New(c.nats)
	twintest.Must(c.t, err)
	stream, err := js.Stream(c.t.Context(), "FLEXTWIN")
	twintest.Must(c.t, err)
	twintest.Same(c.t, "the stream's replicas", stream.CachedInfo().Config.Replicas, 3)
}

func (c *cluster) leader() (leader *process) {
	eventually(c.t, "a server holds main", func() bool {
		holder := query[string](c.site, `SELECT coalesce(holder, 'nobody') FROM branches WHERE name = 'main'`)
		i := slices.IndexFunc(c.servers, func(p *process) bool { return p.lastServerID() == holder })
		leader = c.servers[max(0, i)]
		return i >= 0
	})
	return leader
}

func (c *cluster) follower() *process {
	return c.servers[(slices.Index(c.servers, c.leader())+1+c.random.IntN(2))%len(c.servers)]
}

// awaitTakeOver is timed only in a soak, which is meant for a machine that does nothing else.
func (c *cluster) awaitTakeOver(l *load) {
	began := time.Now()
	eventually(c.t, "only the living hold branches", func() bool {
		return query[bool](c.site, `SELECT (SELECT count(*) FROM servers) < 3 AND bool_and(coalesce(holder IN (SELECT id FROM servers), false)) FROM branches`)
	})
	took := time.Since(began)
	c.t.Logf("  taken over after %v; every client served %v later", took.Round(10*time.Millisecond), l.awaitProgress().Round(10*time.Millisecond))
	if *soak > 0 && took > 10*time.Second {
		c.t.Errorf("the take-over took %v", took)
	}
}

func (c *cluster) lose(l *load, server *process, by syscall.Signal) {
	server.end(by)
	c.awaitTakeOver(l)
	server.start()
}

func (c *cluster) freeze(l *load, server *process) {
	server.signal(syscall.SIGSTOP)
	c.awaitTakeOver(l)
	// The frozen server has a copy of this command, and no id would keep it from running it again.
	const count = `SELECT count(*) FROM events WHERE actor = 'once'`
	before := query[int](c.site, count)
	msg, err := c.nats.Request("flextwin.cmd.main", []byte(`{"type":"policy.set","actor":"once","data":{"policy":{"k":3}}}`), patience)
	twintest.Must(c.t, err)
	server.signal(syscall.SIGCONT)
	c.awaitReadiness(http.StatusOK)
	l.awaitProgress()
	if runs := query[int](c.site, count) - before; runs > 1 || runs == 0 && events.ParseReply(msg.Data, &events.Ack{}) == nil {
		c.t.Fatalf("a command without an id was answered %s, and ran %d times", msg.Data, runs)
	}
}

func (c *cluster) loseReplies(*load) {
	c.proxy.toLose.Store(5)
	eventually(c.t, "the replies are lost", func() bool { return c.proxy.toLose.Load() <= 0 })
}

func (c *cluster) restartPostgres(*load) {
	twintest.Must(c.t, c.postgres.Stop())
	c.wantRefusal()
	c.startPostgres()
}

func (c *cluster) silencePostgres(*load) {
	c.proxy.silent.Store(true)
	c.wantRefusal()
	c.proxy.silent.Store(false)
}

// stallConsumer leaves a subscriber unread until the check, and lets a plain one overflow.
func (c *cluster) stallConsumer(l *load) {
	c.subscriber = c.subscribe()
	conn, err := nats.Connect(c.nats.ConnectedUrl(), nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {}))
	twintest.Must(c.t, err)
	defer conn.Close()
	slow, err := conn.SubscribeSync("flextwin.evt.>")
	twintest.Must(c.t, err)
	twintest.Must(c.t, slow.SetPendingLimits(8, -1))
	eventually(c.t, "the slow subscriber loses messages", func() bool {
		dropped, _ := slow.Dropped()
		return dropped > 100
	})
	l.awaitProgress()
}

// loseNode kills the node that leads the stream, and wants all to work without it.
func (c *cluster) loseNode(l *load) {
	js, err := jetstream.New(c.nats)
	twintest.Must(c.t, err)
	var node *process
	eventually(c.t, "the stream has a leader and two current replicas", func() bool {
		stream, err := js.Stream(c.t.Context(), "FLEXTWIN")
		if err != nil {
			return false
		}
		group := stream.CachedInfo().Cluster
		i := slices.IndexFunc(c.nodes, func(p *process) bool { return slices.Contains(p.args, group.Leader) })
		node = c.nodes[max(0, i)]
		return i >= 0 && !slices.ContainsFunc(group.Replicas, func(p *jetstream.PeerInfo) bool { return !p.Current })
	})
	node.end(syscall.SIGKILL)
	l.awaitProgress()
	l.stop()
	c.check(l)
	node.start()
}

func (c *cluster) deleteJetStream(*load) {
	for i, node := range c.nodes {
		node.end(syscall.SIGKILL)
		twintest.Must(c.t, os.RemoveAll(c.nodeDirs[i]))
	}
	c.awaitReadiness(http.StatusServiceUnavailable)
	for _, node := range c.nodes {
		node.start()
	}
}
