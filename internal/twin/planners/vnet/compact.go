package vnet

import (
	"slices"

	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
)

// Pack is compaction for transparent networks. It moves each as a whole toward the end of the band
// that the policy fills first, where that lowers the fragmentation of its fibres. The budget counts
// lightpaths.
//
// A new slot is lit before the old one goes dark. So a network whose new slot overlaps its old one
// goes there by way of a third, in two moves.
func Pack(s *state.Reader, budget int) (moves []state.Move) {
	var blocks []*block
	for _, svc := range s.Tied() {
		if b := wholeBlock(s, svc); b != nil {
			blocks = append(blocks, b)
		}
	}
	if blocks == nil {
		return nil
	}
	free, toward := s.Spectrum.Clone(), 1
	if s.Policy.Fit == spectrum.LastFit {
		toward = -1
	}
	slices.SortStableFunc(blocks, func(a, b *block) int { return toward * (a.To.First - b.To.First) })
	for _, b := range blocks {
		to, gains := bestSlot(free, b, toward)
		path := []spectrum.Slot{to}
		if gains && to.Overlaps(b.To) {
			path = []spectrum.Slot{{}, to}
			path[0], gains = clearOf(free, b.fibres, to.Width, to)
		}
		if !gains || len(path)*b.lightpaths > budget {
			continue
		}
		free.Release(b.fibres, b.To)
		free.Take(b.fibres, to)
		for _, b.To = range path {
			moves, budget = append(moves, b.Move), budget-b.lightpaths
		}
	}
	return moves
}

// bestSlot returns the slot nearer the packed end that leaves a block's fibres the least fragmented.
func bestSlot(free *spectrum.Map, b *block, toward int) (best spectrum.Slot, gains bool) {
	fragmentation := func() (sum float64) {
		for _, f := range b.fibres {
			sum += free.Fragmentation(f)
		}
		return sum
	}
	const rounding = 1e-9
	least := fragmentation()
	free.Release(b.fibres, b.To)
	defer free.Take(b.fibres, b.To)
	for _, gap := range slices.Collect(free.Gaps(b.fibres...)) {
		to := spectrum.Slot{First: gap.First, Width: b.To.Width}
		if toward < 0 {
			to.First = gap.End() - to.Width
		}
		if gap.Width < to.Width || toward*(to.First-b.To.First) >= 0 {
			continue
		}
		free.Take(b.fibres, to)
		if now := fragmentation(); now < least-rounding {
			best, least, gains = to, now, true
		}
		free.Release(b.fibres, to)
	}
	return best, gains
}
