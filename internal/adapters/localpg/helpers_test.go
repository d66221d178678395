package localpg

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/rs/zerolog"
)

// parentVariable turns the test binary into a program that serves that folder.
const parentVariable = "LOCALPG_TEST_PARENT"

func TestMain(m *testing.M) {
	dir := os.Getenv(parentVariable)
	if dir == "" {
		os.Exit(m.Run())
	}
	if err := serveUntilInputEnds(dir); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func serveUntilInputEnds(dir string) error {
	// Like a server that drains, it lives on after Ctrl-C.
	signal.Notify(make(chan os.Signal, 1), os.Interrupt)
	s, err := Start(context.Background(), dir, zerolog.Nop())
	if err != nil {
		return err
	}
	fmt.Println(s.URL())
	_, _ = io.Copy(io.Discard, os.Stdin)
	return s.Stop()
}

// parent is another process that has called Start.
type parent struct {
	*exec.Cmd
	input io.Closer
	url   string
}

// startParent runs a copy of the test binary as user, in a process group of its
// own, as a shell would.
func startParent(t *testing.T, binary, dir string, user *syscall.Credential) parent {
	t.Helper()
	cmd := exec.Command(binary)
	cmd.Env = append(os.Environ(), parentVariable+"="+dir)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Credential: user}
	cmd.Stderr = os.Stderr
	input, err := cmd.StdinPipe()
	check(t, err)
	output, err := cmd.StdoutPipe()
	check(t, err)
	check(t, cmd.Start())
	p := parent{Cmd: cmd, input: input}
	t.Cleanup(func() { _ = p.stop() })
	line, err := bufio.NewReader(output).ReadString('\n')
	check(t, err)
	p.url = strings.TrimSpace(line)
	return p
}

func (p parent) stop() error {
	p.input.Close()
	return p.Wait()
}

func start(t *testing.T, dir string) *Server {
	t.Helper()
	s, err := Start(t.Context(), dir, zerolog.Nop())
	check(t, err)
	t.Cleanup(func() { _ = s.Stop() })
	return s
}

func startFails(t *testing.T, dir string, want ...string) {
	t.Helper()
	s, err := Start(t.Context(), dir, zerolog.Nop())
	if err == nil {
		_ = s.Stop()
		t.Fatal("Start succeeded")
	}
	wantError(t, err, want...)
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got error %v, want one with %q", err, part)
		}
	}
}

func connect(t *testing.T, url string) *pgx.Conn {
	t.Helper()
	conn, err := pgx.Connect(t.Context(), url)
	check(t, err)
	t.Cleanup(func() { conn.Close(context.Background()) })
	return conn
}

func writeRow(t *testing.T, url string) {
	t.Helper()
	_, err := connect(t, url).Exec(t.Context(), "CREATE TABLE kept AS SELECT 'Zürich' AS city")
	check(t, err)
}

func wantRow(t *testing.T, url string) {
	t.Helper()
	wantValue(t, url, "SELECT city FROM kept", "Zürich")
}

func wantValue(t *testing.T, url, query, want string) {
	t.Helper()
	var got string
	check(t, connect(t, url).QueryRow(t.Context(), query).Scan(&got))
	if got != want {
		t.Errorf("%s: got %q, want %q", query, got, want)
	}
}

// tempDir is short enough for a socket, which t.TempDir may not be, and closed
// to other users.
func tempDir(t *testing.T) string {
	t.Helper()
	dir, err := os.MkdirTemp("/tmp", "localpg-")
	check(t, err)
	t.Cleanup(func() { check(t, os.RemoveAll(dir)) })
	return dir
}

func clusterIn(dir string) string { return filepath.Join(dir, "cluster") }

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
