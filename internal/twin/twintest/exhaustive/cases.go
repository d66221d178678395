package exhaustive

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"flextwin/events"
	"flextwin/internal/twin/layout"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// Held is a lightpath of a case. Its route is a letter for each node.
type Held struct {
	Route        string
	First, Width int
}

// Line returns an empty chain of nodes from A on, whose links have so many slices each.
func Line(t testing.TB, linkSlices ...int) *state.Tx {
	n := events.Network{Grid: events.Grid{Slices: slices.Max(linkSlices)}}
	for i, count := range linkSlices {
		n.Links = append(n.Links, events.Link{A: string(rune('A' + i)), B: string(rune('B' + i)), KM: 100, Slices: count})
	}
	s := state.New()
	apply(t, s, &events.TopologyImported{Network: n})
	return s
}

// Add lights a service that goes both ways.
func Add(t testing.TB, s *state.Tx, id string, held Held) *state.Service {
	apply(t, s, added(events.Request{ID: id}, held))
	return s.Service(id)
}

func added(r events.Request, held ...Held) *events.ServiceAdded {
	e := &events.ServiceAdded{Request: r}
	for i, h := range held {
		nodes := h.nodes()
		e.From, e.To, e.Slices = nodes[0], nodes[len(nodes)-1], h.Width
		e.Lightpaths = append(e.Lightpaths, events.Lightpath{ID: state.LightpathID(r.ID, i+1), Route: nodes, FirstSlice: h.First, Slices: h.Width})
	}
	return e
}

func (h Held) nodes() (nodes []string) {
	for _, letter := range h.Route {
		nodes = append(nodes, string(letter))
	}
	return nodes
}

func apply(t testing.TB, s *state.Tx, data events.Payload) {
	if err := s.Apply(events.Event{Seq: s.Seq + 1, Data: data}); err != nil {
		t.Fatal(err)
	}
}

// Ask returns a request along a route, for a planner and for the search here.
func Ask(t testing.TB, s *state.Reader, letters string, width int, oneWay bool) (*state.Demand, *topology.Route, Path) {
	route, err := s.Graph.FindRoute(Held{Route: letters}.nodes(), nil)
	if err != nil {
		t.Fatal(err)
	}
	d := &state.Demand{Slices: width, OneWay: oneWay}
	d.From, _ = s.Graph.Ends(route.Forward()[0])
	_, d.To = s.Graph.Ends(route.Forward()[route.Hops()-1])
	p := state.Placement{Route: route, Slot: spectrum.Slot{Width: width}, Mode: state.NoMode}
	return d, route, newPath(s.View(""), s.Describe("request", d, p))
}

var routes = []string{"AB", "BC", "CD", "CB", "ABC", "CBA", "BCD", "ABCD", "DCBA", "CDE"}

// Draw returns a small network that is about half full. It has links of unequal size, services
// that go one way, are pinned or have two lightpaths, and now and then a cut.
func Draw(t testing.TB, r *rand.Rand) *state.Reader {
	size := 7 + r.IntN(4)
	s := Line(t, size, size, size-r.IntN(2), size)
	for n := 0; n < 40 && s.ServiceCount() < 7; n++ {
		request := events.Request{ID: fmt.Sprint("s", n), Pinned: r.IntN(10) == 0}
		if r.IntN(4) == 0 {
			request.Direction = events.OneWay
		}
		held := []Held{{routes[r.IntN(len(routes))], r.IntN(size), 1 + r.IntN(3)}}
		if r.IntN(6) == 0 {
			held = append(held, Held{held[0].Route, r.IntN(size), held[0].Width})
		}
		if trial := state.Begin(s.Reader); trial.Apply(events.Event{Seq: s.Seq + 1, Data: added(request, held...)}) == nil {
			s = trial
		}
	}
	if r.IntN(5) == 0 {
		l, _ := s.Graph.LinkByID("D-E")
		apply(t, s, &events.LinkFailed{LinkChange: s.LinkChange(l, false)})
	}
	return s.Reader
}

// reordered returns the same network with its services in the opposite order.
func reordered(t testing.TB, s *state.Reader) *state.Reader {
	c := state.New()
	apply(t, c, &events.TopologyImported{Network: s.Graph.Network})
	for _, svc := range slices.Backward(s.Services()) {
		apply(t, c, &events.ServiceAdded{Request: s.Request(svc), Lightpaths: s.Lightpaths(svc)})
	}
	for l := range topology.Link(len(s.Graph.Links)) {
		if !s.IsUp(l) {
			apply(t, c, &events.LinkFailed{LinkChange: c.LinkChange(l, false)})
		}
	}
	return c.Reader
}

// MakeRoom is a planner under test.
type MakeRoom func(l *layout.Layout, d *state.Demand, route *topology.Route, width, maxMoves int, starts spectrum.Set) (int, []state.Move, bool)

// Compare checks a planner against the search here on seeded cases: whether room can be made, the
// number of moves and, for jumps, how many are make-before-break.
func Compare(t *testing.T, rule Rule, makeRoom MakeRoom) {
	var solved, chains, hopeless int
	for seed := range uint64(1000) {
		r := rand.New(rand.NewPCG(seed, 0))
		s, most := Draw(t, r), 1+r.IntN(4)
		before, hash := Read(s), s.Hash()
		d, route, request := Ask(t, s, routes[r.IntN(len(routes)-1)], 1, r.IntN(4) == 0)
		for before.HasRoom(request) {
			request.Width++
		}
		request.Width += r.IntN(2)

		used := layout.New(s)
		makeRoom(used, d, route, request.Width+1, most, nil) // an earlier search must leave no trace
		first, moves, ok := makeRoom(used, d, route, request.Width, most, nil)
		want, possible := before.Least(rule, most, request)
		after, got, err := Play(s, rule, moves)
		request.First = first
		_, again, _ := makeRoom(layout.New(reordered(t, s)), d, route, request.Width, most, nil)
		switch {
		case err != nil:
			t.Fatalf("seed %d: %v", seed, err)
		case ok != possible, got.Moves != want.Moves, rule == Jump && got != want:
			t.Fatalf("seed %d: got %t at %+v, want %t at %+v, for %+v in %+v", seed, ok, got, possible, want, request, before)
		case s.Hash() != hash || s.Check() != nil:
			t.Fatalf("seed %d: the planner changed the state", seed)
		case !slices.EqualFunc(moves, again, func(a, b state.Move) bool { return a.Service.ID == b.Service.ID && a.To == b.To }):
			t.Fatalf("seed %d: the plan depends on the order of State.All", seed)
		case !ok:
			hopeless++
			continue
		case !after.Fits(request):
			t.Fatalf("seed %d: the moves do not free %+v in %+v", seed, request, after)
		}
		solved++
		if len(moves) > len(slices.DeleteFunc(before, func(p Path) bool { return Network{p}.Fits(request) })) {
			chains++
		}
	}
	t.Logf("%d cases have a plan, %d of them with a chain, and %d have none", solved, chains, hopeless)
	if min(solved, chains, hopeless) < 20 {
		t.Error("the cases are too much alike to show agreement")
	}
}
