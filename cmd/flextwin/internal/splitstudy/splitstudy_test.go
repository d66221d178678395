package splitstudy_test

import (
	"math"
	"testing"

	"flextwin/cmd/flextwin/internal/splitstudy"
	"flextwin/internal/twin/planners/split"
	"flextwin/twin/sim"
)

func TestTable45HasFourteenModes(t *testing.T) {
	modes := splitstudy.RSMLA(splitstudy.DT, 160, 1).Network.Modes
	if last := modes[len(modes)-1]; len(modes) != 14 || last.Name != "112 GBd PDM-BPSK" || last.Gbps != 200 || last.GHz != 126 || last.ReachKM != 2400 {
		t.Errorf("there are %d, and the last is %+v", len(modes), last)
	}
}

func TestTheLoopAgreesWithTheSimulator(t *testing.T) {
	const requests = 20_000
	s, place := splitstudy.RSA(splitstudy.DT, 160, 50), splitstudy.Heuristic((*split.Planner).HSSRSA, splitstudy.Limits(1))
	run, err := s.Start(t.Context(), place)
	if err != nil {
		t.Fatal(err)
	}
	tally, err := run.Play(t.Context(), 5*requests, place)
	if err != nil {
		t.Fatal(err)
	}
	s.Policy["split"], s.Policy["max_parts"] = "h-ssrsa", "4"
	result, err := sim.Run(t.Context(), &sim.Scenario{Network: s.Network, Policy: s.Policy, Traffic: sim.Traffic{
		Erlangs: []float64{s.Erlangs}, Requests: new(int64(requests)), Size: sim.Size{Gbps: s.Gbps},
	}}, sim.Options{})
	if err != nil {
		t.Fatal(err)
	}
	p, blocked := result.Points[0], tally.BlockedGbps/tally.OfferedGbps
	if math.Abs(blocked-p.BandwidthBlocking) > 1.5*p.BandwidthCI95 || p.BandwidthCI95 > blocked/8 {
		t.Errorf("the loop blocks %.4f, and the simulator %.4f ± %.4f", blocked, p.BandwidthBlocking, p.BandwidthCI95)
	}
	// Little's law.
	if got, want := tally.MultiFlow/tally.Requests, 2*s.Erlangs*tally.Accepted/tally.Requests/14; math.Abs(got/want-1) > 0.02 {
		t.Errorf("a node has %.3f transponders in use, want %.3f", got, want)
	}
}
