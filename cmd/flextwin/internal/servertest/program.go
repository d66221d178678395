package servertest

import (
	"fmt"
	"net"
	"os/exec"
	"testing"

	"flextwin/internal/twin/twintest"
)

// RunProgram runs an installed server until the test ends, and returns once it listens on a loopback port.
func RunProgram(t testing.TB, port int, name string, args ...string) {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		path = "/usr/sbin/" + name // which is on root's PATH only
	}
	program := exec.CommandContext(t.Context(), path, args...)
	program.Stderr = t.Output()
	twintest.Must(t, program.Start())
	t.Cleanup(func() { _ = program.Wait() }) // it is killed
	Eventually(t, name+" listens", func() bool {
		conn, err := net.Dial("tcp", fmt.Sprint("127.0.0.1:", port))
		return err == nil && conn.Close() == nil
	})
}
