package regen_test

import (
	"fmt"
	"strings"
	"testing"

	"flextwin/events"
	"flextwin/internal/twin/planners/regen"
	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
)

// line is A – B – C – D – E, with two slices in a fibre. C, D and E lie in a second domain.
type line struct {
	km           [4]float64
	fibres       int
	held         map[string][]int // slices by link id
	down         []string
	transponders map[string]int
	slices       int // of the demand, which is otherwise 50 Gb/s
}

func (c line) place(t *testing.T, rule state.Regeneration) string {
	t.Helper()
	n := events.Network{
		Grid:  events.Grid{Slices: 2},
		Modes: []events.Mode{{Name: "near", Efficiency: 8, ReachKM: 500}, {Name: "far", Efficiency: 4, ReachKM: 1000}},
	}
	names := strings.Split("ABCDE", "")
	for i, name := range names {
		node := events.Node{Name: name, Domain: []string{"west", "east"}[min(i/2, 1)]}
		if count, limited := c.transponders[name]; limited {
			node.Transponders = &count
		}
		n.Nodes = append(n.Nodes, node)
		for f := 0; i > 0 && f < max(1, c.fibres); f++ {
			n.Links = append(n.Links, events.Link{A: names[i-1], B: name, KM: c.km[i-1], Standby: f > 0})
		}
	}
	empty, err := state.Restore(&state.Snapshot{Network: n, DownLinks: c.down})
	if err != nil {
		t.Fatal(err)
	}
	s := empty.Scratch()
	for id, held := range c.held {
		l, _ := s.Graph.LinkByID(id)
		there, back := l.Fibres()
		for _, slice := range held {
			s.Spectrum.Take([]spectrum.Fibre{there, back}, spectrum.Slot{First: slice, Width: 1})
		}
	}
	route, err := s.Graph.FindRoute(names, []string{"A-B", "B-C", "C-D", "D-E"})
	if err != nil {
		t.Fatal(err)
	}
	d := state.Demand{From: 0, To: 4, Gbps: 50}
	if c.slices > 0 {
		d.Gbps, d.Slices = 0, c.slices
	}
	segments, lack := regen.NewCables(s.Graph).Place(s.Reader, &d, route, rule, &rmsa.Constraints{})
	if lack != nil {
		return fmt.Sprintf("%s on %s", lack.Reason, strings.Join(lack.Route, ""))
	}
	var told []string
	for _, p := range segments {
		text := fmt.Sprintf("%s @%d", strings.Join(s.Graph.LinkIDs(p.Route), " "), p.Slot.First)
		if p.Mode != state.NoMode {
			text += " " + s.Graph.Modes[p.Mode].Name
		}
		told = append(told, text)
	}
	return strings.Join(told, " | ")
}

func TestPlace(t *testing.T) {
	short, long := [4]float64{100, 100, 100, 100}, [4]float64{400, 400, 200, 400}
	for _, c := range []struct {
		name string
		rule state.Regeneration
		line
		want string
	}{
		{"none within reach", state.ForReach, line{km: short}, "A-B B-C C-D D-E @0 near"},
		{"none when they are off", state.NoRegeneration, line{km: long}, "reach on ABCDE"},
		{"as late as reach allows, and each segment in its best mode", state.ForReach, line{km: long}, "A-B B-C C-D @0 far | D-E @0 near"},
		{"none for a demand in slices", state.ForReach, line{km: long, slices: 2}, "A-B B-C C-D D-E @0"},
		{"at both ends of a link between domains", state.AtBorders, line{km: short}, "A-B @0 near | B-C @0 near | C-D D-E @0 near"},
		{"at borders and for reach", state.AtBorders, line{km: [4]float64{100, 100, 600, 600}}, "A-B @0 near | B-C @0 near | C-D @0 far | D-E @0 far"},
		{"earlier, where that finds a slot", state.ForReach, line{km: long, held: map[string][]int{"A-B": {0}, "C-D": {1}}}, "A-B B-C @1 far | C-D D-E @0 far"},
		{"never one more just to change the slot", state.ForReach, line{km: short, held: map[string][]int{"A-B": {0}, "C-D": {1}}}, "spectrum on ABCDE"},
		{"not where one transponder is left", state.ForReach, line{km: long, transponders: map[string]int{"D": 1}}, "A-B B-C @0 far | C-D D-E @0 far"},
		{"a border with no transponders", state.AtBorders, line{km: short, transponders: map[string]int{"C": 1}}, "transponders on ABCDE"},
		{"a link beyond all reach", state.ForReach, line{km: [4]float64{100, 1001, 100, 100}}, "reach on BC"},

		{"first fibres while they have a slot", state.NoRegeneration, line{km: short, fibres: 2, held: map[string][]int{"B-C": {0}}}, "A-B B-C C-D D-E @1 near"},
		{"a standby fibre only on the hop that needs it", state.NoRegeneration, line{km: short, fibres: 2, held: map[string][]int{"B-C": {0, 1}}}, "A-B B-C.2 C-D D-E @0 near"},
		{"the slot that wakes the fewest amplifiers", state.NoRegeneration,
			line{km: [4]float64{300, 50, 50, 50}, fibres: 2, held: map[string][]int{"A-B": {0}, "C-D": {1}}}, "A-B B-C C-D.2 D-E @1 near"},
		{"a fibre that is on before one that is off", state.NoRegeneration,
			line{km: short, fibres: 3, held: map[string][]int{"B-C": {0, 1}, "B-C.3": {0}}}, "A-B B-C.3 C-D D-E @1 near"},
		{"the next fibre where the first is cut", state.NoRegeneration, line{km: short, fibres: 2, down: []string{"C-D"}}, "A-B B-C C-D.2 D-E @0 near"},
		{"all fibres cut", state.NoRegeneration, line{km: short, fibres: 2, down: []string{"C-D", "C-D.2"}}, "no-route on ABCDE"},
		{"all fibres full", state.NoRegeneration, line{km: short, fibres: 2, held: map[string][]int{"B-C": {0, 1}, "B-C.2": {0, 1}}}, "spectrum on ABCDE"},
	} {
		t.Run(c.name, func(t *testing.T) {
			if got := c.place(t, c.rule); got != c.want {
				t.Errorf("got  %s\nwant %s", got, c.want)
			}
		})
	}
}
