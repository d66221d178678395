package topology_test

import (
	"cmp"
	"flag"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"flextwin/events"
	"flextwin/internal/twin/topology"
)

func TestMain(m *testing.M) {
	// Defaults, which the command line can still override.
	_, _ = flag.Set("rapid.seed", "1"), flag.Set("rapid.checks", "500")
	os.Exit(m.Run())
}

// tangle draws a small graph. Few nodes and few lengths make parallel links and ties common.
func tangle(t *rapid.T) *topology.Graph {
	var network events.Network
	nodes := rapid.IntRange(2, 7).Draw(t, "nodes")
	for n := range nodes {
		network.Nodes = append(network.Nodes, events.Node{Name: strconv.Itoa(n)})
	}
	for range 14 - rapid.IntRange(0, 13).Draw(t, "fewer links") {
		a := rapid.IntRange(0, nodes-1).Draw(t, "a")
		b := (a + rapid.IntRange(1, nodes-1).Draw(t, "b")) % nodes
		km := rapid.SampledFrom([]float64{1, 2, 3, 50_000}).Draw(t, "km")
		network.Links = append(network.Links, events.Link{A: strconv.Itoa(a), B: strconv.Itoa(b), KM: km})
	}
	return topology.New(network)
}

type walk struct {
	links string
	km    float64
	hops  int
}

// everyWalk lists all loop-free routes by depth-first search, the shortest first.
func everyWalk(g *topology.Graph, from, to string, down []bool, order topology.Order) (all []walk) {
	var step func(passed []string, w walk)
	step = func(passed []string, w walk) {
		at := passed[len(passed)-1]
		if at == to {
			all = append(all, w)
			return
		}
		for i, l := range g.Links {
			if next, touches := map[string]string{l.A: l.B, l.B: l.A}[at]; touches && !down[i] && !slices.Contains(passed, next) {
				step(append(passed, next), walk{strings.TrimSpace(w.links + " " + l.ID), w.km + l.KM, w.hops + 1})
			}
		}
	}
	step([]string{from}, walk{})
	slices.SortFunc(all, func(a, b walk) int {
		if order == topology.ByHops {
			return cmp.Or(a.hops-b.hops, cmp.Compare(a.km, b.km))
		}
		return cmp.Or(cmp.Compare(a.km, b.km), a.hops-b.hops)
	})
	return all
}

func asWalk(g *topology.Graph, r *topology.Route) walk {
	return walk{strings.Join(g.LinkIDs(r), " "), r.KM(), r.Hops()}
}

func listed(g *topology.Graph, r *topology.Router, from, to topology.Node) (walks []walk) {
	for n := 0; r.Route(from, to, n) != nil; n++ {
		walks = append(walks, asWalk(g, r.Route(from, to, n)))
	}
	return walks
}

// checkShortest leaves open which of two equal routes comes first.
func checkShortest(t *rapid.T, got, all []walk, k int) {
	if len(got) != min(k, len(all)) {
		t.Fatalf("%d routes, want %d of %d", len(got), k, len(all))
	}
	for i, w := range got {
		if !slices.Contains(all, w) || slices.Contains(got[:i], w) || w.km != all[i].km || w.hops != all[i].hops {
			t.Fatalf("route %d of %v is wrong: want a new one as short as %v", i, got, all[i])
		}
	}
}

func TestYenAgreesWithListingEveryRoute(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g, k := tangle(t), rapid.IntRange(1, 12).Draw(t, "k")
		down := rapid.SliceOfN(rapid.SampledFrom([]bool{false, false, false, true}), len(g.Links), len(g.Links)).Draw(t, "down")
		from, to := topology.Node(0), topology.Node(rapid.IntRange(1, len(g.Nodes)-1).Draw(t, "to"))
		for _, order := range []topology.Order{topology.ByKM, topology.ByHops} {
			r := topology.NewRouter(g, k, order)
			checkShortest(t, listed(g, r, from, to), everyWalk(g, g.Name(from), g.Name(to), make([]bool, len(down)), order), k)
			var detours []walk
			for _, route := range r.Avoiding(from, to, down) {
				detours = append(detours, asWalk(g, &route))
			}
			checkShortest(t, detours, everyWalk(g, g.Name(from), g.Name(to), down, order), k)
		}
	})
}

func TestTiesDoNotDependOnWhatWasAskedBefore(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g := tangle(t)
		shared, last := topology.NewRouter(g, 4, topology.ByKM), topology.Node(len(g.Nodes)-1)
		var others sync.WaitGroup
		for from := range last {
			others.Go(func() { shared.Route(from, last, 3) })
			others.Go(func() { shared.Route(last, from, 0) })
		}
		got := listed(g, shared, 0, last)
		others.Wait()
		if want := listed(g, topology.NewRouter(g, 4, topology.ByKM), 0, last); !slices.Equal(got, want) {
			t.Fatalf("a router that was in use gives %v, and a new one %v", got, want)
		}
	})
}

func TestRouteIsFoundAgainByItsNames(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		g := tangle(t)
		for _, route := range topology.NewRouter(g, 5, topology.ByKM).Avoiding(1, 0, make([]bool, len(g.Links))) {
			found, err := g.FindRoute(g.NodeNames(&route), g.LinkIDs(&route))
			if err != nil || !slices.Equal(found.Fibres(false), route.Fibres(false)) || found.KM() != route.KM() {
				t.Fatalf("%v came back as %v, %v", route, found, err)
			}
			for i, f := range route.Fibres(true) {
				from, to := g.Ends(f)
				if backFrom, backTo := g.Ends(route.Fibres(false)[route.Hops()+i]); backFrom != to || backTo != from {
					t.Fatalf("hop %d of %v has no fibre back", i, route)
				}
			}
		}
	})
}

func TestParallelLinksAreToldApart(t *testing.T) {
	g := topology.New(events.Network{Links: []events.Link{{A: "A", B: "B", KM: 20}, {A: "B", B: "A", KM: 10}, {A: "B", B: "C", KM: 1}}})
	routes, err := g.RoutesVia([]string{"A", "B", "C"})
	if err != nil || len(routes) != 2 || routes[0].KM() != 11 || routes[1].KM() != 21 {
		t.Errorf("the routes via A, B and C are %v, %v", routes, err)
	}
	for want, nodes := range map[string][]string{
		"B-A.2, A-B": {"A", "B"}, "no link joins": {"A", "C"}, "twice": {"B", "C", "B"}, `did you mean "C"`: {"B", "c"},
	} {
		if _, err := g.FindRoute(nodes, nil); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%v: got %v, want %q", nodes, err, want)
		}
	}
}
