package spresso

import (
	"testing"

	"flextwin/events"
	"flextwin/internal/twin/layout"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/twintest/exhaustive"
)

func TestAnotherDomainsLightpathThatPassesThroughStaysInTheWay(t *testing.T) {
	s, err := state.Restore(&state.Snapshot{Network: events.Network{
		Grid:  events.Grid{Slices: 4},
		Nodes: []events.Node{{Name: "X", Domain: "other"}, {Name: "Y", Domain: "other"}},
		Links: []events.Link{{A: "X", B: "A", KM: 1}, {A: "A", B: "B", KM: 1}, {A: "B", B: "Y", KM: 1}},
	}})
	if err != nil {
		t.Fatal(err)
	}
	exhaustive.Add(t, s, "through", exhaustive.Held{Route: "XABY", First: 0, Width: 1})
	exhaustive.Add(t, s, "own", exhaustive.Held{Route: "AB", First: 2, Width: 1})
	d, route, _ := exhaustive.Ask(t, s.Reader, "AB", 2, false)
	first, moves, ok := MakeRoom(layout.New(s.Reader), d, route, 2, 5, nil)
	if !ok || first != 1 || len(moves) != 1 || moves[0].Service.ID != "own" || moves[0].To.First != 3 {
		t.Errorf("got slice %d after %+v, %t", first, moves, ok)
	}
}
