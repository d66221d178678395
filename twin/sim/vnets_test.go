package sim_test

import (
	"math"
	"testing"

	"flextwin/events"
	"flextwin/internal/twin/stats"
	"flextwin/internal/twin/twintest"
	"flextwin/twin/sim"
)

func vnetScenario(traffic sim.VNetTraffic) *sim.Scenario {
	network := twintest.Triangle()
	network.Grid.Slices = 6
	return &sim.Scenario{Network: network, Traffic: sim.Traffic{
		Erlangs: []float64{6}, Requests: new(int64(4000)), Warmup: new(int64(100)), Size: sim.Size{Slices: []int{1}}, VNets: &traffic,
	}}
}

// On one link, a virtual network of two nodes is a call.
func TestVirtualNetworksOnOneLinkAreBlockedAsErlangSays(t *testing.T) {
	sc := vnetScenario(sim.VNetTraffic{Kind: events.Transparent, Nodes: []int{2}})
	sc.Network = events.Network{Grid: sc.Network.Grid, Links: []events.Link{{A: "A", B: "B", KM: 1}}}.WithDefaults()
	result, err := sim.Run(t.Context(), sc, sim.Options{})
	twintest.Must(t, err)
	if p, want := result.Points[0], stats.ErlangB(6, 6); math.Abs(p.Blocking-want) > 2*p.CI95 {
		t.Errorf("blocking is %v ± %v, not %v", p.Blocking, p.CI95, want)
	}
}

func TestABatchIsDecidedAtOneTime(t *testing.T) {
	recording, err := sim.Record(t.Context(), vnetScenario(sim.VNetTraffic{Share: new(0.5), Nodes: []int{3}, Batch: new(4)}), "run")
	twintest.Must(t, err)
	together, plain := map[int64]int{}, 0
	for _, row := range recording.History.Rows[:4000] {
		if row.Virtual == nil {
			plain++
		} else {
			together[row.Time.UnixMicro()]++
		}
	}
	if batches := (4000 - plain + 3) / 4; len(together) != batches || plain < 1800 || plain > 2200 {
		t.Errorf("%d of 4000 requests are plain, and the rest come at %d times", plain, len(together))
	}
}

func TestVirtualNetworksNeedTheirNodes(t *testing.T) {
	_, err := sim.Run(t.Context(), vnetScenario(sim.VNetTraffic{}), sim.Options{})
	if err == nil || events.AsProblem(err).Field != "traffic.vnets.nodes" {
		t.Errorf("four nodes on a triangle: %v", err)
	}
}
