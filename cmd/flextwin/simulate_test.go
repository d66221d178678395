package main

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"flextwin/cmd/flextwin/internal/reproduce"
	"flextwin/cmd/flextwin/internal/server"
	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/internal/twin/engine"
)

const scenarios = "../../examples/scenarios/"

func TestExampleScenariosShowWhatTheyAreFor(t *testing.T) {
	t.Parallel()
	claims := map[string]func(simulation) bool{
		"sweep.yaml": func(s simulation) bool {
			load := s.Targets[0].Erlangs
			return s.Points[1].Blocking < 0.01 && s.Points[1].Erlangs < load && load < s.Points[2].Erlangs
		},
		"fits.yaml": func(s simulation) bool {
			random := s.Points[2]
			return random.Label == "fit=random" && random.VersusFirst.Blocking > random.VersusFirst.CI95
		},
		"classes.yaml": func(s simulation) bool {
			p := s.Points[1]
			return p.Classes[1].Name == "data centre" && p.Classes[1].Blocking > p.Blocking && p.BlockingHigh == p.Classes[1].Blocking
		},
		"failures.yaml": func(s simulation) bool {
			off, on := s.Points[0].Outages, s.Points[1].Outages
			return off.Restored == 0 && on.Restored > 0 && on.Availability > off.Availability
		},
		"energy-routing.yaml": func(s simulation) bool {
			shortest, leastLoaded := s.Points[0], s.Points[1]
			return leastLoaded.Blocking < shortest.Blocking/2
		},
		"sleep.yaml": func(s simulation) bool {
			allOn, one, two := s.Points[0], s.Points[1], s.Points[2]
			return one.Watts < allOn.Watts/2 && two.BlockingHigh < one.BlockingHigh
		},
		"vnets.yaml": func(s simulation) bool {
			return 0 < s.Points[0].Blocking && s.Points[0].Blocking < s.Points[len(s.Points)-1].Blocking
		},
		"replay.yaml": func(s simulation) bool { return s.Points[0].Refused == 2 && s.Points[1].Refused == 0 },
	}
	files, _ := filepath.Glob(scenarios + "*.yaml")
	if len(files) != len(claims) {
		t.Fatalf("there are %d claims for %v", len(claims), files)
	}
	for _, file := range files {
		picture := filepath.Join(t.TempDir(), "blocking.svg")
		s := printedJSON[simulation](t, "simulate", file, "--plot", picture)
		if !claims[filepath.Base(file)](s) || s.RequestsPerSecond <= 0 {
			t.Errorf("%s gives %+v", file, s.Result)
		}
		if svg, err := os.ReadFile(picture); err != nil || !strings.Contains(string(svg), s.Points[0].Label) {
			t.Errorf("%s: its plot lacks %q: %v", file, s.Points[0].Label, err)
		}
	}
}

func TestSimulatePrintsOneResultInEveryForm(t *testing.T) {
	with := func(flags ...string) []string {
		return append([]string{"simulate", scenarios + "fits.yaml", "--erlangs", "210", "--requests", "2000", "--runs", "3", "--set", "k=2"}, flags...)
	}
	points := printedJSON[simulation](t, with("--workers", "1")...).Points
	p := points[0]
	if p.Erlangs != 210 || p.Requests != 6000 || p.Policy["k"] != "2" {
		t.Errorf("the flags did not override the scenario: %+v", p)
	}
	if !reflect.DeepEqual(points, printedJSON[simulation](t, with("--workers", "5")...).Points) ||
		reflect.DeepEqual(points, printedJSON[simulation](t, with("--seed", "2")...).Points) {
		t.Error("the result should change with the seed, and not with the workers")
	}
	out, _ := exits(t, 0, with("--csv")...)
	if rows, err := csv.NewReader(strings.NewReader(out)).ReadAll(); err != nil || len(rows) != 5 || rows[1][4] != decimal(p.Blocking) {
		t.Errorf("the CSV is %q: %v", out, err)
	}
	if out, _ = exits(t, 0, with()...); !strings.Contains(out, percentInterval(p.Blocking, p.CI95)) || !strings.Contains(out, "3 runs of 2000") {
		t.Errorf("the table is %s", out)
	}
}

func TestIntervalsShowOnlyTheDigitsThatCount(t *testing.T) {
	for want, x := range map[string][2]float64{"1.995 ± 0.036": {1.9954, 0.03603}, "1518 ± 120": {1517.6, 120.2}, "0": {0, 0}, "0.01702": {0.017016, 0}} {
		if got := interval(x[0], x[1]); got != want {
			t.Errorf("%v is written %q, want %q", x, got, want)
		}
	}
}

