package layout

import (
	"cmp"
	"slices"

	"flextwin/twin/spectrum"
	"flextwin/twin/state"
)

// Window is a slot that a request could have if some lightpaths made way.
type Window struct {
	spectrum.Slot
	InTheWay []*Path
}

// Spare returns the fewest free slices that any of some fibres has. A lightpath keeps its route
// when it moves, so no moves make a wider slot than that.
func Spare(s *state.State, fibres []spectrum.Fibre) int {
	spare := s.Spectrum.FreeSlices(fibres[0])
	for _, f := range fibres[1:] {
		spare = min(spare, s.Spectrum.FreeSlices(f))
	}
	return spare
}

// Windows returns the slots of a width along some fibres that have at most so many lightpaths
// in the way, none of them fixed. Those with the fewest come first, and among them the lowest.
func (l *Layout) Windows(fibres []spectrum.Fibre, width, most int) []Window {
	all := make([]Window, max(0, l.Top(fibres)-width+1))
	for first := range all {
		all[first].Slot = spectrum.Slot{First: first, Width: width}
	}
	for _, p := range l.Along(fibres) {
		for first := max(0, p.First-width+1); first < min(p.End(), len(all)); first++ {
			if w := &all[first]; len(w.InTheWay) <= most {
				w.InTheWay = append(w.InTheWay, p)
			}
		}
	}
	all = slices.DeleteFunc(all, func(w Window) bool {
		return len(w.InTheWay) > most || slices.ContainsFunc(w.InTheWay, func(p *Path) bool { return p.Fixed })
	})
	slices.SortFunc(all, func(a, b Window) int { return cmp.Or(len(a.InTheWay)-len(b.InTheWay), a.First-b.First) })
	return all
}
