package rmsa

import (
	"iter"
	"slices"

	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
)

// tryAmongLit is try where the channels that are lit decide the noise. A slot that is free may
// then still not do, so others are tried, and after them the next mode.
func tryAmongLit(s *state.Reader, d *state.Demand, w *Constraints, p state.Placement) (state.Placement, lack) {
	modes := append(make([]int, 0, 16), state.NoMode)
	if d.Slices == 0 {
		modes = modesByWidth(s, d.Gbps, modes[:0])
	}
	if len(modes) == 0 {
		return p, lacksReach
	}
	in := func(mode int) state.Placement {
		q := p
		q.Mode = mode
		if mode != state.NoMode {
			q.Slot.Width = s.Graph.Grid.Width(d.Gbps, s.Graph.Modes[mode])
		}
		return q
	}
	noisy := in(modes[len(modes)-1])
	for i, mode := range modes {
		q, hasRoom := in(mode), false
		if w.FirstSlice != nil {
			q.Slot.First = *w.FirstSlice
		}
		for slot := range freeSlots(s, w, q.Route.Fibres(d.OneWay), q.Slot.Width) {
			q.Slot = slot
			if s.CheckLight(d, q) == nil {
				return q, fits
			}
			if !hasRoom {
				noisy, hasRoom = q, true
			}
		}
		switch {
		case hasRoom || !s.ReachesAlone(d, q):
		case w.FirstSlice != nil:
			return q, lacksSlot
		case mode == state.NoMode:
			return q, lacksSpectrum
		default:
			// Room that is made will be among many neighbours, so a mode that bears them all is safest.
			safe := slices.IndexFunc(modes[i:], func(mode int) bool { return s.ModeReaches(d, mode, p.Route) })
			return in(modes[i+max(safe, 0)]), lacksSpectrum
		}
	}
	return noisy, lacksReach
}

// modesByWidth fills a list with the modes that carry a rate, the narrowest first. Among modes of one rate, that
// need not be the most efficient.
func modesByWidth(s *state.Reader, gbps float64, modes []int) []int {
	g := s.Graph
	for mode, m := range g.Modes {
		if m.Carries(gbps) {
			modes = append(modes, mode)
		}
	}
	if g.FixedRates {
		slices.SortStableFunc(modes, func(a, b int) int { return g.Grid.Width(gbps, g.Modes[a]) - g.Grid.Width(gbps, g.Modes[b]) })
	}
	return modes
}

// freeSlots yields the policy's choice, and then the two ends and the middle of every gap.
func freeSlots(s *state.Reader, w *Constraints, fibres []spectrum.Fibre, width int) iter.Seq[spectrum.Slot] {
	return func(yield func(spectrum.Slot) bool) {
		if w.FirstSlice != nil {
			if slot := (spectrum.Slot{First: *w.FirstSlice, Width: width}); s.Spectrum.IsFree(fibres, slot) {
				yield(slot)
			}
			return
		}
		chosen := s.Spectrum.Find(fibres, width, s.Policy.Fit, w.Seed)
		if chosen == spectrum.None || !yield(spectrum.Slot{First: chosen, Width: width}) {
			return
		}
		for gap := range s.Spectrum.Gaps(fibres...) {
			previous, spare := -1, gap.Width-width
			for _, first := range [...]int{gap.First, gap.First + spare/2, gap.First + spare} {
				if spare >= 0 && first != chosen && first != previous && !yield(spectrum.Slot{First: first, Width: width}) {
					return
				}
				previous = first
			}
		}
	}
}

// noise says why the sturdiest mode may not be lit on a route that lacks reach by its GSNR.
func noise(s *state.Reader, d *state.Demand, p state.Placement) string {
	if p.Mode == state.NoMode && d.Slices == 0 {
		p.Mode = len(s.Graph.Modes) - 1
	}
	if err := s.CheckLight(d, p); err != nil {
		return err.Error()
	}
	return "no mode has its margin there"
}