func TestSimulateRefusesBadUsageBeforeItRuns(t *testing.T) {
	for flag, want := range map[string]string{
		"--erlangs=0": "traffic.erlangs[0] is 0", "--runs=0": "runs is 0", "--set=fitt=last": `did you mean "fit"`, "--workers=0": "--workers is 0",
		"--plot=a.gif": ".svg or .png", "--plot=absent/a.svg": "no folder absent", "--into=a.b": "no branch name", "--into=": "no branch name",
	} {
		if out, errs := exits(t, exitUsage, "simulate", scenarios+"sweep.yaml", flag); out != "" || !strings.Contains(errs, want) {
			t.Errorf("%s: got %q and %q, want %q", flag, out, errs, want)
		}
	}
}

func TestInterruptedSimulationStillPrintsItsResult(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	interrupt()
	var out, errs strings.Builder
	code := run(ctx, []string{"simulate", scenarios + "sweep.yaml", "--json"}, &out, &errs)
	var s simulation
	if err := json.Unmarshal([]byte(out.String()), &s); err != nil || code != exitFailed || !s.Interrupted || s.Points == nil {
		t.Errorf("exit %d with %s%s", code, &out, &errs)
	}
}

func TestRecordedRunIsAHistoryLikeAnyOther(t *testing.T) {
	t.Parallel()
	s := servertest.Start(t, func(c *server.Config) { c.Clock = engine.Clock{Speed: 1} })
	scenario := filepath.Join(t.TempDir(), "s.yaml")
	err := os.WriteFile(scenario, []byte(`{topology: nsfnet, grid: {slices: 40}, policy: {fit: random}, failures: {mtbf: 20h, repair: 1h},
traffic: {erlangs: 60, requests: 600, warmup: 0, gbps_range: [50, 200], high_priority: 0.3}}`), 0o600)
	if err != nil {
		t.Fatal(err)
	}
	args := []string{"simulate", scenario, "--into", "trial", "--server", s.URL}
	result := printedJSON[simulation](t, args...)
	p := result.Points[0]
	if r := result.Recorded; p.Refused == 0 || p.Outages.Restored == 0 || int64(r.Refused) != p.Refused || r.Accepted+r.Refused != 600 {
		t.Fatalf("recorded %+v of %+v", r, p)
	}
	exits(t, 0, "verify", "--branch", "trial", "--server", s.URL)
	for event, want := range map[string]int64{"service.refused": p.Refused, "link.failed": p.Outages.Cuts} {
		audit := printedJSON[struct{ Events []struct{ Actor string } }](t, "audit", "--type", event, "--branch", "trial", "--server", s.URL)
		if int64(len(audit.Events)) != want || audit.Events[0].Actor != "simulator" {
			t.Errorf("the audit has %v for %s, want %d by the simulator", audit.Events, event, want)
		}
	}
	if _, errs := exits(t, exitUsage, args...); !strings.Contains(errs, "trial") {
		t.Errorf("a second recording into the branch gave %q", errs)
	}
}

func TestRecordingFailsIfTheServerDecidesOtherwise(t *testing.T) {
	other := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprint(w, `{"status":"ok","accepted":5,"refused":1}`)
	}))
	defer other.Close()
	_, errs := exits(t, exitFailed, "simulate", scenarios+"replay.yaml", "--into", "trial", "--server", other.URL)
	if !strings.Contains(errs, "accepted 5 requests and refused 1, and the simulator 4 and 2") {
		t.Errorf("got %q", errs)
	}
}

func TestReproduceListsAndRuns(t *testing.T) {
	t.Parallel()
	list := printedJSON[struct{ Reproductions []reproduce.Entry }](t, "reproduce").Reproductions
	if len(list) != len(reproduce.Entries) || list[0].Name != "erlang-b" {
		t.Errorf("the list is %v", list)
	}
	if _, errs := exits(t, exitUsage, "reproduce", "erlang"); !strings.Contains(errs, `did you mean "erlang-b"`) {
		t.Errorf("got %q", errs)
	}
	picture := filepath.Join(t.TempDir(), "erlang.png")
	out, _ := exits(t, 0, "reproduce", "erlang-b", "--plot", picture)
	if _, err := os.Stat(picture); err != nil || !strings.Contains(out, "11.62") {
		t.Errorf("got %s, %v; want a plot and B(40, 40)", out, err)
	}
}
