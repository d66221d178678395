package kernel_test

import (
	"testing"

	"pgregory.net/rapid"

	"flextwin/events"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/twintest"
)

// After every event the world holds each lightpath to its threshold, but for those that a
// degradation or a policy has left out of reach.
func TestNoPlannerPushesALightpathUnderItsThreshold(t *testing.T) {
	t.Parallel()
	checkRandomRuns(t, twintest.OpticalCommand,
		"link.degraded", "link.mended", "trigger margin", "trigger reach", "plan of margin", "plan of shift", "plan of reallocate",
		"plan of compact", "plan of restoration", "service.refused reach", "resize.refused reach")
}

func TestALogCannotLightWhatLacksItsMargin(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		km := rapid.Float64Range(100, 3000).Draw(t, "km")
		s, err := state.Restore(&state.Snapshot{
			Network: events.Network{Links: []events.Link{{A: "A", B: "B", KM: km}}}, Policy: events.Settings{"reach": "gsnr"},
		})
		twintest.Must(t, err)
		spare := s.Optics.FullLoadSNR(s.Route(0, 1, 0), false) - s.Optics.Thresholds()[0]
		err = s.Apply(events.Event{Seq: 1, Data: &events.ServiceAdded{
			Request:    events.Request{ID: "s", From: "A", To: "B", Gbps: 100},
			Lightpaths: []events.Lightpath{{ID: "s/1", Route: []string{"A", "B"}, Slices: 1, Mode: "DP-16QAM"}},
		}})
		if (err == nil) != (spare >= 2) {
			t.Fatalf("with %v dB to spare: %v", spare, err)
		}
	})
}
