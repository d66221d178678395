// Package spring makes room by shifting lightpaths along the spectrum, after Velasco et al. 2017,
// sections III-B, IV-B and IV-C. A shift is push-pull: the laser is swept across free slices and
// the receiver follows, so no traffic is lost, and no lightpath ever passes a neighbour.
//
// Table VI shifts only the lightpaths next to the new slot. Here a shifted lightpath pushes its
// own neighbours on, on any of its links, and they count as moved.
package spring

import (
	"flextwin/internal/twin/layout"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// budget bounds the pushes that one call of MakeRoom tries. It is a count and not a time, so
// that a state has one answer on every machine.
const budget = 20_000

// MakeRoom finds the fewest shifts, at most maxMoves, that free a slot of some width on a route,
// and returns the slot's first slice, which is in starts unless that is nil. The moves are to be made
// in order. It changes nothing.
//
// The answer is exact unless the search uses up its budget; then it is the best found so far.
func MakeRoom(l *layout.Layout, d *state.Demand, route *topology.Route, width, maxMoves int, starts spectrum.Set) (first int, moves []state.Move, ok bool) {
	fibres := route.Fibres(d.OneWay)
	if first, settled := l.Outright(fibres, width, starts); settled {
		return first, nil, first != spectrum.None
	}
	x := search{shifter: newShifter(l, maxMoves)}
	for _, w := range l.Windows(fibres, width, maxMoves, starts) { // line 3
		if len(w.InTheWay) > x.limit {
			break
		}
		x.clear(w.Slot, w.InTheWay)
	}
	return x.first, x.best, x.best != nil
}

type search struct {
	*shifter
	first int
	best  []state.Move
}

// clear tries both ways out of a slot for each lightpath in it, the shorter way first: the
// paper's getMaxShift.
func (x *search) clear(slot spectrum.Slot, inTheWay []*layout.Path) {
	if x.moved > x.limit || x.pushes > budget {
		return
	}
	if len(inTheWay) == 0 { // lines 12 to 14
		x.first, x.best, x.limit = slot.First, x.moves(), x.moved-1
		return
	}
	p := inTheWay[0]
	ways := [2]int{slot.First - p.End(), slot.End() - p.First}
	if ways[1] < -ways[0] {
		ways[0], ways[1] = ways[1], ways[0]
	}
	for _, by := range ways {
		mark := len(x.trail)
		if x.push(p, by) {
			x.clear(slot, inTheWay[1:])
		}
		x.undo(mark)
	}
}
