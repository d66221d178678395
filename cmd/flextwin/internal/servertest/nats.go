package servertest

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"testing"

	natsserver "github.com/nats-io/nats-server/v2/server"

	"flextwin/cmd/flextwin/internal/server"
	"flextwin/internal/twin/twintest"
)

// NATS is an outside NATS with JetStream, which runs inside the test and stops when that ends.
type NATS struct {
	*natsserver.Server
	// URL and Store stay the same through restarts.
	URL, Store string

	port int
	t    testing.TB
}

// StartNATS runs a NATS server with some further lines in its configuration file.
func StartNATS(t testing.TB, config string) *NATS {
	t.Helper()
	n := &NATS{Store: t.TempDir(), port: FreePort(t), t: t}
	n.URL = fmt.Sprint("nats://127.0.0.1:", n.port)
	t.Cleanup(n.Stop)
	n.Restart(config)
	return n
}

// Restart stops the server if it runs, and starts it with another configuration.
func (n *NATS) Restart(config string) {
	n.t.Helper()
	n.Stop()
	file := filepath.Join(n.t.TempDir(), "nats.conf")
	twintest.Must(n.t, os.WriteFile(file, fmt.Appendf(nil, "listen: 127.0.0.1:%d\njetstream { store_dir: %q }\n%s", n.port, n.Store, config), 0o600))
	options, err := natsserver.ProcessConfigFile(file)
	twintest.Must(n.t, err)
	options.NoSigs = true
	n.Server, err = natsserver.NewServer(options)
	twintest.Must(n.t, err)
	n.Start()
	if !n.ReadyForConnections(Patience) {
		n.t.Fatal("NATS did not start")
	}
}

// Stop stops the server, if it runs.
func (n *NATS) Stop() {
	if n.Server != nil {
		n.Shutdown()
		n.WaitForShutdown()
	}
}

// Use is the change that puts a flextwin server on this NATS.
func (n *NATS) Use(c *server.Config) { c.NATS = n.URL }

// FreePort returns a loopback port on which nothing listens.
func FreePort(t testing.TB) int {
	t.Helper()
	probe, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	twintest.Must(t, err)
	defer probe.Close()
	address, _ := probe.Addr().(*net.TCPAddr)
	return address.Port
}
