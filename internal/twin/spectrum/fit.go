package spectrum

import "math/bits"

// Fit is a way to choose among the slots that are free.
type Fit uint8

// The fits.
const (
	FirstFit  Fit = iota // the lowest slot
	LastFit              // the highest slot
	BestFit              // the bottom of the narrowest gap that is wide enough
	ExactFit             // the lowest gap of just that width, and failing that the lowest slot
	RandomFit            // any slot, each as likely as the next
)

// None is what Find returns where no slot is free.
const None = -1

// Find returns the first slice of a slot that is free on every fibre. Only RandomFit reads seed.
func (m *View) Find(fibres []Fibre, width int, fit Fit, seed uint32) int {
	switch fit {
	case FirstFit:
		if width <= 8 {
			return m.firstNarrowFit(fibres, uint(width))
		}
		return m.firstFit(fibres, width)
	case RandomFit:
		return m.randomFit(fibres, width, seed)
	}
	chosen := Slot{First: None}
	for gap := range m.Gaps(fibres...) {
		switch {
		case gap.Width < width:
		case fit == LastFit:
			chosen.First = gap.End() - width
		case gap.Width == width:
			return gap.First
		case chosen.First == None, fit == BestFit && gap.Width < chosen.Width:
			chosen = gap
		}
	}
	return chosen.First
}

// firstNarrowFit is firstFit for up to 8 slices, and the simulator's inner loop. Three shifts
// serve all those widths, so that no branch depends on the width.
func (m *View) firstNarrowFit(fibres []Fibre, width uint) int {
	a := min(1, width-1)
	b := min(2, width-1-a)
	c := width - 1 - a - b
	runs := func(word uint64) uint64 {
		word &= word >> (a & 63)
		word &= word >> (b & 63)
		return word & (word >> (c & 63))
	}
	var below uint64
	for w := range m.words {
		var word uint64
		if m.pages == nil {
			word = m.commonIfFlat(fibres, w)
		} else {
			word = m.common(fibres, w)
		}
		if across := runs(below>>56 | word<<8); across != 0 {
			return w<<6 - 8 + bits.TrailingZeros64(across)
		}
		if within := runs(word); within != 0 {
			return w<<6 + bits.TrailingZeros64(within)
		}
		below = word
	}
	return None
}

// firstFit tests all 64 starts of a word at once, and reads
// no word above the slot that it finds.
func (m *View) firstFit(fibres []Fibre, width int) int {
	carried := 0 // free slices just below this word
	for w := range m.words {
		word := m.common(fibres, w)
		if word == 0 {
			carried = 0
			continue
		}
		bottom := bits.TrailingZeros64(^word)
		if carried+bottom >= width {
			return w<<6 - carried
		}
		if bottom == 64 {
			carried += 64
			continue
		}
		carried = bits.LeadingZeros64(^word)
		// After each round a set bit starts a free run of `have` slices.
		for have := 1; have < width && word != 0; {
			step := min(have, width-have)
			word &= word >> (uint(step) & 63)
			have += step
		}
		if word != 0 {
			return w<<6 + bits.TrailingZeros64(word)
		}
	}
	return None
}

func (m *View) randomFit(fibres []Fibre, width int, seed uint32) int {
	starts := 0
	for gap := range m.Gaps(fibres...) {
		starts += max(0, gap.Width-width+1)
	}
	// Fibonacci hashing spreads seeds such as 1, 2, 3 over the whole range.
	nth, _ := bits.Mul64(uint64(seed)*0x9e3779b97f4a7c15, uint64(starts))
	skip := int(nth)
	for gap := range m.Gaps(fibres...) {
		here := max(0, gap.Width-width+1)
		if skip < here {
			return gap.First + skip
		}
		skip -= here
	}
	return None
}
