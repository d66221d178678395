package green_test

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"flextwin/events"
	"flextwin/internal/twin/planners/green"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
	"flextwin/internal/twin/topology/waxman"
)

func generated(t *testing.T, spec waxman.Spec) *state.Reader {
	t.Helper()
	n, err := waxman.Generate(spec)
	if err != nil {
		t.Fatal(err)
	}
	n.Grid.Slices, n.Modes = 8, []events.Mode{{Name: "only", Efficiency: 2, ReachKM: 150}}
	s, err := state.Restore(&state.Snapshot{Network: n})
	if err != nil {
		t.Fatal(err)
	}
	return s.Reader
}

// walks lists every route between two nodes that passes no node twice and returns to no domain.
func walks(g *topology.Graph, from, to topology.Node) (all [][]spectrum.Fibre) {
	var walk func(nodes []topology.Node, fibres []spectrum.Fibre)
	walk = func(nodes []topology.Node, fibres []spectrum.Fibre) {
		at := nodes[len(nodes)-1]
		if at == to {
			all = append(all, slices.Clone(fibres))
			return
		}
		for f := range spectrum.Fibre(2 * len(g.Links)) {
			tail, next := g.Ends(f)
			returns := g.Nodes[next].Domain != g.Nodes[at].Domain &&
				slices.ContainsFunc(nodes, func(n topology.Node) bool { return g.Nodes[n].Domain == g.Nodes[next].Domain })
			if tail == at && !returns && !slices.Contains(nodes, next) {
				walk(append(nodes, next), append(fibres, f))
			}
		}
	}
	walk([]topology.Node{from}, nil)
	return all
}

// mapAtRandom gives every pair of nodes of a domain any one of its routes, so that abstract links
// are no shortest routes and two in a row may be shorter than one.
func mapAtRandom(g *topology.Graph, random *rand.Rand) (mapped []*topology.Route) {
	for from := range topology.Node(len(g.Nodes)) {
		for to := range from {
			if g.Nodes[from].Domain == g.Nodes[to].Domain {
				all := walks(g, from, to)
				mapped = append(mapped, g.RouteOver(all[random.IntN(len(all))]))
			}
		}
	}
	return mapped
}

// follows reports whether each crossing of a domain is a mapped route, in either direction.
func follows(g *topology.Graph, fibres []spectrum.Fibre, mapped []*topology.Route) bool {
	for len(fibres) > 0 {
		end := slices.IndexFunc(fibres, func(f spectrum.Fibre) bool { return len(green.Domains(g, []spectrum.Fibre{f})) > 1 })
		if end < 0 {
			end = len(fibres)
		}
		isCrossing := func(r *topology.Route) bool {
			return r.Hops() == end && !slices.ContainsFunc(fibres[:end], func(f spectrum.Fibre) bool { return !r.Uses(topology.LinkOf(f)) })
		}
		if end > 0 && !slices.ContainsFunc(mapped, isCrossing) {
			return false
		}
		fibres = fibres[min(end+1, len(fibres)):]
	}
	return true
}

func TestSection512RoutesAreTheBestOfAll(t *testing.T) {
	detours := 0
	for seed := range uint64(25) {
		s, random := generated(t, waxman.Spec{Domains: 4, Nodes: 14, Links: 23, BorderLinks: 8, Seed: seed}).Scratch(), rand.New(rand.NewPCG(seed, 1))
		g := s.Graph
		for l := range topology.Link(len(g.Links)) {
			there, back := l.Fibres()
			s.Spectrum.Take([]spectrum.Fibre{there, back}, spectrum.Slot{Width: 1 + random.IntN(7)})
		}
		fullest := func(r *topology.Route) (most int) {
			for _, f := range r.Forward() {
				most = max(most, 8-s.Spectrum.FreeSlices(f))
			}
			return most
		}
		mapped := mapAtRandom(g, random)
		a := green.New(s.Reader, mapped)
		for range 12 {
			from, to := topology.Node(random.IntN(14)), topology.Node(random.IntN(14))
			if g.Nodes[from].Domain == g.Nodes[to].Domain {
				continue
			}
			var all []*topology.Route
			for _, fibres := range walks(g, from, to) {
				if follows(g, fibres, mapped) {
					all = append(all, g.RouteOver(fibres))
				}
			}
			isAllowed := func(r *topology.Route) bool {
				return slices.ContainsFunc(all, func(o *topology.Route) bool { return slices.Equal(o.Forward(), r.Forward()) })
			}
			slices.SortFunc(all, func(a, b *topology.Route) int { return cmp.Compare(a.KM(), b.KM()) })
			shortest := a.Shortest(from, to)
			if !slices.EqualFunc(shortest, all[:min(3, len(all))], func(a, b *topology.Route) bool { return a.KM() == b.KM() && isAllowed(a) }) {
				t.Fatalf("seed %d, %s to %s: these are not the shortest", seed, g.Name(from), g.Name(to))
			}
			want := slices.MinFunc(all, func(a, b *topology.Route) int { return fullest(a) - fullest(b) })
			got, used := a.LeastLoaded(s.Reader, from, to)
			if !isAllowed(got) || used != fullest(want) || fullest(got) != used || got.KM() != want.KM() {
				t.Fatalf("seed %d: got %v with %d in use, want %v with %d", seed, g.NodeNames(got), used, g.NodeNames(want), fullest(want))
			}
			if got.KM() > shortest[0].KM() {
				detours++
			}
		}
	}
	if detours < 20 {
		t.Errorf("only %d least-loaded routes were not the shortest, so the cases test little", detours)
	}
}
