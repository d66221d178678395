package topology

import (
	"cmp"
	"sync"
	"sync/atomic"

	"flextwin/internal/twin/spectrum"
)

// Order is the measure by which one route is shorter than another. Ties go by the other one.
type Order uint8

// The orders.
const (
	ByKM Order = iota
	ByHops
)

// Compare orders two routes, the shorter first.
func (o Order) Compare(a, b *Route) int {
	km, hops := cmp.Compare(a.metres, b.metres), a.Hops()-b.Hops()
	if o == ByHops {
		return cmp.Or(hops, km)
	}
	return cmp.Or(km, hops)
}

// Router finds the k shortest routes between two nodes when they are first needed, and keeps
// them. It is safe for concurrent use, and no answer depends on what was asked before. A route
// between two nodes of one domain stays inside it.
type Router struct {
	graph    *Graph
	k        int
	cost     []int64 // by link
	targets  []atomic.Pointer[target]
	searches sync.Pool
}

// target is what is known of the ways to one node.
type target struct {
	distance []int64                      // by node
	from     []atomic.Pointer[candidates] // by node
}

type candidates struct {
	routes   []Route
	complete bool // otherwise only the shortest has been looked for
}

// NewRouter returns a router that has computed nothing yet.
func NewRouter(g *Graph, k int, order Order) *Router {
	r := &Router{graph: g, k: k, cost: g.costs[order], targets: make([]atomic.Pointer[target], len(g.Nodes))}
	r.searches.New = func() any { return newSearch(r) }
	return r
}

// Route returns the nth shortest route, counted from 0, or nil if there is none or n is k.
// Most requests fit the shortest, so the others are computed only when one of them is asked for.
func (r *Router) Route(from, to Node, n int) *Route {
	if t := r.targets[to].Load(); t != nil {
		if c := t.from[from].Load(); c != nil && n < len(c.routes) {
			return &c.routes[n]
		}
	}
	if routes := r.atLeast(from, to, n+1); n < len(routes) {
		return &routes[n]
	}
	return nil
}

// Avoiding returns the k shortest routes that use no link marked in down.
func (r *Router) Avoiding(from, to Node, down []bool) []Route {
	routes := r.atLeast(from, to, r.k)
	for i := range routes {
		if _, blocked := routes[i].Blocked(down); blocked {
			return r.yen(from, to, r.k, down)
		}
	}
	return routes
}

func (r *Router) atLeast(from, to Node, count int) []Route {
	kept := &r.target(to).from[from]
	c := kept.Load()
	if c == nil || len(c.routes) < count && !c.complete {
		if count > 1 {
			count = r.k
		}
		c = &candidates{routes: r.yen(from, to, count, nil), complete: count == r.k}
		kept.Store(c)
	}
	return c.routes
}

func (r *Router) target(to Node) *target {
	if t := r.targets[to].Load(); t != nil {
		return t
	}
	s := r.borrowSearch()
	defer r.searches.Put(s)
	r.targets[to].CompareAndSwap(nil, &target{
		distance: s.distances(to),
		from:     make([]atomic.Pointer[candidates], len(r.graph.Nodes)),
	})
	return r.targets[to].Load()
}

func (r *Router) borrowSearch() *search {
	s, _ := r.searches.Get().(*search)
	return s
}

func (r *Router) costOf(fibres []spectrum.Fibre) int64 {
	var sum int64
	for _, f := range fibres {
		sum += r.cost[LinkOf(f)]
	}
	return sum
}
