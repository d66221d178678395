package faults

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"flextwin/events"
	"flextwin/internal/twin/twintest"
)

// begin starts a command, and returns what waits for the JSON that it prints.
func (s *site) begin(args ...string) (printed func() map[string]any) {
	cmd := exec.CommandContext(s.t.Context(), flextwin, append(args, "--json", "--server", s.urls[0])...)
	var stdout, stderr bytes.Buffer
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	twintest.Must(s.t, cmd.Start())
	return func() (result map[string]any) {
		s.t.Helper()
		if err := cmd.Wait(); err != nil {
			s.t.Fatalf("%v: %v\n%s", args, err, &stderr)
		}
		twintest.Must(s.t, json.Unmarshal(stdout.Bytes(), &result))
		delete(result, "seconds")
		delete(result, "requests_per_second")
		return result
	}
}

func TestWorkersGiveWhatALocalRunGives(t *testing.T) {
	s, natsAddress := newSite(t), freeAddress()
	s.addServer("--data", t.TempDir(), "--nats-listen", natsAddress, "--clock", "manual")
	s.furnish("nats://"+natsAddress, 0)
	scenario := filepath.Join(t.TempDir(), "scenario.yaml")
	twintest.Must(t, os.WriteFile(scenario, fmt.Appendf(nil, `
topology: nsfnet
grid: {slices: 40}
traffic: {erlangs: [40, 60], requests: 20000, slices: [1, 2, 4], high_priority: 0.3}
failures: {mtbf: 500h, repair: 5h}
policies: [{fit: first}, {fit: random}]
runs: 2
seed: %d`, *seed>>1), 0o600))
	worker := func(name string) *process {
		return launch(t, name, flextwin, "worker", "--workers", "1", "--server", s.urls[0])
	}

	t.Log("a worker dies over a run")
	remote, doomed := s.begin("simulate", scenario, "--remote"), worker("doomed")
	eventually(t, "the worker is caught at a task", func() bool {
		doomed.signal(syscall.SIGSTOP)
		log := doomed.printed()
		if strings.Count(log, "task taken") > strings.Count(log, "task done") {
			return true
		}
		doomed.signal(syscall.SIGCONT)
		return false
	})
	doomed.end(syscall.SIGKILL)
	worker("first")
	worker("second")
	twintest.Same(t, "the workers' result", remote(), s.begin("simulate", scenario)())

	t.Log("a sweep of what-ifs")
	main := s.on(events.Main)
	for i := range 9 {
		request := events.Request{ID: fmt.Sprint("s", i), From: "C", To: "D", Slices: 1}
		main.Run(&events.AddService{Request: request}, &events.AdvanceClock{Duration: 1e9})
	}
	args := []string{"whatif", "sweep", "--set", "k=1,2", "--slices", "6,8", "--cuts", "link"}
	swept := s.begin(append(args, "--remote")...)()
	twintest.Same(t, "the workers' sweep", swept, s.begin(args...)())
	whatIfs, _ := swept["whatifs"].([]any)
	twintest.Same(t, "the number of what-ifs", len(whatIfs), 4)
	second, _ := whatIfs[1].(map[string]any)
	replayed := s.begin("whatif", "replay", "one", "--set", "k=1", "--slices", "8")()
	twintest.Same(t, "a what-if beside the server's own", []any{second["actual"], second["whatif"]}, []any{replayed["actual"], replayed["whatif"]})
	twintest.Same(t, "its cuts beside the server's own", second["cuts"], s.begin("whatif", "cuts", "--branch", "one")()["cuts"])
}
