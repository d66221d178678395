package layout

import (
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
func Spare(s *state.Reader, fibres []spectrum.Fibre) int {
	spare := s.Spectrum.FreeSlices(fibres[0])
	for _, f := range fibres[1:] {
		spare = min(spare, s.Spectrum.FreeSlices(f))
	}
	return spare
}

// Outright settles a search for room without reading a fibre. The slot's first slice is then that of the
// lowest which is free already, or spectrum.None if no moves can free one. It must be in starts,
// unless that is nil.
func (l *Layout) Outright(fibres []spectrum.Fibre, width int, starts spectrum.Set) (first int, settled bool) {
	s := l.state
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
	along, counts := l.Along(fibres), make([]int, max(0, l.Top(fibres)-width+1))
	most = min(most, len(along))
	overlapped := func(p *Path) (low, high int) { return max(0, p.First-width+1), min(p.End(), len(counts)) }
	for _, p := range along {
		for first, high := overlapped(p); first < high; first++ {
			counts[first]++
			if p.Fixed {
				counts[first] += most
			}
		}
	}
	// A counting sort: place has where the next window with so many in the way goes.
	place, total := make([]int, most+2), 0
	for first, count := range counts {
		if count > most || starts != nil && !starts.Has(first) {
			counts[first] = none
		} else {
			place[count+1], total = place[count+1]+1, total+count
		}
	}
	for count := range most + 1 {
		place[count+1] += place[count]
	}
	all, byFirst, store := make([]Window, place[most+1]), make([]*Window, len(counts)), make([]*Path, total)
	for first, count := range counts {
		if count != none {
			byFirst[first] = &all[place[count]]
			*byFirst[first], store = Window{spectrum.Slot{First: first, Width: width}, store[:0:count]}, store[count:]
			place[count]++
		}
	}
	for _, p := range along {
		for first, high := overlapped(p); first < high; first++ {
			if w := byFirst[first]; w != nil {
				w.InTheWay = append(w.InTheWay, p)
			}
		}
	}
	return all
}
