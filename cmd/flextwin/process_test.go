package main

import (
	"context"
	"encoding/json"
	"fmt"
	"net"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/rs/zerolog"

	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/adapters/localpg/pgtest"
	"flextwin/internal/adapters/natsbus"
	"flextwin/internal/twin/twintest"
	"flextwin/twin"
)

// process is a server that runs as a program of its own, in a folder that is its whole world.
type process struct {
	t   *testing.T
	cmd *exec.Cmd
	// ready is its log line of that name.
	ready  struct{ Message, HTTP, NATS, Data string }
	output string // the folder of its stdout and stderr
	exited chan struct{}
}

// launch starts serve or demo on a free port, and waits until it is ready.
func launch(t *testing.T, home string, args ...string) *process {
	t.Helper()
	p := &process{t: t, output: t.TempDir(), exited: make(chan struct{})}
	p.cmd = exec.Command("flextwin", append(args, "--http", "127.0.0.1:0")...)
	p.cmd.Env = []string{"PATH=" + os.Getenv("PATH"), "HOME=" + home, "TMPDIR=" + home}
	// Files and not pipes, which a Postgres that outlives the server would hold open.
	create := func(name string) *os.File {
		file, err := os.Create(filepath.Join(p.output, name))
		twintest.Must(t, err)
		t.Cleanup(func() { file.Close() })
		return file
	}
	p.cmd.Stdout, p.cmd.Stderr = create("stdout"), create("stderr")
	twintest.Must(t, p.cmd.Start())
	go func() {
		_ = p.cmd.Wait() // ProcessState says how it ended
		close(p.exited)
	}()
	t.Cleanup(func() { p.signal(syscall.SIGTERM) })
	servertest.Eventually(t, "the server is ready", func() bool {
		select {
		case <-p.exited:
			t.Fatalf("%v has ended:\n%s", args, p.printed("stderr"))
		default:
		}
		for line := range strings.Lines(p.printed("stderr")) {
			if json.Unmarshal([]byte(line), &p.ready) == nil && p.ready.Message == "ready" {
				return true
			}
		}
		return false
	})
	return p
}

func (p *process) printed(stream string) string {
	text, err := os.ReadFile(filepath.Join(p.output, stream))
	twintest.Must(p.t, err)
	return string(text)
}

// signal returns the exit code.
func (p *process) signal(s syscall.Signal) int {
	_ = p.cmd.Process.Signal(s) // it may have ended already
	<-p.exited
	return p.cmd.ProcessState.ExitCode()
}

func (p *process) stopCleanly(s syscall.Signal) {
	p.t.Helper()
	if code := p.signal(s); code != 0 {
		p.t.Fatalf("exit %d after %v:\n%s", code, s, p.printed("stderr"))
	}
	for line := range strings.Lines(p.printed("stderr")) {
		var entry struct{ Level string }
		if json.Unmarshal([]byte(line), &entry) != nil || entry.Level == "" || entry.Level == "error" {
			p.t.Errorf("in the log: %s", line)
		}
	}
}

func (p *process) on(branch string) servertest.Branch {
	return servertest.On(p.t, p.ready.HTTP, branch)
}

// named returns the files under a folder that have a name.
func named(t *testing.T, dir, name string) (paths []string) {
	twintest.Must(t, filepath.WalkDir(dir, func(path string, entry os.DirEntry, err error) error {
		if err == nil && entry.Name() == name {
			paths = append(paths, path)
		}
		return nil
	}))
	return paths
}

