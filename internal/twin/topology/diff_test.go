package topology_test

import (
	"fmt"
	"slices"
	"testing"

	"flextwin/events"
	"flextwin/internal/twin/topology"
)

func TestDiffNamesEveryChange(t *testing.T) {
	before := events.Network{
		Nodes: []events.Node{{Name: "A", Transponders: new(4)}},
		Links: []events.Link{{A: "A", B: "B", KM: 10}, {A: "B", B: "C", KM: 20}, {A: "A", B: "B", KM: 30}},
	}
	after := events.Network{
		Grid:  events.Grid{Slices: 320},
		Modes: []events.Mode{{Name: "DP-QPSK", Efficiency: 4, ReachKM: 2000}},
		Nodes: []events.Node{{Name: "A", Domain: "north", Transponders: new(0)}},
		Links: []events.Link{{ID: "A-B.2", A: "B", B: "A", KM: 31}, {A: "A", B: "D", KM: 5}, {ID: "east", A: "A", B: "B", KM: 10, Slices: 100}},
	}
	var got []string
	for _, c := range topology.Diff(before, after) {
		got = append(got, fmt.Sprint(c))
	}
	want := []string{
		"grid: slices 384 → 320",
		"mode DP-16QAM removed", "mode DP-8QAM removed", "mode DP-QPSK: reach_km 3000 → 2000",
		`node A: domain none → "north"`, "node A: transponders 4 → 0", "node C removed", "node D added",
		`link A-B: id "A-B" → "east"`, "link A-B: slices 384 → 100", "link B-C removed", "link A-B.2: km 30 → 31", "link A-D added",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}

func TestDiffIgnoresSpelling(t *testing.T) {
	before := events.Network{Links: []events.Link{{A: "A", B: "B", KM: 10, RiskGroups: []string{"x", "y"}}, {A: "B", B: "C", KM: 20}}}
	after := events.Network{Grid: events.Grid{Slices: 384}, Links: []events.Link{
		{A: "B", B: "C", KM: 20, Slices: 384}, {ID: "A-B", A: "B", B: "A", KM: 10, RiskGroups: []string{"y", "x"}},
	}}
	if got := topology.Diff(before, after); got == nil || len(got) > 0 {
		t.Errorf("got %v", got)
	}
}
