package faults

import (
	"encoding/json"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"flextwin/internal/twin/twintest"
)

// lone is a server with its private Postgres and embedded NATS.
type lone struct {
	*site
	data string
}

func TestOneServer(t *testing.T) {
	s, natsAddress := &lone{site: newSite(t)}, freeAddress()
	disk := newSmallDisk(t)
	s.data = disk.dir
	s.addServer("--data", s.data, "--nats-listen", natsAddress)
	s.furnish("nats://"+natsAddress, 1)
	s.findDatabase()
	s.suffer([]fault{
		{"a second server is started on its folder", s.startSecond},
		{"it is killed", func(*load) {
			s.servers[0].end(syscall.SIGKILL)
			s.servers[0].start()
			s.findDatabase()
		}},
		{"its Postgres is killed", func(*load) {
			killed := s.postmaster()
			twintest.Must(t, syscall.Kill(killed, syscall.SIGKILL))
			eventually(t, "Postgres runs again", func() bool { return s.postmaster() != killed && s.postmaster() != 0 })
		}},
		{"JetStream's folder is deleted", func(*load) {
			eventually(t, "the folder is gone", func() bool { return os.RemoveAll(filepath.Join(s.data, "nats")) == nil })
			eventually(t, "the stream is on disk again", func() bool {
				files, _ := filepath.Glob(filepath.Join(s.data, "nats/jetstream/*/streams/FLEXTWIN/meta.inf"))
				return len(files) == 1
			})
		}},
		{"its disk is full", func(*load) {
			free := disk.fill(s)
			s.wantRefusal()
			free()
		}},
	})
}

func (s *lone) findDatabase() {
	s.awaitReadiness(http.StatusOK)
	_, body := call(s.t.Context(), http.MethodGet, s.urls[0]+"/v1/server", nil)
	var info struct{ Postgres string }
	twintest.Must(s.t, json.Unmarshal(body, &info))
	s.database = info.Postgres
}

// postmaster returns the pid of the server's Postgres, or 0.
func (s *lone) postmaster() int {
	text, _ := os.ReadFile(filepath.Join(s.data, "postgres", "cluster", "postmaster.pid"))
	line, _, _ := strings.Cut(string(text), "\n")
	pid, _ := strconv.Atoi(line)
	return pid
}

func (s *lone) startSecond(*load) {
	for _, more := range [][]string{nil, {"--postgres", s.database}, {"--nats", s.nats.ConnectedUrl()}} {
		second := exec.CommandContext(s.t.Context(), flextwin, append([]string{"serve", "--data", s.data, "--http", "127.0.0.1:0"}, more...)...)
		out, _ := second.CombinedOutput()
		if second.ProcessState.ExitCode() != 1 || !strings.Contains(string(out), "in use by another flextwin") {
			s.t.Fatalf("with %v: %v\n%s", more, second.ProcessState, out)
		}
	}
}
