// Package spectrum keeps which slices of each fibre are free, and finds slots in them.
package spectrum

import (
	"iter"
	"math/bits"
	"slices"
)

// Fibre is the index of one direction of a link.
type Fibre int32

// Slot is a run of adjacent slices.
type Slot struct{ First, Width int }

// End is the first slice above the slot.
func (s Slot) End() int { return s.First + s.Width }

// Overlaps reports whether two slots share a slice.
func (s Slot) Overlaps(other Slot) bool { return s.First < other.End() && other.First < s.End() }

// Map says which slices are free, and lets its owner take and release them.
type Map struct{ View }

// View is a Map that can only be read.
type View struct {
	// plane has a slice's bit set while it is free.
	plane
	// reservations is nil until Reserve is called.
	reservations *reservations
}

// New returns a map in which fibre i has its lowest usable[i] slices free.
func New(usable []int) *Map {
	words := 0
	for _, n := range usable {
		words = max(words, (n+63)/64)
	}
	m := &Map{View{plane: newPlane(len(usable), words)}}
	for f, n := range usable {
		m.Release([]Fibre{Fibre(f)}, Slot{0, n})
	}
	return m
}

// Clone returns a copy that can be changed on its own. Any number of goroutines may call it at once.
func (m *View) Clone() *Map {
	c := &Map{View{plane: m.clone()}}
	if r := m.reservations; r != nil {
		c.reservations = &reservations{View{plane: r.unheld.clone()}, r.reserved.clone()}
	}
	return c
}

// Equal reports whether two maps have the same slices free.
func (m *View) Equal(other *View) bool {
	for f := range Fibre(m.fibres) {
		if m.fibres != other.fibres || !slices.Equal(m.row(f), other.row(f)) {
			return false
		}
	}
	return m.fibres == other.fibres
}

// mask returns the bits of a slot that lie in word w, which the slot must touch.
func mask(s Slot, w int) uint64 {
	low, high := max(s.First-w<<6, 0), min(s.End()-w<<6, 64)
	return ^uint64(0) >> (uint(64-high+low) & 63) << (uint(low) & 63)
}

// Take marks a slot as held on every fibre.
func (m *Map) Take(fibres []Fibre, s Slot) {
	if m.reservations != nil || m.pages != nil {
		m.change(fibres, s, false)
		return
	}
	for w := s.First >> 6; w<<6 < s.End(); w++ {
		held := mask(s, w)
		for _, f := range fibres {
			m.flat[int(f)*m.words+w] &^= held
		}
	}
}

// Release marks a slot as free on every fibre.
func (m *Map) Release(fibres []Fibre, s Slot) {
	if m.reservations != nil || m.pages != nil {
		m.change(fibres, s, true)
		return
	}
	for w := s.First >> 6; w<<6 < s.End(); w++ {
		freed := mask(s, w)
		for _, f := range fibres {
			m.flat[int(f)*m.words+w] |= freed
		}
	}
}

// change is Take or Release for a map that has pages or reservations.
func (m *Map) change(fibres []Fibre, s Slot, release bool) {
	r := m.reservations
	for _, f := range fibres {
		free := m.edit(f)
		unheld := free
		if r != nil {
			unheld = r.unheld.edit(f)
		}
		for w := s.First >> 6; w<<6 < s.End(); w++ {
			if release {
				unheld[w] |= mask(s, w)
			} else {
				unheld[w] &^= mask(s, w)
			}
			if r != nil {
				free[w] = unheld[w] &^ r.reserved.row(f)[w]
			}
		}
	}
}

// IsFree reports whether a slot lies in the grid and is free on every fibre.
func (m *View) IsFree(fibres []Fibre, s Slot) bool {
	if s.First < 0 || s.Width < 1 || s.First > m.words<<6-s.Width {
		return false
	}
	for w := s.First >> 6; w<<6 < s.End(); w++ {
		if wanted := mask(s, w); m.common(fibres, w)&wanted != wanted {
			return false
		}
	}
	return true
}

// BusyPairs is IsFree for all of a small network at once. It sets bit i where a slot is not free on both
// of the fibres 2i and 2i+1. There must be at most 64 such pairs.
func (m *View) BusyPairs(s Slot) (busy uint64) {
	if s.End() > m.words<<6 {
		return ^uint64(0)
	}
	for w := s.First >> 6; w<<6 < s.End(); w++ {
		wanted, bit := mask(s, w), uint64(1)
		for i := w; i < len(m.flat); i += 2 * m.words {
			if wanted&^(m.flat[i]&m.flat[i+m.words]) != 0 {
				busy |= bit
			}
			bit <<= 1
		}
	}
	return busy
}

// FreeSlices counts the free slices of one fibre.
func (m *View) FreeSlices(f Fibre) int {
	count := 0
	for _, word := range m.row(f) {
		count += bits.OnesCount64(word)
	}
	return count
}

// Follow makes a fibre what it is in another map of the same network, and reports whether that changed it.
func (m *Map) Follow(other *View, f Fibre) bool {
	own, theirs := m.row(f), other.row(f)
	if slices.Equal(own, theirs) {
		return false
	}
	copy(m.edit(f), theirs)
	return true
}

// Gaps yields, from the lowest up, each longest run of slices that is free on every fibre.
func (m *View) Gaps(fibres ...Fibre) iter.Seq[Slot] {
	return func(yield func(Slot) bool) {
		first, open := 0, uint64(0)
		for w := range m.words {
			word := m.common(fibres, w)
			// An edge is a slice that differs from the one below it.
			for edges := word ^ (word<<1 | open); edges != 0; edges &= edges - 1 {
				at := w<<6 + bits.TrailingZeros64(edges)
				if open ^= 1; open == 1 {
					first = at
				} else if !yield(Slot{first, at - first}) {
					return
				}
			}
		}
		if open == 1 {
			yield(Slot{first, m.words<<6 - first})
		}
	}
}

// Widest returns the width of the widest gap that the fibres share.
func (m *View) Widest(fibres ...Fibre) int {
	widest := 0
	for gap := range m.Gaps(fibres...) {
		widest = max(widest, gap.Width)
	}
	return widest
}

// Fragmentation is the share of a fibre's free slices that lie outside its widest gap.
func (m *View) Fragmentation(f Fibre) float64 {
	free := m.FreeSlices(f)
	return float64(free-m.Widest(f)) / float64(max(free, 1))
}
