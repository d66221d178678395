package topology

import (
	"cmp"
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/spectrum"
)

// Route is a way from one node to another that passes no node twice, or a light-tree. It never changes.
type Route struct {
	fibres []spectrum.Fibre // those in its direction, then the one opposite each
	metres int64
	tree   *tree

	crosses bool
}

func (g *Graph) route(forward []spectrum.Fibre) Route {
	r := Route{fibres: make([]spectrum.Fibre, 2*len(forward))}
	for i, f := range forward {
		r.fibres[i], r.fibres[len(forward)+i] = f, f^1
		r.metres += g.metres[LinkOf(f)]
		r.crosses = r.crosses || g.Partition.of[g.head[f]] != g.Partition.of[g.head[f^1]]
	}
	return r
}

// Hops counts the route's links.
func (r *Route) Hops() int { return len(r.fibres) >> 1 }

// KM is the route's length.
func (r *Route) KM() float64 { return float64(r.metres) / 1000 }

// Forward returns the fibres from the route's start to its end.
func (r *Route) Forward() []spectrum.Fibre { return r.fibres[:r.Hops()] }

// Fibres returns those on which a service holds its slot.
func (r *Route) Fibres(oneWay bool) []spectrum.Fibre {
	if oneWay {
		return r.Forward()
	}
	return r.fibres
}

// Uses reports whether the route runs over a link.
func (r *Route) Uses(l Link) bool {
	return slices.ContainsFunc(r.Forward(), func(f spectrum.Fibre) bool { return LinkOf(f) == l })
}

// Blocked returns the route's first link that is marked in down.
func (r *Route) Blocked(down []bool) (Link, bool) {
	for _, f := range r.Forward() {
		if down[LinkOf(f)] {
			return LinkOf(f), true
		}
	}
	return 0, false
}

// NodeNames returns the names of a route's nodes, in order.
func (g *Graph) NodeNames(r *Route) []string {
	names := append(make([]string, 0, r.Hops()+1), g.Name(g.head[r.fibres[0]^1]))
	for _, f := range r.Forward() {
		names = append(names, g.Name(g.head[f]))
	}
	return names
}

// LinkIDs returns the ids of a route's links, in order.
func (g *Graph) LinkIDs(r *Route) []string {
	ids := make([]string, r.Hops())
	for i, f := range r.Forward() {
		ids[i] = g.Links[LinkOf(f)].ID
	}
	return ids
}

// FindRoute returns the route through the named nodes. It needs linkIDs only where links are
// parallel.
func (g *Graph) FindRoute(nodes, linkIDs []string) (*Route, error) {
	if err := checkWalk(nodes); err != nil {
		return nil, err
	}
	if linkIDs != nil && len(linkIDs) != len(nodes)-1 {
		return nil, events.Invalidf("a route of %d nodes has %d link ids", len(nodes), len(linkIDs))
	}
	forward := make([]spectrum.Fibre, 0, 16)
	for i, next := range nodes[1:] {
		f, err := g.findFibre(nodes[i], next, linkIDs, i)
		if err != nil {
			return nil, err
		}
		forward = append(forward, f)
	}
	return new(g.route(forward)), nil
}

// findFibre returns the fibre from one node to another, on the ith of linkIDs if there are any.
func (g *Graph) findFibre(from, to string, linkIDs []string, i int) (spectrum.Fibre, error) {
	ref, find := events.LinkRef{A: from, B: to}, g.FindLink
	if linkIDs != nil {
		ref.Link, find = linkIDs[i], g.findByID
	}
	l, err := find(ref)
	there, back := l.Fibres()
	if err == nil && g.Links[l].B != to {
		return back, nil
	}
	return there, err
}

// maxVariants bounds RoutesVia, whose result doubles with each pair of parallel links.
const maxVariants = 64

// RoutesVia returns the routes through the named nodes, the shortest first. There is more than
// one where links are parallel.
func (g *Graph) RoutesVia(nodes []string) ([]Route, error) {
	if err := checkWalk(nodes); err != nil {
		return nil, err
	}
	routes := []Route{{}}
	for i, next := range nodes[1:] {
		if _, err := g.FindLinks(events.LinkRef{A: nodes[i], B: next}); err != nil {
			return nil, err
		}
		var longer []Route
		for _, r := range routes {
			for _, f := range g.Between(g.nodeByName[nodes[i]], g.nodeByName[next]) {
				longer = append(longer, g.route(append(slices.Clone(r.Forward()), f)))
			}
		}
		slices.SortStableFunc(longer, func(a, b Route) int { return cmp.Compare(a.metres, b.metres) })
		routes = longer[:min(len(longer), maxVariants)]
	}
	return routes, nil
}

func checkWalk(nodes []string) error {
	if len(nodes) < 2 || len(nodes) > events.MaxNodes {
		return events.Invalidf("a route has from 2 to %d nodes, not %d", events.MaxNodes, len(nodes))
	}
	for i, name := range nodes {
		if slices.Contains(nodes[:i], name) {
			return events.Invalidf("the route passes %.200q twice", name)
		}
	}
	return nil
}
