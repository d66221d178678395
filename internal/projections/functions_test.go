package projections_test

import (
	"testing"

	"flextwin/events"
	"flextwin/internal/projections"
	"flextwin/internal/twin/twintest"
)

func TestFunctionsAreCountedWithThoseWhoHoldThem(t *testing.T) {
	network := twintest.Triangle()
	network.Nodes = []events.Node{{Name: "A"}, {Name: "B"}, {Name: "C", Functions: map[string]int{"nat": 10, "firewall": 4}}}
	h := newHistory(t, network)
	for _, id := range []string{"first", "gone", "second"} {
		add := twintest.Add(id, 1)
		add.Chain = []events.Stage{{Function: "nat", Units: 3}}
		h.do(add)
	}
	h.do(&events.RemoveService{ID: "gone"})
	twintest.Same(t, "the functions", projections.Functions(h.state()).Functions, []projections.FunctionUse{
		{Function: "firewall", Node: "C", Units: 4, Services: []string{}},
		{Function: "nat", Node: "C", Units: 10, Used: 6, Services: []string{"first", "second"}},
	})
}
