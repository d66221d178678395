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

	"flextwin/internal/twin/state"
)

// Plan returns at most budget moves, to be made in order. None raises the mean fragmentation of
// the fibres, the last one lowers it, and no lightpath moves twice. It changes nothing.
//
// It makes two plans and takes the one that gains more. Moving what gains most does best on a
// small budget, and repacking in order on a large one.
func Plan(s *state.Reader, budget int) []state.Move {
	greedy, ordered := newPacker(s, budget), newPacker(s, budget)
	greedy.byGain()
	ordered.inOrder()
	best := greedy
	if ordered.gained > greedy.gained {
		best = ordered
	}
	return best.moves[:best.useful]
}

// byGain ranks the lightpaths by what their best move gains, and moves the better half. Then it
// ranks the rest again, since those moves have opened new gaps.
func (p *packer) byGain() {
	// The gaps nearest the packed end are nearly always the best, and trying all costs much.
	const gaps = 3
	for len(p.moves) < p.budget {
		ranked := slices.DeleteFunc(slices.Clone(p.paths), func(c *path) bool { return c.moved || !p.aim(c, gaps) })
		if len(ranked) == 0 {
			return
		}
		slices.SortStableFunc(ranked, func(a, b *path) int { return cmp.Compare(b.gain, a.gain) })
		for _, c := range ranked[:(len(ranked)+1)/2] {
			// A move that has lost half its worth to an earlier one waits for the next round.
			if promised := c.gain; len(p.moves) < p.budget && p.aim(c, gaps) && c.gain >= promised/2 {
				p.move(c)
			}
		}
	}
}

// inOrder goes through the lightpaths from the packed end on, and gives each the first gap that fits.
func (p *packer) inOrder() {
	slices.SortStableFunc(p.paths, func(a, b *path) int {
		if p.upward {
			return b.from.End() - a.from.End()
		}
		return a.from.First - b.from.First
	})
	for _, c := range p.paths {
		if len(p.moves) < p.budget && p.aim(c, 1) {
			p.move(c)
		}
	}
}
