package sim_test

import (
	"testing"

	"flextwin/events"
	"flextwin/twin/sim"
)

// On a line that is driven hard, the light that is really there leaves room for a denser mode.
func TestLitLoadBlocksLessThanFullLoad(t *testing.T) {
	result, err := sim.Run(t.Context(), &sim.Scenario{
		Network: events.Network{
			Grid: events.Grid{Slices: 40}, Links: []events.Link{{A: "A", B: "B", KM: 900}, {A: "B", B: "C", KM: 900}},
			Equipment: &events.Equipment{Load: events.Load{PowerDBm: 6}},
		},
		Traffic:  sim.Traffic{Erlangs: []float64{8}, Requests: new(int64(4000)), Size: sim.Size{Gbps: []float64{400}}},
		Policy:   events.Settings{"reach": "gsnr", "defrag": "shift"},
		Policies: []events.Settings{{"gsnr_load": "lit"}, {"gsnr_load": "full"}, {"gsnr_margin": "20"}},
	}, sim.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if lit, full, none := result.Points[0].Blocking, result.Points[1].Blocking, result.Points[2].Blocking; lit >= full || none != 1 {
		t.Errorf("blocking is %v under the lit load, %v under the full one, and %v with a margin that no mode has", lit, full, none)
	}
}
