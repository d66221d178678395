package main

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"maps"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/events/commalist"
	"flextwin/internal/twin/twintest"
	"flextwin/projections/audit"
	"flextwin/twin"
)

// sharedData returns a file of ../shared/data, which is no part of the repository.
func sharedData(t *testing.T, name string) string {
	path := filepath.Join("../../../shared/data", name)
	if _, err := os.Stat(path); err != nil {
		t.Skipf("this test reads ../shared/data/%s, which is absent", name)
	}
	return path
}

func csvRows(t *testing.T, path string) [][]string {
	file, err := os.Open(path)
	twintest.Must(t, err)
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	twintest.Must(t, err)
	return rows[1:]
}

// peerPlace writes a lightpath as nsfnet-decisions.csv does.
func peerPlace(lp events.Lightpath) string {
	return fmt.Sprint(strings.Join(lp.Route, " "), ",", lp.FirstSlice)
}

const peerRefused = "refused,"

func TestEveryDecisionEqualsFlexNetSims(t *testing.T) {
	t.Parallel()
	historyFile := sharedData(t, "peer-runs/nsfnet-history.csv")
	history, peer := csvRows(t, historyFile), map[string]string{}
	for _, row := range csvRows(t, sharedData(t, "peer-runs/nsfnet-decisions.csv")) {
		peer[row[0]] = row[1] + "," + row[2]
	}
	twintest.Same(t, "the peer's decisions", len(peer), 20_001)

	check := func(b servertest.Branch) {
		decisions := b.Events(url.Values{"type": {"service.added,service.refused"}})
		twintest.Same(t, "our decisions", len(decisions), len(peer))
		for _, e := range decisions {
			var decision events.ServiceAdded
			twintest.Must(t, json.Unmarshal(e.Data, &decision))
			ours := peerRefused
			if e.Type == "service.added" {
				ours = peerPlace(decision.Lightpaths[0])
			}
			twintest.Same(t, decision.ID, ours, peer[decision.ID])
		}
		// The peer's state at a past time follows from its two files alone.
		held := map[string]string{}
		for i, row := range history {
			at, action, id := row[0], row[1], row[2]
			delete(held, id)
			if action == events.ActionAdd && peer[id] != peerRefused {
				held[id] = peer[id]
			}
			if i%7001 == 0 || i == len(history)-1 {
				ours := map[string]string{}
				for _, lp := range b.View(events.Point(at)).Lightpaths {
					ours[lp.Service] = peerPlace(lp.Lightpath)
				}
				if !maps.Equal(ours, held) {
					t.Fatalf("at %s our %d lightpaths are not the peer's %d", at, len(ours), len(held))
				}
			}
		}
		b.Verify()
	}

	home := t.TempDir()
	p := launch(t, home, "serve", "--nats-listen", "127.0.0.1:0")
	exits(t, 0, "topology", "import", sharedData(t, "peer-runs/nsfnet.csv"), "--slices", "320", "--server", p.ready.HTTP)
	played := printedJSON[events.HistoryResult](t, "history", "import", historyFile, "--into", "peer", "--server", p.ready.HTTP)
	twintest.Same(t, "the rows and requests", []int{played.Rows, played.Accepted + played.Refused}, []int{len(history), len(peer)})
	check(p.on("peer"))
	live := p.on("peer").View("")

	p.signal(syscall.SIGKILL)
	p = launch(t, home, "serve", "--nats-listen", "127.0.0.1:0")
	twintest.Same(t, "the state after kill -9", p.on("peer").View(""), live)
	check(p.on("peer"))
}

func TestCuttingTheEuropeanNetworksBusiestLink(t *testing.T) {
	t.Parallel()
	file := sharedData(t, "net2plan/eon_N18_E66_withTraffic.n2p")
	s := servertest.Start(t)
	imported := printedJSON[events.TopologyResult](t, "topology", "import", file, "--demands", "--server", s.URL)
	twintest.Same(t, "the nodes, links and demands", []int{imported.Nodes, imported.Links, imported.Accepted + imported.Refused}, []int{18, 33, 306})
	main := s.On(t, events.Main)
	before := main.View("")
	busiest := slices.MaxFunc(before.Links, func(a, b twin.LinkView) int { return a.UsedSlices - b.UsedSlices })
	var crossing []string
	for _, lp := range before.Lightpaths {
		twintest.Same(t, "a demand's direction", lp.Direction, events.OneWay)
		if slices.Contains(lp.LinkIDs, busiest.ID) {
			crossing = append(crossing, lp.Service)
		}
	}

	cutOn := func(branch string) (cut events.LinkResult, restored []string) {
		cut = printedJSON[events.LinkResult](t, "link", "fail", busiest.A, busiest.B, "--branch", branch, "--as", "digger", "--server", s.URL)
		twintest.Same(t, "the affected services", cut.Affected, crossing)
		after := s.On(t, branch).View("")
		twintest.Must(t, twintest.CheckRules(after))
		for _, svc := range after.Services {
			if svc.Status != events.Down && slices.Contains(crossing, svc.ID) {
				restored = append(restored, svc.ID)
			}
		}
		if len(restored) == 0 || len(restored)+len(cut.Down) != len(crossing) {
			t.Fatalf("on %s, of %d services %d are restored and %d down", branch, len(crossing), len(restored), len(cut.Down))
		}
		s.On(t, branch).Verify()
		return cut, restored
	}
	trial := main.Fork("trial")
	cutOn("trial")
	twintest.Same(t, "main after the cut on a branch", main.View(""), before)
	cut, restored := cutOn(events.Main)
	twintest.Same(t, "main's outcome and the branch's", main.View("").Hash, trial.View("").Hash)
	t.Logf("%s: %d of %d services restored", busiest.ID, len(restored), len(crossing))

	// From each restored service, the audit's causes lead back to the cut.
	audit := func(filters ...string) []audit.Entry {
		return printedJSON[audit.Trail](t, append([]string{"audit", "--since", fmt.Sprint(cut.Seq), "--server", s.URL}, filters...)...).Events
	}
	first := audit("--link=" + commalist.Join(busiest.A, busiest.B))[0]
	twintest.Same(t, "the cut in the audit", []any{first.Seq, first.Type, first.Actor}, []any{cut.Seq, "link.failed", "digger"})
	causes := map[int64]int64{}
	for _, e := range audit() {
		causes[e.Seq] = e.Cause
	}
	for _, id := range restored {
		moves := audit("--service="+id, "--type=lightpath", "--actor=planner:restoration")
		if len(moves) == 0 || causes[moves[0].Cause] != cut.Seq {
			t.Errorf("the audit does not lead from %s to the cut: %+v", id, moves)
		}
	}
}
