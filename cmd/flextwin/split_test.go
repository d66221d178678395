package main

import (
	"testing"

	"flextwin/internal/twin/solve"
)

func TestSplittingAndLightTreesBlockLessInTheirExamples(t *testing.T) {
	t.Parallel()
	for _, example := range []string{"split", "multicast"} {
		for _, p := range printedJSON[simulation](t, "simulate", "../../examples/"+example+"/scenario.yaml").Points[1:] {
			if -p.VersusFirst.Blocking < 2*p.VersusFirst.CI95 || p.VersusFirst.Blocking == 0 {
				t.Errorf("%s blocks %+v more than the first policy", p.Label, *p.VersusFirst)
			}
		}
	}
}

func TestTheModelBettersTheHeuristicsInItsExample(t *testing.T) {
	r := printedJSON[solve.SplitReport](t, "solve", "split", "../../examples/solve/fragmented.yaml")
	if r.Status != "optimal" || r.Served != r.Demands || r.Split == 0 || r.Heuristics[0].MeanGap <= 0 {
		t.Errorf("got %+v", r)
	}
}