func TestServeKeepsWhatItAcknowledged(t *testing.T) {
	t.Parallel()
	home := t.TempDir()
	serve := func() *process { return launch(t, home, "serve", "--nats-listen", "127.0.0.1:0") }
	p := serve()
	twintest.Same(t, "the data folder", p.ready.Data, filepath.Join(home, ".local/share/flextwin"))
	network := twintest.Triangle()
	network.Grid.Slices = 4096
	p.on(events.Main).Run(&events.ImportTopology{Network: network})

	// The kill comes while eight clients have commands in flight.
	acknowledged := make(chan string, 8*400)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var clients sync.WaitGroup
	for c := range 8 {
		main := p.on(events.Main)
		clients.Go(func() {
			for n := range 400 {
				id := fmt.Sprint(c, "-", n)
				if main.Do(ctx, twintest.Add(id, 1), &events.Ack{}) != nil {
					return
				}
				acknowledged <- id
			}
		})
	}
	servertest.Eventually(t, "commands are acknowledged", func() bool { return len(acknowledged) >= 40 })
	p.signal(syscall.SIGKILL)
	cancel()
	clients.Wait()
	close(acknowledged)

	p = serve()
	services := p.on(events.Main).View("").Services
	for id := range acknowledged {
		if !slices.ContainsFunc(services, func(s twin.ServiceView) bool { return s.ID == id }) {
			t.Errorf("%s was acknowledged and is lost", id)
		}
	}
	var cut events.LinkResult
	twintest.Must(t, p.on(events.Main).Do(t.Context(), twintest.Cut(), &cut))
	twintest.Same(t, "the affected and the down after a cut", []int{len(cut.Affected), len(cut.Down)}, []int{len(services), 0})
	p.on(events.Main).Verify()
	hash := p.on(events.Main).View("").Hash

	twintest.Same(t, "the running Postgres servers", len(named(t, home, "postmaster.pid")), 1)
	p.stopCleanly(syscall.SIGTERM)
	twintest.Same(t, "the Postgres servers after the stop", len(named(t, home, "postmaster.pid")), 0)
	twintest.Same(t, "the state after a clean stop", serve().on(events.Main).View("").Hash, hash)
}

func TestServeListensOnLoopbackByDefault(t *testing.T) {
	twintest.Same(t, "--http", new(app).serveCommand().Flag("http").DefValue, "127.0.0.1:7420")
}

func TestServeOnOutsidePostgresAndNATS(t *testing.T) {
	t.Parallel()
	bus, err := natsbus.Guard{}.Embed(t.TempDir(), "127.0.0.1:0", zerolog.Nop())
	twintest.Must(t, err)
	t.Cleanup(bus.Stop)
	home := t.TempDir()
	args := []string{"serve", "--postgres", pgtest.NewDatabase(t), "--nats", bus.URL(), "--clock", "manual", "--start", "2020-02-02T00:00:00Z"}
	p := launch(t, home, args...)
	p.on(events.Main).Run(&events.ImportTopology{Network: twintest.Triangle()}, twintest.Add("s", 1))
	p.stopCleanly(syscall.SIGINT)

	p = launch(t, home, args...)
	p.on(events.Main).Run(twintest.Cut())
	v := p.on(events.Main).View("")
	twintest.Same(t, "the time and the restored route", []any{v.Time, v.Lightpaths[0].Route}, []any{"2020-02-02T00:00:00Z", []string{"A", "C", "B"}})
	left, err := os.ReadDir(home)
	twintest.Must(t, err)
	twintest.Same(t, "the files of its own", len(left), 0)
}

func TestADemoMakesWayForAServer(t *testing.T) {
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	twintest.Must(t, err)
	address := taken.Addr().String()
	twintest.Same(t, "in place of a taken address", orFreePort(address), "127.0.0.1:0")
	twintest.Must(t, taken.Close())
	twintest.Same(t, "in place of a free one", orFreePort(address), address)
}

func TestDemoLivesAndItsCommandsWork(t *testing.T) {
	t.Parallel()
	home := t.TempDir()
	p := launch(t, home, "demo", "--nats-listen", "127.0.0.1:0")
	servertest.Eventually(t, "the tour is printed", func() bool { return strings.Contains(p.printed("stdout"), "Ctrl-C") })
	tried := 0
	for line := range strings.Lines(p.printed("stdout")) {
		if strings.HasPrefix(line, "  flextwin ") {
			shell := exec.Command("sh", "-c", line)
			shell.Env = append(os.Environ(), "FLEXTWIN_SERVER="+p.ready.HTTP)
			if out, err := shell.CombinedOutput(); err != nil {
				t.Errorf("%s: %v\n%s", line, err, out)
			}
			tried++
		}
	}
	if tried < 3 || !strings.Contains(p.printed("stdout"), p.ready.HTTP) {
		t.Errorf("the tour lacks commands or the address:\n%s", p.printed("stdout"))
	}
	for _, kind := range []string{"service.added", "service.removed", "link.failed"} {
		servertest.Eventually(t, "the demo has caused a "+kind, func() bool {
			return len(p.on(events.Main).Events(url.Values{"type": {kind}, "actor": {"demo"}})) > 0
		})
	}
	p.stopCleanly(syscall.SIGINT)
	twintest.Same(t, "the logs left behind", len(named(t, home, "PG_VERSION")), 0)
}
