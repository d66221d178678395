package scenariofile_test

import (
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"flextwin/events"
	"flextwin/internal/adapters/formats/historyfile"
	"flextwin/internal/adapters/formats/scenariofile"
	"flextwin/twin/sim"
)

// loadScenario reads a scenario that lies beside a small network and some histories.
func loadScenario(t *testing.T, scenario string) (*scenariofile.File, error) {
	t.Helper()
	folder := t.TempDir()
	for name, content := range map[string]string{
		"s.yaml":    scenario,
		"net.yaml":  "grid: {slices: 16, guard_slices: 1}\nlinks: [{a: A, b: B, km: 10, slices: 12}]\ndemands: [{from: A, to: B, gbps: 40}]",
		"good.csv":  "time,action,id,from,to,slices\n2026-03-01T10:00:00Z,add,s1,A,B,4\n",
		"stray.csv": "time,action,id,from,to,slices\n2026-03-01T10:00:00Z,add,s1,a,b,4\n2026-03-01T11:00:00Z,add,s2,A,X,4\n",
	} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return scenariofile.Load(filepath.Join(folder, "s.yaml"), historyfile.Options{})
}

func TestScenarioFaultsHaveTheirLine(t *testing.T) {
	const head = "topology: net.yaml\ntraffic:\n"
	const load, good = head + "  erlangs: 5\n", head + "  erlangs: 5\n  slices: 1\n"
	for scenario, want := range map[string]string{
		head + "  erlang: 5":                             `:3: unknown key "erlang"`,
		head + "  slices: 1\n  erlangs:\n  - 5\n  - 0":   ":6: traffic.erlangs[1] is 0",
		head + "  slices: 1":                             ":2: traffic.erlangs is missing",
		load + "  slices: [1, 17]":                       ":4: traffic.slices[1]: a request of 17 slices is wider than the grid's 16",
		load + "  gbps: 1600":                            ":4: traffic.gbps[0]: 1600 Gb/s needs 17 slices",
		load + "  gbps_range: [1, 1600]":                 ":4: traffic.gbps_range[1]: 1600 Gb/s needs",
		load + "  gbps_range: [9, 1]":                    ":4: traffic.gbps_range is [9 1]",
		load + "  ghz: 190\n  guard_ghz: 11":             ":4: traffic.ghz[0]: a request of 17 slices",
		load + "  slices: 0":                             ":4: traffic.slices[0] is 0",
		load + "  classes:\n  - {name: a, slices: 99}":   ":5: traffic.classes[0].slices[0]",
		good + "  gbps: 100":                             ":2: traffic needs just one of",
		good + "  classes: [{name: a, slices: 1}]":       ":5: traffic.classes have their own sizes",
		good + "  requests: 0":                           ":5: traffic.requests is 0",
		good + "  holding: 0s":                           ":5: traffic.holding is 0s",
		good + "  holding_cutoff: 1s":                    ":5: traffic.holding_cutoff is 1s",
		good + "  direction: up":                         `:5: traffic.direction is "up"`,
		good + "  high_priority: 50":                     ":5: traffic.high_priority is 50",
		good + "  matrix:\n  - {from: A, to: b}":         `:6: traffic.matrix[0].to: unknown node "b"; did you mean "B"?`,
		good + "  matrix: [{from: A, to: B, weight: 0}]": ":5: traffic.matrix has no flow",
		good + "  matrix_file: nsfnet":                   ":5: nsfnet has no demands",
		good + "  history: good.csv":                     ":5: traffic.history is the whole traffic",
		head + "  history: stray.csv":                    `:3: stray.csv:3: the network has no node "X"`,
		head + "  history: absent.csv":                   "absent.csv: cannot be read",
		head + "  history: good.csv\nruns: 2":            ":4: runs is 2",
		good + "runs: 0":                                 ":5: runs is 0",
		good + "target_blocking: 1":                      ":5: target_blocking is 1",
		good + "grid: {slices: 0}":                       ":5: slices is 0",
		good + "modes:\n- {name: m}":                     ":6: modes[0]: efficiency is 0",
		good + "failures: {mtbf: 9d}":                    ":5: failures.repair is 0s",
		good + "policy:\n  fit: worst":                   `:6: policy.fit: policy fit is "worst"`,
		good + "policies:\n- {k: 1}\n- {fitt: last}":     `:7: policies[1].fitt: unknown policy key`,
		"runs: 1\ntopology: nsfnett":                     `did you mean "nsfnet"?`,
		"runs: 1":                                        ":1: topology is missing",
	} {
		_, err := loadScenario(t, scenario)
		if err == nil || !strings.Contains(err.Error(), want) || events.AsProblem(err).Status != events.StatusInvalid {
			t.Errorf("%q: got %v, want %q", scenario, err, want)
		}
	}
}

