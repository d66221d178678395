package whatif_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/twintest"
)

func withRouters(t *testing.T) *branch {
	b := newBranch(t, events.Network{Links: twintest.Triangle().Links})
	b.must(t, &events.ConfigureIP{AddLinks: []events.IPLink{{A: "A", B: "B"}, {A: "B", B: "C"}}})
	return b
}

func after(minutes int) *events.AdvanceClock {
	return &events.AdvanceClock{Duration: events.Duration(time.Duration(minutes) * time.Minute)}
}

func sample(rates ...events.Rate) *events.SampleTraffic { return &events.SampleTraffic{Rates: rates} }

func fromAToB(gbps float64) events.Rate { return events.Rate{From: "A", To: "B", Gbps: gbps} }

// At 70 Gb/s the second lightpath may go, and at 75, which is within the deadband of that, it may not.
func TestARateThatHoldsAPlanBackIsRecorded(t *testing.T) {
	b := withRouters(t)
	b.must(t, sample(fromAToB(95)), after(20), sample(fromAToB(70)), after(20))
	before := len(b.log)
	b.must(t, sample(fromAToB(75)))
	twintest.Same(t, "the events of that rate alone", len(b.log), before)
	b.must(t, sample(fromAToB(75), events.Rate{From: "B", To: "C", Gbps: 10}))

	result, _ := decideAgain(t, b.log, 0, events.ReplayWhatIf{})
	twintest.Same(t, "the measures", result.WhatIf, result.Actual)
}

func TestWanderingTrafficIsDecidedAgainAlike(t *testing.T) {
	for seed := range uint64(10) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			b, random := withRouters(t), rand.New(rand.NewPCG(seed, 0))
			b.must(t, &events.SetPolicy{Policy: events.Settings{"ip_scheme": []events.Setting{"threshold", "odeon"}[seed%2]}})
			rates := []events.Rate{fromAToB(50), {From: "A", To: "C", Gbps: 30}, {From: "B", To: "C", Gbps: 50}}
			for range 4 * 24 * 6 {
				for i := range rates {
					rates[i].Gbps = math.Round(min(max(rates[i].Gbps+4*random.NormFloat64(), 10), 90))
				}
				b.must(t, after(10), sample(rates...))
			}
			result, _ := decideAgain(t, b.log, 0, events.ReplayWhatIf{})
			if result.Parting != nil {
				t.Fatalf("the worlds part at %+v", result.Parting)
			}
			twintest.Same(t, "the measures", result.WhatIf, result.Actual)
		})
	}
}

func TestWorldsPartWhereCapacityIsReleased(t *testing.T) {
	b := withRouters(t)
	b.must(t, sample(fromAToB(95)), after(20), sample(fromAToB(10)))

	result, _ := decideAgain(t, b.log, 0, events.ReplayWhatIf{Set: events.Settings{"ip_hold": "10m"}})
	if p := result.Parting; p == nil || !strings.Contains(p.WhatIf, "vlink:3") {
		t.Errorf("with a shorter hold they part at %+v", p)
	}
}
