package reproduce

import (
	"testing"

	"flextwin/twin/sim"
)

func TestMakingRoomLowersBlocking(t *testing.T) {
	sc := defragScenario()
	sc.Traffic.Erlangs, sc.Traffic.Requests, sc.Runs = sc.Traffic.Erlangs[1:2], new(int64(5000)), new(2)
	var r Report
	if err := runDefrag(t.Context(), sim.Options{}, &r, sc); err != nil {
		t.Fatal(err)
	}
	if _, err := r.Figure.Render("figure.svg"); err != nil || len(r.Rows) != 5 {
		t.Fatalf("rows %+v; the plot: %v", r.Rows, err)
	}
	for _, i := range []int{1, 3} {
		if none, blocking, moves := r.Rows[0].Ours.Value, r.Rows[i].Ours.Value, r.Rows[i+1].Ours.Value; blocking > 0.8*none || moves == 0 {
			t.Errorf("%s blocks %.2f%% against %.2f%%, with %v moves a request", r.Rows[i].Case, blocking, none, moves)
		}
	}
}
