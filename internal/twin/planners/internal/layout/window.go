package layout

import (
	"cmp"
	"slices"

	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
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
	most = min(most, l.Len())
	along, counts := l.Along(fibres), make([]int, max(0, l.Top(fibres)-width+1))
	overlapped := func(p *Path) (low, high int) { return max(0, p.First-width+1), min(p.End(), len(counts)) }
	total := 0
	for _, p := range along {
		for first, high := overlapped(p); first < high; first++ {
			if counts[first]++; p.Fixed {
				counts[first] += most
			}
			total++
		}
	}
	all, store := make([]Window, len(counts)), make([]*Path, total)
	for first, count := range counts {
		if count <= most {
			all[first], store = Window{spectrum.Slot{First: first, Width: width}, store[:0:count]}, store[count:]
		}
	}
	for _, p := range along {
		for first, high := overlapped(p); first < high; first++ {
			if counts[first] <= most {
				all[first].InTheWay = append(all[first].InTheWay, p)
			}
		}
	}
	all = slices.DeleteFunc(all, func(w Window) bool { return w.Width == 0 })
	slices.SortFunc(all, func(a, b Window) int { return cmp.Or(len(a.InTheWay)-len(b.InTheWay), a.First-b.First) })
	return all
}
