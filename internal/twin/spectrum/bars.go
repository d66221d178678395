package spectrum

import "slices"

// A slice is barred while it is promised to someone for later. It may be held meanwhile, but it does
// not count as free.

// With returns the union of a set, a slot and another set. It changes neither set, and returns one of
// them if that is the union already.
func (s Set) With(slot Slot, other Set) Set {
	switch {
	case s.covers(slot, other):
		return s
	case other.covers(slot, s):
		return other
	}
	union := make(Set, max(len(s), len(other), (slot.End()+63)>>6))
	copy(union, s)
	for w, word := range other {
		union[w] |= word
	}
	for w := slot.First >> 6; slot.Width > 0 && w<<6 < slot.End(); w++ {
		union[w] |= mask(slot, w)
	}
	return union
}

func (s Set) covers(slot Slot, other Set) bool {
	if len(s) < len(other) || len(s)<<6 < slot.End() {
		return false
	}
	for w, word := range other {
		if word&^s[w] != 0 {
			return false
		}
	}
	for w := slot.First >> 6; slot.Width > 0 && w<<6 < slot.End(); w++ {
		if mask(slot, w)&^s[w] != 0 {
			return false
		}
	}
	return true
}

// Bar replaces a fibre's barred slices.
func (m *Map) Bar(f Fibre, barred Set) {
	if m.unheld == nil {
		m.unheld, m.barred = slices.Clone(m.free), make([]uint64, len(m.free))
	}
	for w := range m.words {
		i := int(f)*m.words + w
		if m.barred[i] = 0; w < len(barred) {
			m.barred[i] = barred[w]
		}
		m.free[i] = m.unheld[i] &^ m.barred[i]
	}
}

// Unbarred returns the map in which all that is not held is free. It is for reading, until m changes.
func (m *Map) Unbarred() *Map {
	if m.unheld == nil {
		return m
	}
	return &Map{words: m.words, free: m.unheld}
}

// IsBarred reports whether any of a slot is barred on any fibre.
func (m *Map) IsBarred(fibres []Fibre, s Slot) bool {
	return m.barred != nil && slices.ContainsFunc(fibres, func(f Fibre) bool {
		for w := s.First >> 6; w<<6 < s.End(); w++ {
			if m.barred[int(f)*m.words+w]&mask(s, w) != 0 {
				return true
			}
		}
		return false
	})
}

// changeBarred is Take or Release for a map that has bars.
func (m *Map) changeBarred(fibres []Fibre, s Slot, release bool) {
	for w := s.First >> 6; w<<6 < s.End(); w++ {
		for _, f := range fibres {
			i := int(f)*m.words + w
			if m.unheld[i] &^= mask(s, w); release {
				m.unheld[i] |= mask(s, w)
			}
			m.free[i] = m.unheld[i] &^ m.barred[i]
		}
	}
}
