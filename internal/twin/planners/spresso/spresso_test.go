package spresso

import (
	"fmt"
	"testing"

	"flextwin/internal/twin/layout"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/twintest/exhaustive"
)

type held = exhaustive.Held

func TestAgreesWithExhaustiveSearch(t *testing.T) { exhaustive.Compare(t, exhaustive.Jump, MakeRoom) }

func describe(first int, moves []state.Move, ok bool) string {
	if !ok {
		return "no room"
	}
	text := ""
	for _, m := range moves {
		text += fmt.Sprintf("%s to %d, ", m.Service.ID, m.To.First)
	}
	return text + fmt.Sprint("request at ", first)
}

func TestALightpathMakesWayForOneThatIsInTheWay(t *testing.T) {
	// A–B  . a . .
	// B–C  b a c c . .
	// C–D  b
	s := exhaustive.Line(t, 4, 6, 1)
	exhaustive.Add(t, s, "a", held{Route: "ABC", First: 1, Width: 1})
	exhaustive.Add(t, s, "b", held{Route: "BCD", First: 0, Width: 1})
	exhaustive.Add(t, s, "c", held{Route: "BC", First: 2, Width: 2})
	d, route, _ := exhaustive.Ask(t, s.Reader, "AB", 3, false)
	for most, want := range []string{"no room", "no room", "c to 4, a to 3, request at 0"} {
		if got := describe(MakeRoom(layout.New(s.Reader), d, route, 3, most, nil)); got != want {
			t.Errorf("with at most %d moves: %s, want %s", most, got, want)
		}
	}
	if got := describe(MakeRoom(layout.New(s.Reader), d, route, 2, 0, nil)); got != "request at 2" {
		t.Errorf("where there is room already: %s", got)
	}
}
