package server_test

import (
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"flextwin/cmd/flextwin/internal/server"
	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/adapters/doctor"
	"flextwin/internal/twin/twintest"
)

// throughPooler puts a PgBouncer between a server and its database.
func throughPooler(t *testing.T, settings string) func(*server.Config) {
	return func(c *server.Config) {
		direct, err := pgx.ParseConfig(c.Postgres)
		twintest.Must(t, err)
		port, file := servertest.FreePort(t), filepath.Join(t.TempDir(), "pgbouncer.ini")
		if os.Getuid() == 0 { // as which it will not run
			settings += "\nuser = nobody"
		}
		twintest.Must(t, os.WriteFile(file, fmt.Appendf(nil, `[databases]
twin = host=127.0.0.1 port=%s dbname=%s user=%s
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = %d
unix_socket_dir =
auth_type = any
default_pool_size = 50
%s
`, onAPort(t, direct), direct.Database, direct.User, port, settings), 0o600))
		servertest.RunProgram(t, port, "pgbouncer", "--quiet", file)
		c.Postgres = fmt.Sprintf("postgres://%s@127.0.0.1:%d/twin?sslmode=disable", direct.User, port)
	}
}

// onAPort passes a port's connections on to the test's Postgres, which has only a private socket.
func onAPort(t *testing.T, config *pgx.ConnConfig) (port string) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	twintest.Must(t, err)
	t.Cleanup(func() { listener.Close() })
	network, socket := pgconn.NetworkAddress(config.Host, config.Port)
	pass := func(to, from net.Conn) {
		_, _ = io.Copy(to, from)
		to.Close()
	}
	go func() {
		for client, err := listener.Accept(); err == nil; client, err = listener.Accept() {
			if postgres, err := net.Dial(network, socket); err == nil {
				go pass(client, postgres)
				go pass(postgres, client)
			}
		}
	}()
	_, port, _ = net.SplitHostPort(listener.Addr().String())
	return port
}

func TestAPoolerMustKeepSessions(t *testing.T) {
	t.Parallel()
	for _, settings := range []string{"pool_mode = transaction", "pool_mode = statement", "pool_mode = transaction\nserver_round_robin = 1\nmin_pool_size = 2"} {
		c := servertest.Config(t, throughPooler(t, settings))
		wantNoStart(t, c, "set pool_mode = session")
		var r doctor.Report
		r.Postgres(t.Context(), c.Postgres)
		if r.IsHealthy() || !strings.Contains(fmt.Sprint(r), "set pool_mode = session") {
			t.Errorf("with %s the doctor says %v", settings, r)
		}
	}

	s := servertest.Start(t, throughPooler(t, "pool_mode = session"))
	s.On(t, events.Main).Run(&events.ImportTopology{Network: twintest.Triangle()}, twintest.Add("s", 2))
	wantRestoration(t, s)
	var r doctor.Report
	r.Postgres(t.Context(), s.Config.Postgres)
	if strings.Contains(fmt.Sprint(r), "pooler") {
		t.Error(r)
	}
}
