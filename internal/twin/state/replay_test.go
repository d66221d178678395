package state_test

import (
	"testing"

	"flextwin/events"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/twintest"
)

// These logs are what a release with a kinder physical model could have written.
func TestReplayDoesNotDependOnPhysics(t *testing.T) {
	line := func(km float64) events.Payload {
		return &events.TopologyImported{Network: events.Network{Links: []events.Link{{A: "A", B: "B", KM: km}}}.WithDefaults()}
	}
	byGSNR := &events.PolicySet{Policy: events.Settings{"reach": "gsnr"}}
	lit := added("x", "B", 100, place("x", "AB", 0, 1, "DP-16QAM"))
	degraded := &events.LinkDegraded{}
	degraded.Link, degraded.Degradation = "A-B", events.Degradation{Part: events.Fibre, Number: 3, DB: 1}
	for name, c := range map[string]struct {
		log        []events.Payload
		refusal    string
		outOfReach int
	}{
		"a lightpath too long":       {[]events.Payload{line(9000), byGSNR, lit}, "margin", 1},
		"a link that gets too long":  {[]events.Payload{line(100), byGSNR, lit, line(9000)}, "margin", 1},
		"a span that is not counted": {[]events.Payload{line(400), degraded, line(50)}, "no longer have that part", 0},
	} {
		t.Run(name, func(t *testing.T) {
			s := state.New()
			for i, data := range c.log {
				if i == len(c.log)-1 {
					wantError(t, apply(state.Begin(s.Reader), data), c.refusal)
				}
				twintest.Must(t, s.Replay(events.Event{Seq: s.Seq + 1, Time: epoch, Data: data}))
			}
			twintest.Must(t, s.Check())
			restored, err := state.Restore(s.Snapshot())
			twintest.Must(t, err)
			twintest.Same(t, "services out of reach", len(restored.OutOfReach()), c.outOfReach)
			if c.outOfReach > 0 {
				wantError(t, apply(s, added("y", "B", 100, place("y", "AB", 4, 1, "DP-16QAM"))), "margin")
			}
		})
	}
}

func TestReplayHoldsTheRulesThatNeedNoModel(t *testing.T) {
	for want, forged := range map[string]events.Payload{
		"y/1 holds":      added("z", "B", 0, place("z", "AB", 3, 2, "")),
		"reaches 900 km": added("z", "D", 100, place("z", "ABD", 4, 1, "DP-16QAM")),
	} {
		s := sample(t)
		wantError(t, s.Replay(events.Event{Seq: s.Seq + 1, Time: epoch, Data: forged}), want)
	}
}
