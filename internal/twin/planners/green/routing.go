package green

import (
	"slices"

	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// Shortest returns the policy's k shortest routes over the abstraction between nodes of two
// domains. The first is that of shortest-path routing (SP, 5.1.2.1), and round-robin routing takes them
// in turn (RR, 5.1.2.3). No route comes back to a domain that it has left.
func (a *Abstraction) Shortest(from, to topology.Node) []*topology.Route {
	a.mu.Lock()
	defer a.mu.Unlock()
	routes, known := a.routes[pair{from, to}]
	if !known {
		routes = (&search{Abstraction: a, from: from, to: to}).shortest(a.k)
		a.routes[pair{from, to}] = routes
	}
	return routes
}

// LeastLoaded returns the route whose fullest link is the least full, and of those the shortest
// (LL, 5.1.2.2), with the slices in use on that link. The route is nil if there is none.
//
// The thesis carries both costs through one run of Dijkstra's algorithm, which can miss the
// shortest: of two ways to a node, the fuller and shorter one wins once both have crossed a link
// that is fuller still. Here the least occupation is found first, and then the route.
func (a *Abstraction) LeastLoaded(s *state.Reader, from, to topology.Node) (*topology.Route, int) {
	routes := a.Shortest(from, to)
	if len(routes) == 0 {
		return nil, 0
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	q := &search{Abstraction: a, from: from, to: to, occupation: make([]int, len(a.excluded))}
	for l, excluded := range a.excluded {
		if !excluded {
			q.occupation[l] = a.Cables.Occupation(s, topology.Link(l))
		}
	}
	worst := q.fullest(routes[0].Forward())
	// This bound lets a way return to a domain, so a limit may have to rise.
	for q.limit = q.leastLimit(); q.limit < worst; {
		if found := q.shortest(1); len(found) > 0 {
			return found[0], q.limit
		}
		next := worst
		for _, used := range q.occupation {
			if used > q.limit {
				next = min(next, used)
			}
		}
		q.limit = next
	}
	return routes[0], worst
}

// Physical returns the policy's candidate routes link by link. Unlike the state's, no
// two of them differ only in their fibres.
func (a *Abstraction) Physical(from, to topology.Node) []*topology.Route {
	a.mu.Lock()
	defer a.mu.Unlock()
	routes, known := a.physical[pair{from, to}]
	if !known {
		for _, r := range a.several.Avoiding(from, to, a.excluded) {
			routes = append(routes, &r)
		}
		a.physical[pair{from, to}] = routes
	}
	return routes
}

// Domains names those that a route runs through, in order.
func Domains(g *topology.Graph, fibres []spectrum.Fibre) []string {
	var names []string
	for _, f := range fibres {
		from, to := g.Ends(f)
		names = append(names, g.Partition.Domains[g.Partition.Of(from)].Name, g.Partition.Domains[g.Partition.Of(to)].Name)
	}
	return slices.Compact(names)
}
