package whatif_test

import (
	"strings"
	"testing"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/twintest"
)

func TestWorldsPartWhereABookingIsMovedElsewhere(t *testing.T) {
	b := newBranch(t, twintest.Triangle())
	booking := twintest.Add("b", 2)
	booking.Start, booking.Duration = epoch.Add(24*time.Hour), events.Duration(time.Hour)
	b.must(t, &events.SetPolicy{Policy: events.Settings{"reprovision": "rs-rf-rr"}}, booking)
	shared := len(b.log)
	b.must(t, twintest.Cut())

	if result, _ := decideAgain(t, b.log, shared, events.ReplayWhatIf{}); result.Parting != nil {
		t.Errorf("with no change they part at %+v", result.Parting)
	}
	result, _ := decideAgain(t, b.log, shared, events.ReplayWhatIf{AddLinks: []events.Link{{ID: "second", A: "A", B: "B", KM: 120}}})
	if p := result.Parting; p == nil || b.log[p.Seq-1].Data.EventType() != "booking.moved" || p.WhatIf == p.Actual || strings.HasPrefix(p.WhatIf, "nothing") {
		t.Errorf("with a shorter way round they part at %+v", p)
	}
}
