package green

import (
	"math"
	"slices"

	"flextwin/internal/twin/planners/internal/dijkstra"
	"flextwin/internal/twin/planners/internal/queue"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/topology"
)

const (
	far = math.MaxInt64
	// maxWays bounds a search. The ban on returning to a domain makes the problem a hard one, though
	// only where the short ways all break it.
	maxWays = 200_000
)

// search looks for routes between two nodes.
type search struct {
	*Abstraction
	from, to topology.Node
	// occupation is by link. If it is set, links that are fuller than limit are left out.
	occupation []int
	limit      int
}

func (q *search) fullest(fibres []spectrum.Fibre) (most int) {
	for _, f := range fibres {
		most = max(most, q.occupation[topology.LinkOf(f)])
	}
	return most
}

func (q *search) allows(c *arc) bool { return q.occupation == nil || q.fullest(c.fibres) <= q.limit }

// leastLimit is the lowest limit that leaves any way between the two nodes.
func (q *search) leastLimit() int {
	costs := q.backwards(func(cost int64, c *arc) int64 { return max(cost, int64(q.fullest(c.fibres))) }, true)
	return int(costs[exit(q.from)])
}

// backwards is Dijkstra's algorithm from the far end. Every arc has a twin that leads back, so the
// cost from a vertex to the end is that of its mirror. If early, it stops at the near end.
func (q *search) backwards(extend func(int64, *arc) int64, early bool) []int64 {
	search := dijkstra.From(entry(q.to), 2*len(q.graph.Nodes), far)
	for v, cost := range search.Settled {
		if early && v == exit(q.from) {
			break
		}
		arcs := q.leaving(v, q.from)
		for i := range arcs {
			if c := &arcs[i]; !v.isExit() || q.domain(c.to.node()) != q.domain(q.to) {
				search.Relax(c.to, extend(cost, c))
			}
		}
	}
	return search.Cost
}

// way is the start of a route: an arc, after another way.
type way struct {
	*arc
	before int32 // -1 at the start
	metres int64
}

// shortest returns up to k routes in order of length. It is A* over ways, not over vertices, as
// where a way may go on depends on the domains that it has seen.
func (q *search) shortest(k int) (routes []*topology.Route) {
	rest := q.backwards(func(cost int64, c *arc) int64 {
		if !q.allows(c) {
			return far
		}
		return cost + c.metres
	}, false)
	ways := append(make([]way, 0, 64), way{&arc{to: entry(q.from)}, -1, 0})
	open := queue.New(queued.isAhead)
	for open.Push(queued{}); open.Len() > 0 && len(routes) < k && len(ways) < maxWays; {
		at := open.Pop().item
		v := ways[at].to
		if v == exit(q.to) {
			routes = append(routes, q.routeOf(ways, at))
			continue
		}
		arcs := q.leaving(v, q.to)
		for i := range arcs {
			c := &arcs[i]
			if rest[c.to.mirror()] == far || !q.allows(c) || v.isExit() && q.hasSeen(ways, at, q.domain(c.to.node())) {
				continue
			}
			ways = append(ways, way{c, at, ways[at].metres + c.metres})
			open.Push(queued{ways[at].metres + c.metres + rest[c.to.mirror()], int32(len(ways) - 1)})
		}
	}
	return routes
}

func (q *search) hasSeen(ways []way, at int32, domain topology.Domain) bool {
	for ; at >= 0; at = ways[at].before {
		if q.domain(ways[at].to.node()) == domain {
			return true
		}
	}
	return false
}

func (q *search) routeOf(ways []way, at int32) *topology.Route {
	var fibres []spectrum.Fibre
	for ; at >= 0; at = ways[at].before {
		fibres = slices.Insert(fibres, 0, ways[at].fibres...)
	}
	return q.graph.RouteOver(fibres)
}

// queued is a way, by its number.
type queued struct {
	cost int64
	item int32
}

// isAhead puts the least cost first. Of equals it takes the highest item, which is the
// newest: a mesh of equal links is then searched in depth, not in breadth.
func (a queued) isAhead(b queued) bool { return a.cost < b.cost || a.cost == b.cost && a.item > b.item }
