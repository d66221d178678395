// Package rmsa chooses the route, mode and slot for one demand, after Velasco et al. 2017,
// section III-A and Table II.
//
// The paper lists the feasible routes and then takes the shortest. The candidates here come in
// that order, so the first feasible one is the same route, and the rest need not be looked at.
package rmsa

import (
	"cmp"
	"iter"

	"flextwin/events"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// Place returns where a demand fits, or else the reason that came closest to fitting.
// It changes nothing.
func Place(s *state.Reader, d *state.Demand, w *Constraints) (state.Placement, events.Reason) {
	reason := events.ReasonNoRoute
	for route := range w.Candidates(s, d) {
		p, lacks := try(s, d, w, route)
		if lacks == fits {
			return p, ""
		}
		if reason == events.ReasonNoRoute || lacks > lacksReach {
			reason = reasons[lacks]
		}
	}
	return state.Placement{}, reason
}

// Widest is Place for a demand that may be squeezed. If no route has room or reach for all of its rate,
// it returns the place that carries the most, in any mode.
func Widest(s *state.Reader, d *state.Demand, w *Constraints) (best state.Placement, ok bool) {
	if p, reason := Place(s, d, w); reason != events.ReasonSpectrum && reason != events.ReasonReach || d.Slices > 0 {
		return p, reason == ""
	}
	most := 0.0
	for route := range w.Candidates(s, d) {
		if _, dead := s.DeadLink(route); dead {
			continue
		}
		if p, gbps := widestOn(s, d, w, route, most); gbps > most {
			best, most = p, gbps
		}
	}
	return best, most > 0
}

// widestOn returns the narrowest of the places on a route that carry the most, if that is above a rate.
func widestOn(s *state.Reader, d *state.Demand, w *Constraints, route *topology.Route, above float64) (best state.Placement, most float64) {
	g, fibres, amongLit := s.Graph, route.Fibres(d.OneWay), s.Policy.CountsNeighbours()
	room := s.Spectrum.Widest(fibres...)
	for mode := 0; room > 0 && mode < len(g.Modes); mode++ {
		if !amongLit && !s.ModeReaches(d, mode, route) {
			continue
		}
		m, p := &g.Modes[mode], state.Placement{Route: route, Mode: mode}
		p.Slot.Width = min(room, g.Grid.Width(cmp.Or(m.Gbps, d.Gbps), *m))
		if gbps := s.Carried(d, p); gbps > max(most, above) || gbps == most && p.Slot.Width < best.Slot.Width {
			for p.Slot = range freeSlots(s, w, fibres, p.Slot.Width) {
				if !amongLit || s.CheckLight(d, p) == nil {
					best, most = p, gbps
					break
				}
			}
		}
		if !g.FixedRates && !amongLit {
			break // the others are less efficient
		}
	}
	return best, most
}

// Crowded yields the candidates on which a demand lacks only spectrum, each with the mode and
// the width that it would have there.
func Crowded(s *state.Reader, d *state.Demand, w *Constraints) iter.Seq[state.Placement] {
	return func(yield func(state.Placement) bool) {
		for route := range w.Candidates(s, d) {
			if p, lacks := try(s, d, w, route); lacks == lacksSpectrum && !yield(p) {
				return
			}
		}
	}
}

// Narrowest returns the mode and the width that a demand has on a route under full load, with the slot's
// place still open. It reports false if no mode reaches.
func Narrowest(s *state.Reader, d *state.Demand, route *topology.Route) (p state.Placement, reaches bool) {
	p = state.Placement{Route: route, Slot: spectrum.Slot{Width: d.Slices}, Mode: state.NoMode}
	if d.Slices == 0 {
		if p.Mode = s.NarrowestMode(d, route); p.Mode == state.NoMode {
			return p, false
		}
		p.Slot.Width = s.Graph.Grid.Width(d.Gbps, s.Graph.Modes[p.Mode])
	}
	return p, true
}

// lack is what keeps a demand off a route. The later ones are closer to fitting.
type lack uint8

const (
	fits lack = iota
	lacksLink
	lacksReach
	lacksSpectrum
	lacksSlot
)

var reasons = [...]events.Reason{
	lacksLink: events.ReasonNoRoute, lacksReach: events.ReasonReach,
	lacksSpectrum: events.ReasonSpectrum, lacksSlot: events.ReasonConflict,
}

func try(s *state.Reader, d *state.Demand, w *Constraints, route *topology.Route) (state.Placement, lack) {
	p := state.Placement{Route: route, Slot: spectrum.Slot{Width: d.Slices}, Mode: state.NoMode}
	if w.Routes != nil {
		if _, dead := s.DeadLink(route); dead {
			return p, lacksLink
		}
	}
	if w.Width > 0 {
		return tryToFill(s, d, w, p)
	}
	if s.Policy.CountsNeighbours() {
		return tryAmongLit(s, d, w, p)
	}
	if d.Slices == 0 {
		// Lines 6 to 9. The most efficient mode is the narrowest, so if it does not fit none will.
		switch {
		case s.Graph.FixedRates:
			p.Mode = s.NarrowestMode(d, route)
		case s.Policy.Reach == state.ByKM:
			p.Mode = bestModeByKM(s.Graph, route)
		default:
			p.Mode = s.BestModeByGSNR(d, route)
		}
		if p.Mode == state.NoMode {
			return p, lacksReach
		}
		p.Slot.Width = s.Graph.Grid.Width(d.Gbps, s.Graph.Modes[p.Mode])
	}
	fibres := route.Fibres(d.OneWay)
	if w.FirstSlice != nil {
		p.Slot.First = *w.FirstSlice
		if !s.Spectrum.IsFree(fibres, p.Slot) {
			return p, lacksSlot
		}
	} else if p.Slot.First = s.Spectrum.Find(fibres, p.Slot.Width, s.Policy.Fit, w.Seed); p.Slot.First == spectrum.None {
		return p, lacksSpectrum
	}
	return p, fits
}

func bestModeByKM(g *topology.Graph, route *topology.Route) int {
	for mode := range g.Modes {
		if g.Reaches(mode, route) {
			return mode
		}
	}
	return state.NoMode
}