func TestScenarioOverridesOnlyWhatItNames(t *testing.T) {
	for grid, want := range map[string]events.Grid{"{slices: 8}": {Slices: 8, GuardSlices: 1}, "{guard_slices: 0}": {Slices: 16}} {
		file, err := loadScenario(t, "topology: net.yaml\ntraffic: {erlangs: 5, slices: 1, matrix_file: net.yaml}\ngrid: "+grid)
		if err != nil {
			t.Fatal(err)
		}
		sc, flows := file.Scenario, []sim.Flow{{From: "A", To: "B", Weight: new(40.0)}, {From: "B", To: "A", Weight: new(40.0)}}
		if sc.Network.Grid.WithDefaults() != want.WithDefaults() || !reflect.DeepEqual(sc.Traffic.Matrix, flows) {
			t.Errorf("%s: got %+v", grid, sc)
		}
	}
}

func TestPointsAsCSVKeepNamesAsText(t *testing.T) {
	points := []sim.Point{{Erlangs: 5, Label: "=1+1"}, {Erlangs: 5, Label: "k=1", VersusFirst: &sim.Difference{Blocking: -0.25}}}
	var out strings.Builder
	want := "erlangs,policy,requests,refused,blocking,ci95,bandwidth_blocking,bandwidth_ci95,utilization,fragmentation,hops,moves_per_admitted,versus_first,versus_first_ci95\n" +
		"5,'=1+1,0,0,0,0,0,0,0,0,0,0,,\n5,k=1,0,0,0,0,0,0,0,0,0,0,-0.25,0\n"
	if err := scenariofile.WritePoints(&out, points); err != nil || out.String() != want {
		t.Errorf("got %q, %v", out.String(), err)
	}
}

// This test reads ../shared, which holds what Flex Net Sim 0.8.2 did on the same scenario.
func TestScenarioBlocksAsFlexNetSim(t *testing.T) {
	const path = "../../../../../shared/data/peer-runs/nsfnet-scenario.json"
	if _, err := os.Stat(path); err != nil {
		t.Skip("../shared is absent")
	}
	file, err := scenariofile.Load(path, historyfile.Options{})
	if err != nil {
		t.Fatal(err)
	}
	r, err := sim.Run(t.Context(), &file.Scenario, sim.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for i, peer := range [][2]float64{{0.676, 0.020}, {1.983, 0.050}, {6.333, 0.103}} {
		if p := r.Points[i]; math.Abs(100*p.Blocking-peer[0]) > peer[1] {
			t.Errorf("at %v Erlang %.3f%% is blocked, and the peer has %v", p.Erlangs, 100*p.Blocking, peer)
		}
	}
}

// This test reads ../shared too. Flex Net Sim refused 1,309 requests of this history of 800 Erlang.
func TestScenarioReplaysAHistoryAsFlexNetSim(t *testing.T) {
	const folder = "../../../../../shared/data/peer-runs/"
	if _, err := os.Stat(folder); err != nil {
		t.Skip("../shared is absent")
	}
	scenario := "{topology: nsfnet.csv, grid: {slices: 320}, traffic: {history: nsfnet-history.csv}}"
	file, err := scenariofile.Read(folder+"replay.yaml", []byte(scenario), historyfile.Options{})
	if err != nil {
		t.Fatal(err)
	}
	r, err := sim.Run(t.Context(), &file.Scenario, sim.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if p := r.Points[0]; p.Requests != 20_001 || p.Refused != 1309 || math.Abs(p.Erlangs-800) > 50 {
		t.Errorf("got %+v at %v Erlang", p.Blocked, p.Erlangs)
	}
}
