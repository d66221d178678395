package shipped

import (
	"context"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/internal/twin/twintest"
)

// desk is where a reader sits: a folder with examples/ and bin/flextwin, and a shell that keeps
// its variables from one command to the next.
type desk struct {
	t   *testing.T
	dir string
	env []string
}

func newDesk(t *testing.T) *desk {
	// Not t.TempDir, whose path may be too long for Postgres's socket.
	dir, err := os.MkdirTemp("/tmp", "desk-")
	twintest.Must(t, err)
	t.Cleanup(func() { os.RemoveAll(dir) })
	twintest.Must(t, os.Symlink(filepath.Join(project, "examples"), filepath.Join(dir, "examples")))
	twintest.Must(t, os.Symlink(filepath.Dir(flextwin(t)), filepath.Join(dir, "bin")))
	// Homebrew keeps psql off PATH.
	kegs, _ := filepath.Glob("/*/*/opt/postgresql*/bin")
	return &desk{t: t, dir: dir, env: []string{
		"PATH=" + strings.Join(append([]string{bin, os.Getenv("PATH")}, kegs...), ":"),
		"HOME=" + dir, "FLEXTWIN_PG_BIN=" + os.Getenv("FLEXTWIN_PG_BIN"),
		// Until a server runs, no command is to reach one that the developer has running.
		"FLEXTWIN_SERVER=http://127.0.0.1:0",
	}}
}

func (d *desk) shell(ctx context.Context, script string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, "bash", "-e", "-o", "pipefail", "-c", script)
	cmd.Dir, cmd.Env = d.dir, d.env
	return cmd
}

// enter runs commands up to the first that fails, and returns what a terminal would show.
func (d *desk) enter(commands string) (string, error) {
	ctx, cancel := context.WithTimeout(d.t.Context(), 5*servertest.Patience)
	defer cancel()
	output, err := d.shell(ctx, commands+"\nenv >.variables").CombinedOutput()
	if err == nil {
		d.env = strings.Split(strings.TrimSpace(read(d.t, d.dir, ".variables")), "\n")
	}
	return string(output), err
}

// serve runs a server in another terminal, on free ports, until the test ends.
func (d *desk) serve(command string) {
	log, err := os.Create(filepath.Join(d.dir, ".log"))
	twintest.Must(d.t, err)
	defer log.Close()
	cmd := d.shell(d.t.Context(), "FLEXTWIN_HTTP=127.0.0.1:0 FLEXTWIN_NATS_LISTEN=127.0.0.1:0 exec "+command)
	cmd.Stderr, cmd.Cancel = log, func() error { return cmd.Process.Signal(syscall.SIGTERM) }
	twintest.Must(d.t, cmd.Start())
	ended := make(chan struct{})
	go func() {
		_ = cmd.Wait() // its log says how it ended
		close(ended)
	}()
	d.t.Cleanup(func() { <-ended })

	var entry struct{ Message, HTTP string }
	servertest.Eventually(d.t, "the server is ready", func() bool {
		select {
		case <-ended:
			d.t.Fatalf("%s has ended:\n%s", command, read(d.t, log.Name()))
		default:
		}
		for line := range strings.Lines(read(d.t, log.Name())) {
			if json.Unmarshal([]byte(line), &entry) == nil && entry.Message == "ready" {
				return true
			}
		}
		return false
	})
	d.env = append(d.env, "FLEXTWIN_SERVER="+entry.HTTP)
}
