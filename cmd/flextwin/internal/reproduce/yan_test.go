package reproduce

import (
	"math"
	"testing"

	"flextwin/twin/sim"
)

func TestYanDegreesAreNearThePublishedOnes(t *testing.T) {
	var r Report
	if err := yanDegrees(&r, 10); err != nil {
		t.Fatal(err)
	}
	for i, best := range r.Rows[:2] {
		if worst := r.Rows[i+2]; math.Abs(best.Ours.Value/best.Published.Value-1) > 0.15 || worst.Ours.Value < 5*best.Ours.Value {
			t.Errorf("%s: ours goes from %v to %v, and the paper's best is %v", best.Quantity, best.Ours, worst.Ours, best.Published.Value)
		}
	}
}

func TestYanKOASBlocksLessThanGOAS(t *testing.T) {
	var refused [3]float64
	for a := range refused {
		run := yanRun{yanCell: yanCell{6, 600, a}, seed: 1, warmup: 1200, requests: 500}
		if err := run.play(t.Context()); err != nil || run.saturated || a == 0 && run.atLastLeg == 0 || run.crossed < 2*(run.offered-run.refused) {
			t.Fatalf("%v: %+v, %v", run.yanCell, run.yanTally, err)
		}
		refused[a] = run.refused
	}
	if refused[0] <= refused[1] || refused[1] <= refused[2] {
		t.Errorf("GOAS, OAS and K-OAS refused %v", refused)
	}
}

func TestYanReportsEveryFigure(t *testing.T) {
	var r Report
	study := yanStudy{loads: []float64{2}, domains: []int{3}, networks: 2, requests: 10}
	if err := study.run(t.Context(), sim.Options{}, &r); err != nil {
		t.Fatal(err)
	}
	if _, err := r.Figure.Render("figure.svg"); err != nil || len(r.Rows) != 3+2*(4*3+2) || r.Rows[0].Agrees != nil || r.Rows[2].Agrees == nil {
		t.Errorf("%d rows, which begin %+v; the plot: %v", len(r.Rows), r.Rows[:3], err)
	}
}
