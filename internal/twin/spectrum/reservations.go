package spectrum

import "slices"

// reservations is the slices that are promised to someone for later. A reserved slice may be held
// meanwhile, but it does not count as free.
type reservations struct {
	// The map's own plane is unheld without reserved.
	unheld   View
	reserved plane
}

// Reserve replaces a fibre's reserved slices.
func (m *Map) Reserve(f Fibre, promised Set) {
	if m.reservations == nil {
		m.reservations = &reservations{View{plane: m.clone()}, newPlane(m.fibres, m.words)}
	}
	r := m.reservations
	free, unheld, reserved := m.edit(f), r.unheld.row(f), r.reserved.edit(f)
	clear(reserved[copy(reserved, promised):])
	for w := range free {
		free[w] = unheld[w] &^ reserved[w]
	}
}

// DropReservations makes every slice free that is not held.
func (m *Map) DropReservations() { m.View = *m.Unreserved() }

// Unreserved returns the view in which all that is not held is free. It is valid until m changes.
func (m *View) Unreserved() *View {
	if m.reservations == nil {
		return m
	}
	return &m.reservations.unheld
}

// IsReserved reports whether any of a slot is reserved on any fibre.
func (m *View) IsReserved(fibres []Fibre, s Slot) bool {
	return m.reservations != nil && slices.ContainsFunc(fibres, func(f Fibre) bool {
		for w := s.First >> 6; w<<6 < s.End(); w++ {
			if m.reservations.reserved.row(f)[w]&mask(s, w) != 0 {
				return true
			}
		}
		return false
	})
}
