package split

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"flextwin/events"
	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
)

var methods = []state.SplitMethod{state.FewestParts, state.HSSRSA, state.HSSRSMLA}

// fixedModes have the widths of 2, 3 and 2 slices.
var fixedModes = []events.Mode{
	{Name: "100", Gbps: 100, GHz: 25, ReachKM: 3000}, {Name: "150", Gbps: 150, GHz: 37.5, ReachKM: 1000}, {Name: "200", Gbps: 200, GHz: 25, ReachKM: 150},
}

// drawn returns a network from A to B: straight, and then by way of C. Each picture is a link's
// slices, with a dot for one that is free. Further links C–D and D–B make a third route that shares A–C.
func drawn(t testing.TB, n events.Network, pictures ...string) *state.Reader {
	n.Grid.Slices = len(pictures[0])
	for _, ends := range []string{"AB", "AC", "CB", "CD", "DB"}[:len(pictures)] {
		n.Links = append(n.Links, events.Link{A: ends[:1], B: ends[1:], KM: 100})
	}
	empty := state.New()
	if err := empty.Apply(events.Event{Seq: 1, Data: &events.TopologyImported{Network: n}}); err != nil {
		t.Fatal(err)
	}
	s := empty.Scratch()
	for link, picture := range pictures {
		for slice, mark := range picture {
			if f := spectrum.Fibre(2 * link); mark != '.' {
				s.Spectrum.Take([]spectrum.Fibre{f, f + 1}, spectrum.Slot{First: slice, Width: 1})
			}
		}
	}
	return s.Reader
}

func describe(s *state.Reader, parts []Part, reason events.Reason) string {
	texts := []string{string(reason)}
	for _, p := range parts {
		text := fmt.Sprintf("%s %d+%d", strings.Join(s.Graph.NodeNames(p.Route), ""), p.Slot.First, p.Slot.Width)
		if p.Gbps > 0 {
			text += fmt.Sprint(" ", p.Gbps)
		}
		texts = append(texts, text)
	}
	return strings.TrimPrefix(strings.Join(texts, ", "), ", ")
}

func TestHeuristics(t *testing.T) {
	guarded, fixed := events.Network{Grid: events.Grid{GuardSlices: 1}}, events.Network{Modes: fixedModes}
	short := events.Network{Modes: []events.Mode{{Name: "200", Gbps: 200, GHz: 25, ReachKM: 50}, fixedModes[0]}}
	four, six := state.Demand{To: 1, Slices: 4}, state.Demand{To: 1, Slices: 6}
	for _, c := range []struct {
		name    string
		method  state.SplitMethod
		network events.Network
		links   string
		demand  state.Demand
		limits  Limits
		want    string
	}{
		{"one part on any route before two", state.FewestParts, events.Network{}, "..#...## ....#### ....####", four, Limits{Parts: 2}, "ACB 0+4"},
		{"the widest gaps first", state.FewestParts, events.Network{}, ".#..#...", four, Limits{Parts: 2}, "AB 5+3, AB 2+1"},
		{"each part has a guard", state.FewestParts, guarded, ".#..#...", four, Limits{Parts: 2}, "AB 5+3, AB 2+2"},
		{"a gap that holds only a guard is of no use", state.FewestParts, guarded, ".#.#.#...", four, Limits{Parts: 4}, "spectrum"},
		{"too many parts", state.FewestParts, events.Network{}, ".#.#.#.", four, Limits{Parts: 3}, "spectrum"},
		{"the rate is shared", state.FewestParts, guarded, "...#...", state.Demand{To: 1, Gbps: 350}, Limits{Parts: 2}, "AB 0+3 200, AB 4+3 150"},
		{"the least part", state.FewestParts, events.Network{}, ".#..#...", four, Limits{Parts: 2, MinSlices: 2}, "AB 5+3, AB 2+2"},
		{"the greatest part", state.FewestParts, events.Network{}, "........", six, Limits{Parts: 2, MaxSlices: 4}, "AB 0+4, AB 4+2"},
		{"no one mode carries it so far", state.FewestParts, short, "........", state.Demand{To: 1, Gbps: 200}, Limits{Parts: 2}, "AB 0+2 100, AB 2+2 100"},
		{"nor do two", state.FewestParts, short, "........", state.Demand{To: 1, Gbps: 300}, Limits{Parts: 2}, "reach"},

		{"α 1 fills wide gaps", state.HSSRSA, events.Network{}, ".#..#...", four, Limits{Parts: 4, Alpha: 1}, "AB 5+3, AB 2+1"},
		{"α 0 fills narrow ones", state.HSSRSA, events.Network{}, ".#..#...", four, Limits{Parts: 4}, "AB 0+1, AB 2+2, AB 5+1"},
		{"α 0.5 takes the widest and the narrowest", state.HSSRSA, events.Network{}, ".#..#...", four, Limits{Parts: 4, Alpha: 0.5}, "AB 5+3, AB 0+1"},
		{"parts count by their hops", state.HSSRSA, events.Network{}, "#..#..## ######## #....### #....### #....###", four, Limits{Parts: 4, Alpha: 0.5}, "AB 1+2, AB 4+2"},

		{"the very rate first", state.HSSRSMLA, fixed, "........", state.Demand{To: 1, Gbps: 150}, Limits{Parts: 4}, "AB 0+3 150"},
		{"then the least above it", state.HSSRSMLA, fixed, "........", state.Demand{To: 1, Gbps: 120}, Limits{Parts: 4}, "AB 0+3 120"},
		{"then the greatest below it", state.HSSRSMLA, fixed, "........", state.Demand{To: 1, Gbps: 300}, Limits{Parts: 4}, "AB 0+2 200, AB 2+2 100"},
		{"a mode for each route", state.HSSRSMLA, fixed, "..###### ...##### ...#####", state.Demand{To: 1, Gbps: 350}, Limits{Parts: 4, Routes: 2}, "AB 0+2 200, ACB 0+3 150"},
		{"one route is too few", state.HSSRSMLA, fixed, "..###### ...##### ...#####", state.Demand{To: 1, Gbps: 350}, Limits{Parts: 4, Routes: 1}, "spectrum"},
		{"it stops at Lmax routes", state.HSSRSMLA, events.Network{}, "..#### ....## ..#### ##..## ##..##", six, Limits{Parts: 4, Routes: 2}, "spectrum"},
		{"routes that share a link", state.HSSRSMLA, events.Network{}, "###### ....## ...### ....## #...##", four, Limits{Parts: 4, Routes: 3}, "ACB 0+3, ACDB 3+1"},
	} {
		s := drawn(t, c.network, strings.Fields(c.links)...)
		parts, reason := new(Planner).Place(c.method, s, &c.demand, &rmsa.Constraints{}, c.limits)
		if got := describe(s, parts, reason); got != c.want {
			t.Errorf("%s, %s: got %s, want %s", c.method, c.name, got, c.want)
		}
	}
}

