package rmsa

import (
	"cmp"
	"slices"

	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
)

// tryToFill is try for a rate whose whole slot is given, as that of a channel which is lit already.
func tryToFill(s *state.Reader, d *state.Demand, w *Constraints, p state.Placement) (state.Placement, lack) {
	p.Slot = spectrum.Slot{First: *w.FirstSlice, Width: w.Width}
	if !s.Spectrum.IsFree(p.Route.Fibres(d.OneWay), p.Slot) {
		return p, lacksSlot
	}
	for _, p.Mode = range modesWithin(s, d.Gbps, w.Width) {
		if s.CheckLight(d, p) == nil {
			return p, fits
		}
	}
	return p, lacksReach
}

// modesWithin returns the modes that carry a rate in so many slices or fewer, the likeliest to be
// a channel's own first: those that fill the slot, then those of the least rate, then the widest.
func modesWithin(s *state.Reader, gbps float64, width int) (modes []int) {
	g := s.Graph
	spare := func(mode int) int { return width - g.Grid.Width(gbps, g.Modes[mode]) }
	for mode := range g.Modes {
		if spare(mode) >= 0 {
			modes = append(modes, mode)
		}
	}
	slices.SortStableFunc(modes, func(a, b int) int {
		return cmp.Or(min(spare(a), 1)-min(spare(b), 1), cmp.Compare(max(gbps, g.Modes[a].Gbps), max(gbps, g.Modes[b].Gbps)), spare(a)-spare(b))
	})
	return modes
}
