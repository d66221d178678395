package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"flextwin/cmd/flextwin/internal/bench"
)

func TestBenchHistoryReportsEveryFigure(t *testing.T) {
	t.Parallel()
	figures := printedJSON[struct{ Figures []bench.Figure }](t, "bench", "history", "--events", "2000").Figures
	for _, f := range figures {
		if f.Value <= 0 {
			t.Errorf("%s is %v", f.Name, f.Value)
		}
	}
	if len(figures) != 6 {
		t.Errorf("%d figures, want 6", len(figures))
	}
}

func TestLogBenchSetsBaselinesBesideItsFigures(t *testing.T) {
	t.Parallel()
	targets := map[string]bench.Figure{}
	for _, f := range printedJSON[struct{ Figures []bench.Figure }](t, "bench", "log", "--events", "2000").Figures {
		targets[f.Target] = f
		if f.Value <= 0 || f.BaselineName != "" && f.Ratio != f.Value/f.Baseline {
			t.Errorf("%+v", f)
		}
	}
	for target, least := range map[string]float64{"≥ 1.5": 1.5, "≥ 0.3": 0.3, "≥ 0.4": 0.4} {
		if f := targets[target]; f.Baseline <= 0 || f.Met == nil || *f.Met != (f.Ratio >= least) {
			t.Errorf("the figure for %s is %+v", target, f)
		}
	}
	if f := targets["≤ 50 ms"]; f.Met == nil || *f.Met != (f.Value <= 50) {
		t.Errorf("the latency is %+v", f)
	}
}

func TestSimulateBenchSetsTheFloorBesideIt(t *testing.T) {
	floor := filepath.Join(t.TempDir(), "floor")
	script := "#!/bin/sh\ntest -f \"$1\" && echo '{\"points\":[{\"blocking\":0.25},{\"blocking\":0.5}]}'\n"
	if err := os.WriteFile(floor, []byte(script), 0o700); err != nil {
		t.Fatal(err)
	}
	args := []string{"bench", "simulate", "--rounds", "1", "--requests", "500", "--floor", floor}
	figures := printedJSON[struct{ Figures []bench.Figure }](t, append(args, "--scenario", scenarios+"classes.yaml")...).Figures
	if speed := figures[0]; speed.Ratio != speed.Value/speed.Baseline || *speed.Met != (speed.Ratio >= 0.25) || figures[2].Baseline != 50 {
		t.Errorf("got %+v", figures)
	}
	exits(t, exitUsage, args...)
	if _, errs := exits(t, exitFailed, append(args, "--scenario", scenarios+"sweep.yaml")...); !strings.Contains(errs, "a point for each load") {
		t.Errorf("got %q", errs)
	}
}