// randomProblem has three routes of some slices, about a third of them held.
func randomProblem(t testing.TB, seed uint64, size int, mayFix bool) *Problem {
	r := rand.New(rand.NewPCG(seed, 0))
	pictures := make([]string, 5)
	for link := range pictures {
		for range size {
			pictures[link] += string(".#"[r.IntN(4+2*min(link, 1))/(3+2*min(link, 1))])
		}
	}
	n := events.Network{Grid: events.Grid{GuardSlices: r.IntN(3) / 2, GuardGHz: 5 * float64(r.IntN(2))}}
	q := &Problem{
		Demand: state.Demand{To: 1, Gbps: float64(150 + 50*r.IntN(7)), OneWay: r.IntN(2) == 0},
		Limits: Limits{Parts: 2 + r.IntN(2), Routes: 1 + r.IntN(3), MinSlices: 2 * (r.IntN(4) / 3), MaxSlices: 3 * (r.IntN(4) / 3), Alpha: float64(r.IntN(3)) / 2},
	}
	switch kind := r.IntN(4); {
	case kind == 0:
		q.Demand.Gbps, q.Demand.Slices = 0, 3+r.IntN(4)
	case kind == 1 && mayFix:
		n.Modes = fixedModes
	}
	q.State = drawn(t, n, pictures...)
	return q
}

// check holds parts to the rules, by other means than the planner's.
func check(q *Problem, parts []Part) error {
	g, d, free := q.State.Graph, &q.Demand, q.State.Spectrum.Clone()
	guard, gbps, slices := q.State.PartGuard(d), 0.0, 0
	routes := map[any]bool{}
	for _, p := range parts {
		fibres := p.Route.Fibres(d.OneWay)
		switch {
		case !free.IsFree(fibres, p.Slot):
			return fmt.Errorf("%v is not free", p.Slot)
		case q.Limits.MaxSlices > 0 && p.Slot.Width > q.Limits.MaxSlices, len(parts) > 1 && p.Slot.Width < q.Limits.MinSlices:
			return fmt.Errorf("%v is outside the limits", p.Slot)
		case d.Slices == 0 && (p.Gbps <= 0 || !g.Reaches(p.Mode, p.Route) || p.Slot.Width < g.Grid.Width(p.Gbps, g.Modes[p.Mode])):
			return fmt.Errorf("%v cannot carry %v Gb/s", p.Slot, p.Gbps)
		}
		free.Take(fibres, p.Slot)
		gbps, slices, routes[p.Route] = gbps+p.Gbps, slices+p.Slot.Width-guard, true
	}
	if len(parts) > q.Limits.Parts || len(routes) > q.Limits.Routes || math.Abs(gbps-d.Gbps) > 1e-6 || d.Slices > 0 && slices < d.Slices-guard {
		return fmt.Errorf("%d parts on %d routes carry %v Gb/s in %d slices", len(parts), len(routes), gbps, slices)
	}
	return nil
}

func TestHeuristicsKeepTheRules(t *testing.T) {
	var p Planner
	var split, refused int
	for seed := range uint64(1000) {
		q := randomProblem(t, seed, 16, true)
		before := q.State.Spectrum.Clone()
		for _, method := range methods {
			parts, reason := p.Place(method, q.State, &q.Demand, &q.Constraints, q.Limits)
			if reason != "" {
				refused++
			} else if err := check(q, parts); err != nil || !before.Equal(q.State.Spectrum) {
				t.Fatalf("seed %d, %s: %s: %v", seed, method, describe(q.State, parts, ""), err)
			} else if len(parts) > 1 {
				split++
			}
		}
	}
	if min(split, refused) < 100 {
		t.Errorf("only %d answers are split, and %d refusals", split, refused)
	}
}

func TestASteadyLoadAllocatesNothing(t *testing.T) {
	var p Planner
	q := randomProblem(t, 1, 160, false)
	for _, method := range methods {
		if n := testing.AllocsPerRun(10, func() { p.Place(method, q.State, &q.Demand, &q.Constraints, q.Limits) }); n > 0 {
			t.Errorf("%s allocates %v times", method, n)
		}
	}
}
