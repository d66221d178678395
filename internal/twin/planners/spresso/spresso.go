// Package spresso makes room for a request by giving lightpaths other slots on their own routes:
// the spectrum reallocation of Velasco et al. 2017, section IV-A.
//
// The paper states the problem, and this is a branch-and-bound search for it. Take a slot for the
// request, and evict the lightpaths in it. Give each of those a new slot, and evict whatever lies
// there: a chain. A lightpath moves once, and only into slices that have been left, so two never
// trade places and none waits in the dark for another.
package spresso

import (
	"flextwin/internal/twin/layout"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// budget bounds the slices and neighbours that one call of MakeRoom looks at, as the problem is
// NP-hard. It is a count and not a time, so that a state has one answer on every machine.
const budget = 250_000

// gapTestWork is what a test of one lightpath against the bit sets counts for in the budget.
const gapTestWork = 30

// MakeRoom finds the fewest moves, at most maxMoves, that free a slot of some width on a route,
// and returns the slot's first slice, which is in starts unless that is nil. Among equally few it takes
// those of which the most are make-before-break. The moves are to be made in order. It changes nothing.
//
// The answer is exact unless the search uses up its budget; then it is the best found so far.
// Plans without a chain are tried first, and then ever longer chains.
func MakeRoom(l *layout.Layout, d *state.Demand, route *topology.Route, width, maxMoves int, starts spectrum.Set) (first int, moves []state.Move, ok bool) {
	fibres := route.Fibres(d.OneWay)
	if first, settled := l.Outright(fibres, width, starts); settled {
		return first, nil, first != spectrum.None
	}
	x := newSearch(l.State(), l, fibres, maxMoves)
	windows := l.Windows(fibres, width, maxMoves, starts)
	for chained := range maxMoves {
		for _, w := range windows {
			x.window, x.limit = w.Slot, len(w.InTheWay)+chained
			if x.work > budget || !(cost{moves: x.limit}).less(x.toBeat) {
				break
			}
			x.evict(w.InTheWay...)
			x.settle(0)
			x.reinstate(0)
		}
	}
	return x.first, x.best, x.best != nil
}

// cost ranks plans. A move whose new slot overlaps its old one cannot be make-before-break.
type cost struct{ moves, overlaps int }

func (c cost) less(d cost) bool {
	return c.moves < d.moves || c.moves == d.moves && c.overlaps < d.overlaps
}
