// Package compact defragments the whole network before any request is blocked: the proactive
// strategy of Velasco et al. 2017, section IV.
//
// It packs lightpaths toward the end of the band that the policy fills first, so that the free
// slices of different fibres line up. Every move is hitless: a new slot that is clear of the old
// one is lit before that goes dark, and one that overlaps it is reached by push-pull.
package compact

import (
	"cmp"
	"slices"

	"flextwin/twin/planners/internal/layout"
	"flextwin/twin/spectrum"
	"flextwin/twin/state"
)

// Plan returns at most budget moves, to be made in order. None raises the mean fragmentation of
// the fibres, the last one lowers it, and no lightpath moves twice. It changes nothing.
//
// It is greedy. Each round ranks the lightpaths by what their best move gains, and moves the
// better half; the rest are ranked again, since those moves have opened new gaps.
func Plan(s *state.State, budget int) []state.Move {
	n := network{free: s.Spectrum.Clone(), upward: s.Policy.Fit == spectrum.LastFit}
	for f := range spectrum.Fibre(2 * len(s.Graph.Links)) {
		n.fragmentation = append(n.fragmentation, n.free.Fragmentation(f))
	}
	var waiting []*candidate
	for _, svc := range s.Services() {
		for i, lp := range svc.Lightpaths {
			if layout.Movable(svc, i) {
				waiting = append(waiting, &candidate{Move: state.Move{Service: svc, Lightpath: i}, from: lp.Slot, fibres: lp.Route.Fibres(svc.OneWay)})
			}
		}
	}

	var moves []state.Move
	useful := 0 // moves that gain nothing are worth making only to open the way for one that does
	for len(moves) < budget {
		ranked := slices.DeleteFunc(slices.Clone(waiting), func(c *candidate) bool { return !n.aim(c) })
		if len(ranked) == 0 {
			break
		}
		slices.SortStableFunc(ranked, func(a, b *candidate) int { return cmp.Compare(b.gain, a.gain) })
		for _, c := range ranked[:(len(ranked)+1)/2] {
			// A move that has lost half its worth to an earlier one waits for the next round.
			if promised := c.gain; len(moves) == budget || !n.aim(c) || c.gain < promised/2 {
				continue
			}
			n.move(c)
			if moves = append(moves, c.Move); c.gain > 0 {
				useful = len(moves)
			}
		}
		waiting = slices.DeleteFunc(waiting, func(c *candidate) bool { return c.moved })
	}
	return moves[:useful]
}

// candidate is a lightpath with the best move that it had when last looked at.
type candidate struct {
	state.Move
	from   spectrum.Slot
	fibres []spectrum.Fibre
	gain   float64 // the fall in fragmentation, summed over its fibres
	moved  bool
}

// network is the spectrum after the moves so far.
type network struct {
	free          *spectrum.Map
	fragmentation []float64 // by fibre
	upward        bool
	targets       []spectrum.Slot // scratch for aim
}

// aim finds a lightpath's best move, and reports whether it has one that does no harm.
func (n *network) aim(c *candidate) (found bool) {
	n.free.Release(c.fibres, c.from)
	defer n.free.Take(c.fibres, c.from)

	n.targets = n.targets[:0]
	for gap := range n.free.Gaps(c.fibres...) {
		to := spectrum.Slot{First: gap.First, Width: c.from.Width}
		if n.upward {
			to.First = gap.End() - to.Width
		}
		if gap.Width >= to.Width && to != c.from && n.upward == (to.First > c.from.First) {
			n.targets = append(n.targets, to)
		}
	}
	if n.upward {
		slices.Reverse(n.targets)
	}
	// The gaps nearest the packed end are nearly always the best, and trying all costs much.
	const tried = 3
	for _, to := range n.targets[:min(tried, len(n.targets))] {
		n.free.Take(c.fibres, to)
		gain := 0.0
		for _, f := range c.fibres {
			gain += n.fragmentation[f] - n.free.Fragmentation(f)
		}
		n.free.Release(c.fibres, to)
		if gain >= 0 && (!found || gain > c.gain) {
			c.To, c.gain, found = to, gain, true
		}
	}
	return found
}

func (n *network) move(c *candidate) {
	n.free.Release(c.fibres, c.from)
	n.free.Take(c.fibres, c.To)
	for _, f := range c.fibres {
		n.fragmentation[f] = n.free.Fragmentation(f)
	}
	c.moved = true
}
