// Package green routes between domains with an eye on power, after Pagès 2014, section 5.1.
//
// Each domain is seen as a full mesh of abstract links between its border nodes. Map chooses the
// routes that stand behind them (5.1.1), and an Abstraction finds ways over them and over the links
// between domains (5.1.2). Package regen then lays a demand along such a way.
package green

import (
	"slices"
	"sync"

	"flextwin/internal/twin/planners/regen"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// Abstraction is a network as routing between domains sees it, for as long as the same links are
// up. It is safe for concurrent use, and no answer depends on what was asked before.
type Abstraction struct {
	// Cables lays demands along the routes that the abstraction finds.
	Cables *regen.Cables

	graph    *topology.Graph
	k        int
	order    topology.Order
	up       []bool  // by link
	excluded []bool  // by link: see Cables.Excluded
	exits    [][]arc // by node: its links to other domains
	mapped   map[pair][][]spectrum.Fibre

	shortest, several *topology.Router

	mu        sync.Mutex
	crossings [][]arc // by node: the ways to its domain's borders
	inside    map[pair][]arc
	routes    map[pair][]*topology.Route
	physical  map[pair][]*topology.Route
}

type pair [2]topology.Node

// vertex is a node as a way enters its domain, or as the way is about to leave it. Abstract links
// lead only from the first kind to the second, so no way has two of them in a row.
type vertex int32

func entry(n topology.Node) vertex { return vertex(2 * n) }
func exit(n topology.Node) vertex  { return vertex(2*n + 1) }

func (v vertex) node() topology.Node { return topology.Node(v >> 1) }
func (v vertex) isExit() bool        { return v&1 == 1 }

// mirror is the same place on the way back.
func (v vertex) mirror() vertex { return v ^ 1 }

// arc is a link between domains, one route of an abstract link, or staying at a node.
type arc struct {
	to     vertex
	fibres []spectrum.Fibre
	metres int64
}

// New abstracts a state's network. The mapped routes stand behind the abstract links between their
// ends. Where there is none, or all are cut, the shortest route inside the domain stands in.
func New(s *state.Reader, mapped []*topology.Route) *Abstraction {
	g := s.Graph
	a := &Abstraction{
		Cables: regen.NewCables(g), graph: g, k: s.Policy.K, order: s.Policy.Order,
		shortest: topology.NewRouter(g, 1, topology.ByKM), several: topology.NewRouter(g, s.Policy.K, s.Policy.Order),
		exits: make([][]arc, len(g.Nodes)), crossings: make([][]arc, len(g.Nodes)),
		mapped: map[pair][][]spectrum.Fibre{}, inside: map[pair][]arc{},
		routes: map[pair][]*topology.Route{}, physical: map[pair][]*topology.Route{},
	}
	a.excluded = a.Cables.Excluded(s)
	for l := range topology.Link(len(g.Links)) {
		there, back := l.Fibres()
		from, to := g.Ends(there)
		a.up = append(a.up, s.IsUp(l))
		if a.domain(from) != a.domain(to) && !a.excluded[l] {
			a.exits[from] = append(a.exits[from], a.arc(entry(to), []spectrum.Fibre{there}))
			a.exits[to] = append(a.exits[to], a.arc(entry(from), []spectrum.Fibre{back}))
		}
	}
	for _, r := range mapped {
		a.adopt(r)
	}
	return a
}

func (a *Abstraction) domain(n topology.Node) topology.Domain { return a.graph.Partition.Of(n) }

func (a *Abstraction) adopt(r *topology.Route) {
	fibres := make([]spectrum.Fibre, r.Hops())
	for i, f := range r.Forward() {
		if fibres[i] = a.Cables.First(f); a.excluded[topology.LinkOf(fibres[i])] {
			return
		}
	}
	from, to := a.graph.RouteEnds(r)
	if from > to {
		from, to, fibres = to, from, reversed(fibres)
	}
	a.mapped[pair{from, to}] = append(a.mapped[pair{from, to}], fibres)
}

// Fits reports whether the abstraction still holds for a state.
func (a *Abstraction) Fits(s *state.Reader) bool {
	if a.graph != s.Graph || a.k != s.Policy.K || a.order != s.Policy.Order {
		return false
	}
	for l, up := range a.up {
		if s.IsUp(topology.Link(l)) != up {
			return false
		}
	}
	return true
}

func (a *Abstraction) arc(to vertex, fibres []spectrum.Fibre) arc {
	c := arc{to: to, fibres: fibres}
	for _, f := range fibres {
		c.metres += a.graph.Metres(f)
	}
	return c
}

// within returns the arcs between two nodes of one domain. They are the same in both directions.
func (a *Abstraction) within(from, to topology.Node) []arc {
	arcs, known := a.inside[pair{from, to}]
	switch {
	case known:
		return arcs
	case from == to:
		arcs = []arc{{to: exit(to)}}
	case from > to:
		for _, back := range a.within(to, from) {
			arcs = append(arcs, arc{exit(to), reversed(back.fibres), back.metres})
		}
	case a.mapped[pair{from, to}] != nil:
		for _, fibres := range a.mapped[pair{from, to}] {
			arcs = append(arcs, a.arc(exit(to), fibres))
		}
	default:
		for _, r := range a.shortest.Avoiding(from, to, a.excluded) {
			arcs = append(arcs, a.arc(exit(to), r.Forward()))
		}
	}
	a.inside[pair{from, to}] = arcs
	return arcs
}

// leaving returns the arcs out of a vertex, for a way that ends at a node.
func (a *Abstraction) leaving(v vertex, end topology.Node) []arc {
	n := v.node()
	switch hasArrived := a.domain(n) == a.domain(end); {
	case hasArrived && v.isExit():
		return nil
	case hasArrived:
		return a.within(n, end)
	case v.isExit():
		return a.exits[n]
	}
	if a.crossings[n] == nil {
		for _, border := range a.graph.Partition.Borders(a.domain(n)) {
			a.crossings[n] = append(a.crossings[n], a.within(n, border)...)
		}
	}
	return a.crossings[n]
}

func reversed(fibres []spectrum.Fibre) []spectrum.Fibre {
	back := make([]spectrum.Fibre, len(fibres))
	for i, f := range slices.Backward(fibres) {
		back[len(fibres)-1-i] = f ^ 1
	}
	return back
}
