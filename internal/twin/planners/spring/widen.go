package spring

import (
	"flextwin/internal/twin/layout"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
)

// Widen returns a slot of some width for a service's lightpath, or the widest that can be had,
// and the shifts of at most maxMoves others that must come first: Tables III and VII. Among
// slots of that width it takes the fewest shifts, and then the least change of centre.
//
// A wider slot contains the old one and a narrower lies inside it, so even a pinned lightpath
// stays where it is. Widen changes nothing.
func Widen(s *state.Reader, svc *state.Service, lightpath, width, maxMoves int) (spectrum.Slot, []state.Move) {
	old, fibres := svc.Lightpaths[lightpath].Slot, svc.Lightpaths[lightpath].Route.Fibres(svc.OneWay)
	if width <= old.Width { // Table III, line 2
		return spectrum.Slot{First: old.First + (old.Width-width)/2, Width: width}, nil
	}
	width = min(width, old.Width+layout.Spare(s, fibres))

	// Table III, lines 4 to 10, and Table VII, lines 1 to 3.
	below, above := 0, 0
	for s.Spectrum.IsFree(fibres, spectrum.Slot{First: old.First - below - 1, Width: 1}) {
		below++
	}
	for s.Spectrum.IsFree(fibres, spectrum.Slot{First: old.End() + above, Width: 1}) {
		above++
	}
	grow := min(width-old.Width, below+above)
	unaided := spectrum.Slot{First: old.First - min(below, max(grow/2, grow-above)), Width: old.Width + grow}
	if unaided.Width == width || maxMoves < 1 {
		return unaided, nil
	}

	// Table VII, lines 4 to 12. Whatever frees a slot frees the narrower ones in it, so the
	// first width that fails ends the search.
	l := layout.New(s)
	defer l.Close()
	x, neighbours, top := newShifter(l, maxMoves), l.Along(fibres), l.Top(fibres)
	best, bestMoves := unaided, []state.Move(nil)
	for w := unaided.Width + 1; w <= width && best.Width == w-1; w++ {
		for first := max(0, old.End()-w); first <= min(old.First, top-w); first++ {
			slot := spectrum.Slot{First: first, Width: w}
			if x.spread(old, slot, neighbours) && (best.Width < w || x.moved < len(bestMoves) ||
				x.moved == len(bestMoves) && offCentre(old, slot) < offCentre(old, best)) {
				best, bestMoves = slot, x.moves()
			}
			x.undo(0)
		}
	}
	return best, bestMoves
}

// spread pushes a lightpath's neighbours out of its next slot, each to its own side.
func (x *shifter) spread(old, next spectrum.Slot, neighbours []*layout.Path) bool {
	for _, p := range neighbours {
		switch {
		case p.Slot == old, !p.Overlaps(next):
		case p.First < old.First && !x.push(p, next.First-p.End()):
			return false
		case p.First > old.First && !x.push(p, next.End()-p.First):
			return false
		}
	}
	return true
}

// offCentre is the distance between two slots' centres, in half slices.
func offCentre(a, b spectrum.Slot) int { return abs(a.First + a.End() - b.First - b.End()) }
