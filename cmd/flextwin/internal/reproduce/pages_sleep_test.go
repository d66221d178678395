package reproduce

import (
	"math"
	"testing"
)

func TestTheSleepModelIsNearTheSimulation(t *testing.T) {
	var r Report
	if err := (&sleepStudy{report: &r, requests: 20_000}).run(t.Context()); err != nil {
		t.Fatal(err)
	}
	if _, err := r.Figure.Render("figure.svg"); err != nil || len(r.Rows) != 19 {
		t.Fatalf("%d rows; the plot: %v", len(r.Rows), err)
	}
	for _, row := range r.Rows {
		// Runs this short may see no rare refusal at all.
		if math.Abs(*row.Model-row.Ours.Value) > max(0.03*row.Ours.Value+2*row.Ours.Spread, 0.05) {
			t.Errorf("%s, %s: the model has %v, and the simulation %v", row.Case, row.Quantity, *row.Model, row.Ours)
		}
	}
}
