// Package dijkstra is Dijkstra's algorithm for planners that have a graph of their own. The search
// keeps the costs and the queue, and its caller walks the arcs:
//
//	search := dijkstra.From(source, vertices, math.MaxInt64)
//	for at, cost := range search.Settled {
//		for _, arc := range leaving[at] {
//			search.Relax(arc.to, cost+arc.cost)
//		}
//	}
//
// Routes over the network's own fibres come from topology.Router.
package dijkstra

import (
	"slices"

	"flextwin/internal/twin/planners/internal/queue"
)

// Search finds the least costs from one vertex. Vertices are numbered from 0.
type Search[V ~int | ~int32] struct {
	// Cost has the least cost found so far for each vertex. It is final once the vertex is settled.
	Cost []int64
	open queue.Queue[visit[V]]
}

type visit[V any] struct {
	vertex V
	cost   int64
}

// From starts a search. A vertex that it does not reach keeps the cost unreached.
func From[V ~int | ~int32](source V, vertices int, unreached int64) *Search[V] {
	s := &Search[V]{slices.Repeat([]int64{unreached}, vertices), queue.New(func(a, b visit[V]) bool { return a.cost < b.cost })}
	s.Relax(source, 0)
	return s
}

// Settled yields each vertex that is reached, once, with its cost, the cheapest first.
func (s *Search[V]) Settled(yield func(vertex V, cost int64) bool) {
	for s.open.Len() > 0 {
		if next := s.open.Pop(); next.cost == s.Cost[next.vertex] && !yield(next.vertex, next.cost) {
			return
		}
	}
}

// Relax offers a path to a vertex, which must cost no less than the vertex settled last. It reports
// whether the path is the cheapest so far: of two that cost the same, the first stays.
func (s *Search[V]) Relax(vertex V, cost int64) bool {
	if cost >= s.Cost[vertex] {
		return false
	}
	s.Cost[vertex] = cost
	s.open.Push(visit[V]{vertex, cost})
	return true
}
