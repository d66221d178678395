package faults

import (
	"encoding/json"
	"flag"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	natsserver "github.com/nats-io/nats-server/v2/server"

	"flextwin/internal/twin/twintest"
)

var (
	seed = flag.Uint64("seed", 1, "the seed of the clients and the faults; 0 draws one")
	soak = flag.Duration("soak", 0, "how long to go on with faults in random order")
	only = flag.String("faults", "", "a pattern that the names of the faults must match")
	// flextwin is the program under test.
	flextwin string
)

// patience bounds every wait, so that a test fails and does not hang.
const patience = time.Minute

// TestMain also lets this binary be a node of a NATS cluster.
func TestMain(m *testing.M) {
	if len(os.Args) > 1 && os.Args[1] == "nats-server" {
		runNATS(os.Args[2:])
	}
	_ = flag.Set("test.parallel", "3") // a default; these tests wait more than they compute
	flag.Parse()
	if *seed == 0 {
		*seed = rand.Uint64()
	}
	dir, err := os.MkdirTemp("", "faults-")
	if err != nil {
		panic(err)
	}
	flextwin = filepath.Join(dir, "flextwin")
	build, code := exec.Command("go", "build", "-buildvcs=false", "-o", flextwin, "flextwin/cmd/flextwin"), 1
	build.Stderr = os.Stderr
	if build.Run() == nil {
		fmt.Println("seed", *seed)
		code = m.Run()
	}
	_ = os.RemoveAll(dir)
	os.Exit(code)
}

func runNATS(args []string) {
	options, err := natsserver.ConfigureOptions(flag.NewFlagSet("nats-server", flag.ExitOnError), args, nil, nil, nil)
	if err != nil {
		panic(err)
	}
	s := natsserver.New(options)
	s.ConfigureLogger()
	s.Start()
	s.WaitForShutdown()
	os.Exit(0)
}

// process is a program that can be started again with the same arguments.
type process struct {
	t      *testing.T
	args   []string
	log    string
	cmd    *exec.Cmd
	exited chan struct{}
}

func launch(t *testing.T, name string, args ...string) *process {
	p := &process{t: t, args: args, log: filepath.Join(t.TempDir(), name)}
	p.start()
	t.Cleanup(func() {
		p.signal(syscall.SIGCONT)
		p.end(syscall.SIGTERM)
		if lines := strings.Split(p.printed(), "\n"); t.Failed() {
			t.Logf("%s ends (%v):\n%s", name, p.cmd.ProcessState, strings.Join(lines[max(0, len(lines)-15):], "\n"))
		}
	})
	return p
}

func (p *process) start() {
	// A file and not a pipe, which a Postgres that outlives its server would hold open.
	log, err := os.OpenFile(p.log, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	twintest.Must(p.t, err)
	defer log.Close()
	cmd, exited := exec.Command(p.args[0], p.args[1:]...), make(chan struct{})
	cmd.Env, cmd.Stdout, cmd.Stderr = []string{"PATH=" + os.Getenv("PATH")}, log, log
	twintest.Must(p.t, cmd.Start())
	p.cmd, p.exited = cmd, exited
	go func() {
		_ = cmd.Wait() // ProcessState says how it ended
		close(exited)
	}()
}

func (p *process) signal(s syscall.Signal) { _ = p.cmd.Process.Signal(s) } // it may have ended

func (p *process) end(s syscall.Signal) {
	p.signal(s)
	select {
	case <-p.exited:
	case <-time.After(patience):
		p.t.Errorf("%v does not end", p.args)
		p.signal(syscall.SIGKILL)
	}
}

func (p *process) printed() string {
	text, err := os.ReadFile(p.log)
	twintest.Must(p.t, err)
	return string(text)
}

// lastServerID reads the log of a server that has held main.
func (p *process) lastServerID() (id string) {
	for line := range strings.Lines(p.printed()) {
		var entry struct{ Server string }
		if json.Unmarshal([]byte(line), &entry) == nil && entry.Server != "" {
			id = entry.Server
		}
	}
	return id
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain until %s", what)
		}
	}
}

// freeAddress returns a loopback address that stays free while its process is down, because its
// port is below those that the system hands out.
func freeAddress() string {
	for {
		address := fmt.Sprint("127.0.0.1:", 10_000+(firstPort+portsTaken.Add(1))%20_000)
		if probe, err := net.Listen("tcp", address); err == nil && probe.Close() == nil {
			return address
		}
	}
}

var (
	firstPort  = rand.Int64N(20_000)
	portsTaken atomic.Int64
)
