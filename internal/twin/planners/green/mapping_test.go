package green_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"flextwin/events"
	"flextwin/internal/adapters/cbc"
	"flextwin/internal/twin/milp"
	"flextwin/internal/twin/planners/green"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/topology"
	"flextwin/internal/twin/topology/waxman"
)

// objective is eq. 5.4 as printed.
func objective(d green.Design, routes []*topology.Route, mostRegens float64) float64 {
	var z, m, t float64
	for _, r := range routes {
		sharing := 0.0
		for _, other := range routes {
			if slices.ContainsFunc(r.Forward(), func(f spectrum.Fibre) bool { return other.Uses(topology.LinkOf(f)) }) {
				sharing++
			}
		}
		z, m, t = max(z, sharing), m+sharing, t+regens(r)
	}
	alpha, beta, n := *d.Alpha, *d.Beta, float64(len(routes))
	return alpha*(beta*z+(1-beta)*m/n) + (1-alpha)*t/n/max(1, mostRegens)
}

func regens(r *topology.Route) float64 { return math.Ceil(r.KM()/150 - 1) }

// exhaust tries every mapping of a domain in which an abstract link takes one of its three shortest
// routes, or two. It also returns the greatest number of regenerators on any.
func exhaust(g *topology.Graph, domain string, d green.Design) (best, mostRegens float64) {
	var borders []topology.Node
	for f := range spectrum.Fibre(2 * len(g.Links)) {
		if from, to := g.Ends(f); g.Nodes[from].Domain == domain && g.Nodes[to].Domain != domain && !slices.Contains(borders, from) {
			borders = append(borders, from)
		}
	}
	var options [][][]*topology.Route // by abstract link
	for i, from := range borders {
		for _, to := range borders[:i] {
			var routes []*topology.Route
			for _, fibres := range walks(g, from, to) {
				routes = append(routes, g.RouteOver(fibres))
			}
			slices.SortFunc(routes, func(a, b *topology.Route) int { return int(1000 * (a.KM() - b.KM())) })
			var sets [][]*topology.Route
			for j, r := range routes[:3] {
				mostRegens = max(mostRegens, regens(r))
				if d.Routes == 1 {
					sets = append(sets, []*topology.Route{r})
				} else {
					sets = append(sets, []*topology.Route{r, routes[(j+1)%3]})
				}
			}
			options = append(options, sets)
		}
	}
	var try func(link int, chosen []*topology.Route) float64
	try = func(link int, chosen []*topology.Route) float64 {
		if link == len(options) {
			return objective(d, chosen, mostRegens)
		}
		least := math.Inf(1)
		for _, set := range options[link] {
			least = min(least, try(link+1, append(chosen, set...)))
		}
		return least
	}
	return try(0, nil), mostRegens
}

func TestSection511MappingIsTheOptimum(t *testing.T) {
	for seed := range uint64(12) {
		g := generated(t, waxman.Spec{Domains: 2, Nodes: 10, Links: 22, BorderLinks: 6, Seed: seed}).Graph
		d := green.Design{Alpha: new(float64(seed%3) / 2), Beta: new(float64(seed%4) / 3), Routes: 1 + int(seed/6), Candidates: 3}
		solved, err := green.Map(t.Context(), cbc.Solver{}, g, d, "d1")
		if err != nil {
			t.Fatal(err)
		}
		var routes []*topology.Route
		for _, named := range solved[0].Routes {
			r, err := g.FindRoute(named.Route, named.LinkIDs)
			if err != nil {
				t.Fatal(err)
			}
			routes = append(routes, r)
		}
		want, mostRegens := exhaust(g, "d1", d)
		if got := objective(d, routes, mostRegens); solved[0].Status != milp.Optimal || !(math.Abs(got-want) < 1e-9 && math.Abs(solved[0].Objective-want) < 1e-9) {
			t.Errorf("seed %d: %s at %v, reported as %v; the optimum is %v", seed, solved[0].Status, got, solved[0].Objective, want)
		}
	}
}

func TestMapTurnsDownBadInput(t *testing.T) {
	g := generated(t, waxman.Spec{Domains: 2, Nodes: 80, Links: 400, BorderLinks: 200}).Graph
	plain := topology.New(events.Network{Links: []events.Link{{A: "A", B: "B", KM: 1}}})
	for want, c := range map[string]struct {
		graph   *topology.Graph
		design  green.Design
		domains []string
	}{
		"alpha is NaN":     {g, green.Design{Alpha: new(math.NaN())}, nil},
		"routes is 5":      {g, green.Design{Routes: 5}, nil},
		`no domain "d3"`:   {g, green.Design{}, []string{"d3"}},
		"lower candidates": {g, green.Design{}, nil},
		"has no domains":   {plain, green.Design{}, nil},
	} {
		if _, err := green.Map(t.Context(), cbc.Solver{}, c.graph, c.design, c.domains...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
