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

// Outright settles a search for room that needs no layout. The slot's first slice is then that of the
// lowest which is free already, or spectrum.None if no moves can free one. It must be in starts,
// unless that is nil.
func Outright(s *state.State, fibres []spectrum.Fibre, width int, starts spectrum.Set) (first int, settled bool) {
	switch {
	case width < 1 || Spare(s, fibres) < width:
		return spectrum.None, true
	case starts == nil:
		first = s.Spectrum.Find(fibres, width, spectrum.FirstFit, 0)
	default:
		first = s.Spectrum.Free(fibres...).Starts(width).And(starts).Find(1, spectrum.FirstFit, 0)
	}
	return first, first != spectrum.None
}

// Windows returns the slots of a width along some fibres that have at most so many lightpaths
// in the way, none of them fixed. Those with the fewest come first, and among them the lowest.
// Unless starts is nil, it has their first slices.
func (l *Layout) Windows(fibres []spectrum.Fibre, width, most int, starts spectrum.Set) []Window {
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
	all = slices.DeleteFunc(all, func(w Window) bool { return w.Width == 0 || starts != nil && !starts.Has(w.First) })
	slices.SortFunc(all, func(a, b Window) int { return cmp.Or(len(a.InTheWay)-len(b.InTheWay), a.First-b.First) })
	return all
}
