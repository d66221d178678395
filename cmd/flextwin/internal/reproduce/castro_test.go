package reproduce

import (
	"testing"

	"flextwin/twin/sim"
)

func TestCastroCapabilitiesLowerBlocking(t *testing.T) {
	var r Report
	study := castroStudy{loads: []float64{castroLoad}, runs: 1, warmup: 4000, requests: 2000, calibration: 100_000}
	if err := study.run(t.Context(), sim.Options{}, &r); err != nil {
		t.Fatal(err)
	}
	if _, err := r.Figure.Render("figure.svg"); err != nil || len(r.Rows) != 3*6+4 {
		t.Fatalf("%d rows; the plot: %v", len(r.Rows), err)
	}
	if transparent, defrag := r.Rows[0].Ours.Value, r.Rows[1].Ours.Value; defrag >= transparent {
		t.Errorf("defragmentation takes blocking from %v to %v", transparent, defrag)
	}
	if converters := r.Rows[len(r.Rows)-1].Ours.Value; converters == 0 {
		t.Error("no converter was used")
	}
}
