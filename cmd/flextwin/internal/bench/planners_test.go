package bench

import (
	"strings"
	"testing"
)

// A time means nothing if the trigger never gives the planner work.
func TestEveryPlannerFindsAPlan(t *testing.T) {
	figures, err := Planners(t.Context(), PlannerOptions{Triggers: 6, Small: true, Progress: func(string) {}})
	if err != nil {
		t.Fatal(err)
	}
	found := 0
	for _, f := range figures {
		if strings.HasSuffix(f.Name, "found a plan") && f.Value > 0 {
			found++
		}
	}
	if found != len(trials) {
		t.Errorf("%d of %d planners found a plan: %+v", found, len(trials), figures)
	}
}
