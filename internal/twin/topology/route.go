package topology

import (
	"slices"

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

// RouteOver returns the route over fibres that follow one another and pass no node twice.
func (g *Graph) RouteOver(forward []spectrum.Fibre) *Route { return new(g.route(forward)) }

// RouteEnds returns where a route starts and ends. A light-tree ends at its first drop.
func (g *Graph) RouteEnds(r *Route) (from, to Node) {
	from, _ = g.Ends(r.fibres[0])
	if r.tree != nil {
		return from, r.tree.drops[0]
	}
	_, to = g.Ends(r.fibres[r.Hops()-1])
	return from, to
}

// Hops counts the route's links.
func (r *Route) Hops() int { return len(r.fibres) >> 1 }

// KM is the route's length.
func (r *Route) KM() float64 { return float64(r.metres) / 1000 }

// Metres is KM as a whole number, whose sums and ties are exact.
func (r *Route) Metres() int64 { return r.metres }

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

// SharesLink reports whether two routes have a link in common.
func (r *Route) SharesLink(other *Route) bool {
	return slices.ContainsFunc(r.Forward(), func(f spectrum.Fibre) bool { return other.Uses(LinkOf(f)) })
}

// Crosses reports whether the route runs over a link between two domains.
func (r *Route) Crosses() bool { return r.crosses }

// Blocked returns the route's first link that is marked in down.
func (r *Route) Blocked(down []bool) (Link, bool) {
	for _, f := range r.Forward() {
		if down[LinkOf(f)] {
			return LinkOf(f), true
		}
	}
	return 0, false
}
