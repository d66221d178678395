package spectrum

import "slices"

// A slice is barred while it is promised to someone for later. It may be held meanwhile, but it does
// not count as free.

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

// Unbar takes all bars away.
func (m *Map) Unbar() { m.View = *m.Unbarred() }

// Unbarred returns the view in which all that is not held is free. It is valid until m changes.
func (m *View) Unbarred() *View {
	if m.unheld == nil {
		return m
	}
	return &View{words: m.words, free: m.unheld}
}

// IsBarred reports whether any of a slot is barred on any fibre.
func (m *View) IsBarred(fibres []Fibre, s Slot) bool {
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
