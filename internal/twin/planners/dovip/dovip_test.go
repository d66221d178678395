package dovip_test

import (
	"slices"
	"testing"

	"flextwin/events"
	"flextwin/internal/twin/planners/dovip"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
	"flextwin/internal/twin/twintest"
)

// solve plans on the line A – B – C – D, which has a data centre at every node.
func solve(t *testing.T, slices int, alpha float64, infrastructures ...dovip.Infrastructure) *dovip.Plan {
	t.Helper()
	s, err := state.Restore(&state.Snapshot{Network: events.Network{
		Grid:  events.Grid{Slices: slices},
		Nodes: []events.Node{{Name: "A"}, {Name: "B"}, {Name: "C"}, {Name: "D"}},
		Links: []events.Link{{ID: "AB", A: "A", B: "B", KM: 1}, {ID: "BC", A: "B", B: "C", KM: 1}, {ID: "CD", A: "C", B: "D", KM: 1}},
	}})
	twintest.Must(t, err)
	plan, err := dovip.Solve(t.Context(), s.Reader, &dovip.Problem{
		Centres: []topology.Node{0, 1, 2, 3}, Infrastructures: infrastructures, Alpha: alpha, Beta: dovip.IT{0.25, 0.25, 0.25, 0.25},
	})
	twintest.Must(t, err)
	return plan
}

func pair(a, b dovip.IT, slices int) dovip.Infrastructure {
	return dovip.Infrastructure{Nodes: []dovip.IT{a, b}, Links: []dovip.Link{{From: 0, To: 1, Slices: slices}}}
}

func TestFrequenciesAreSharedAndTheRestAddsUp(t *testing.T) {
	node := dovip.IT{2, 10, 4, 1}
	plan := solve(t, 8, 0.5, pair(node, node, 1), pair(node, node, 1), pair(node, node, 1), pair(node, node, 1))
	twintest.Same(t, "IT", plan.Needs(), dovip.IT{8, 20, 8, 2})
	twintest.Same(t, "slices", plan.Slices, 2)
}

func TestAlphaTradesSlicesForIT(t *testing.T) {
	// Only pairs on B – C spare slices, and they load those two centres the more.
	node := dovip.IT{0, 10, 10, 10}
	set := slices.Repeat([]dovip.Infrastructure{pair(node, node, 1)}, 6)
	optical, it := solve(t, 8, 1, set...), solve(t, 8, 0, set...)
	twintest.Same(t, "slices at α = 1", optical.Slices, 2)
	twintest.Same(t, "storage at α = 1", optical.Needs()[dovip.StorageGB], 40.0)
	twintest.Same(t, "slices at α = 0", it.Slices, 3)
	twintest.Same(t, "storage at α = 0", it.Needs()[dovip.StorageGB], 30.0)
}

func TestNodesGoToDistinctCentresOrNowhere(t *testing.T) {
	node := dovip.IT{1, 1, 1, 1}
	plan := solve(t, 4, 0.5, dovip.Infrastructure{Nodes: []dovip.IT{node, node, node, node}}, dovip.Infrastructure{Nodes: make([]dovip.IT, 5)}, pair(node, node, 5))
	twintest.Same(t, "hosts", plan.Hosts, [][]int{{0, 1, 2, 3}, nil, nil})
	twintest.Same(t, "slices", plan.Slices, 0)
}

func TestTheCostliestGoesFirst(t *testing.T) {
	chain := dovip.Infrastructure{Nodes: make([]dovip.IT, 4), Links: []dovip.Link{{From: 0, To: 1, Slices: 2}, {From: 1, To: 2, Slices: 2}, {From: 2, To: 3, Slices: 2}}}
	plan := solve(t, 2, 0.5, pair(dovip.IT{}, dovip.IT{}, 1), chain)
	twintest.Same(t, "hosts", plan.Hosts, [][]int{nil, {0, 1, 2, 3}})
}
