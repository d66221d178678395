package topology

import (
	"math"
	"slices"

	"flextwin/internal/twin/spectrum"
)

const unreachable = math.MaxInt64

// search is the working memory of shortest-path searches. Marks carry the number of the search
// that made them, so nothing is cleared in between.
type search struct {
	*Router
	round uint64
	marks []mark // by node
	queue []queued
	// inside keeps a route between two nodes of one domain out of the others.
	inside bool
}

type mark struct {
	seen, closed uint64
	cost         int64
	via          spectrum.Fibre
}

type queued struct {
	estimate int64
	node     Node
}

func newSearch(r *Router) *search { return &search{Router: r, marks: make([]mark, len(r.graph.Nodes))} }

// distances returns every node's distance from one node, by Dijkstra's algorithm.
func (s *search) distances(from Node) []int64 {
	distance := make([]int64, len(s.marks))
	s.round, s.inside = s.round+1, false
	s.explore(from, -1, distance, nil, nil, unreachable)
	for n, m := range s.marks {
		distance[n] = m.cost
		if m.seen != s.round {
			distance[n] = unreachable
		}
	}
	return distance
}

// extend continues root from its last node to the target by the shortest way that avoids root's
// nodes, the links that are down and the fibres that are taken. It returns nil if there is none
// that adds at most budget to the cost.
func (s *search) extend(root []spectrum.Fibre, spur, to Node, distance []int64, down []bool, taken []spectrum.Fibre, budget int64) []spectrum.Fibre {
	s.round++
	for _, f := range root {
		passed, _ := s.graph.Ends(f)
		s.marks[passed].closed = s.round
	}
	if distance[spur] == unreachable || !s.explore(spur, to, distance, down, taken, budget) {
		return nil
	}
	fibres := append(make([]spectrum.Fibre, 0, len(root)+16), root...)
	for n := to; n != spur; n, _ = s.graph.Ends(s.marks[n].via) {
		fibres = append(fibres, s.marks[n].via)
	}
	slices.Reverse(fibres[len(root):])
	return fibres
}

// explore is A*. Its estimate is the true distance in the whole network, so it strays from
// the answer only around what it must avoid.
func (s *search) explore(from, to Node, distance []int64, down []bool, taken []spectrum.Fibre, budget int64) bool {
	s.marks[from] = mark{seen: s.round}
	s.queue = append(s.queue[:0], queued{node: from})
	for len(s.queue) > 0 && s.queue[0].estimate <= budget {
		at := s.pop()
		if at == to {
			return true
		}
		if s.marks[at].closed == s.round {
			continue
		}
		s.marks[at].closed = s.round
		for _, f := range s.graph.leaving[at] {
			next := s.graph.head[f]
			m := &s.marks[next]
			if m.closed == s.round || down != nil && down[LinkOf(f)] || at == from && slices.Contains(taken, f) {
				continue
			}
			if s.inside && s.graph.Partition.of[next] != s.graph.Partition.of[to] {
				continue
			}
			if cost := s.marks[at].cost + s.cost[LinkOf(f)]; m.seen != s.round || cost < m.cost {
				m.seen, m.cost, m.via = s.round, cost, f
				s.push(queued{cost + distance[next], next})
			}
		}
	}
	return false
}

// push and pop keep a binary heap. This is the inner loop of all routing, so it compares in line,
// which a generic queue cannot.
func (s *search) push(q queued) {
	s.queue = append(s.queue, q)
	i := len(s.queue) - 1
	for ; i > 0 && s.queue[(i-1)/2].estimate > q.estimate; i = (i - 1) / 2 {
		s.queue[i] = s.queue[(i-1)/2]
	}
	s.queue[i] = q
}

func (s *search) pop() Node {
	n := len(s.queue) - 1
	top, last, i := s.queue[0], s.queue[n], 0
	for child := 1; child < n; child = 2*i + 1 {
		if child+1 < n && s.queue[child+1].estimate < s.queue[child].estimate {
			child++
		}
		if s.queue[child].estimate >= last.estimate {
			break
		}
		s.queue[i], i = s.queue[child], child
	}
	s.queue[i] = last
	s.queue = s.queue[:n]
	return top.node
}
