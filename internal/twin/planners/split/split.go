// Package split serves one demand in several parts, each a lightpath with its own guard band, after
// Pagès 2014, chapter 4.
//
// It has the thesis's three heuristics (Fewest, HSSRSA and HSSRSMLA) and the two models that they
// stand in for (SSRSA and SSRSMLA). None of them changes the state.
package split

import (
	"cmp"
	"math"
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// Limits says how a demand may be split.
type Limits struct {
	// Parts is the least of Hmax and what the transponders allow (eqs. 4.26 and 4.34).
	Parts int
	// Routes is Lmax, over how many routes the parts may lie. Only the forms of 4.4 use more than one.
	Routes int
	// MinSlices and MaxSlices bound a part, guard included. Where they are zero, a part is wide
	// enough to carry something (eq. 4.6), and no wider than the demand in one piece.
	MinSlices, MaxSlices int
	// Alpha weighs few parts against few gaps, from 0 to 1 (eqs. 4.11 and 4.29).
	Alpha float64
}

// Part is one lightpath of a demand. Gbps is its share of the rate, and zero for a demand in slices.
type Part struct {
	state.Placement
	Gbps float64
}

// Planner is the heuristics' working memory, so that a steady load allocates nothing. The zero
// value is ready. The parts that a method returns are valid until the next call.
type Planner struct {
	state  *state.Reader
	demand *state.Demand
	limits Limits
	// amount is what the parts must add up to: Gb/s, or the slices of a demand less their guard.
	amount float64
	guard  int // of each part of a demand in slices

	lanes       []lane
	parts, best []Part
}

// Place runs one of the heuristics.
func (p *Planner) Place(method state.SplitMethod, s *state.Reader, d *state.Demand, w *rmsa.Constraints, limits Limits) ([]Part, events.Reason) {
	switch method {
	case state.HSSRSA:
		return p.HSSRSA(s, d, w, limits)
	case state.HSSRSMLA:
		return p.HSSRSMLA(s, d, w, limits)
	}
	return p.Fewest(s, d, w, limits)
}

// lane is a candidate route with what it offers.
type lane struct {
	route  *topology.Route
	fibres []spectrum.Fibre
	modes  []int
	// gaps has those that can hold a part.
	gaps []spectrum.Slot
	// least and greatest are Smin and Smax.
	least, greatest int
	// busyRuns is how many runs of held slices it has, t_p in eq. 4.11.
	busyRuns int
}

// crumb is an amount that only rounding can leave over.
const crumb = 1e-9

// survey is phase 1 of Tables 4.1 and 4.4. It returns the reason to give if nothing fits.
func (p *Planner) survey(s *state.Reader, d *state.Demand, w *rmsa.Constraints, limits Limits) events.Reason {
	p.state, p.demand, p.limits, p.amount = s, d, limits, d.Gbps
	p.lanes, p.best = p.lanes[:0], p.best[:0]
	if d.Slices > 0 {
		p.guard = s.PartGuard(d)
		p.amount = float64(d.Slices - p.guard)
	}
	reason := events.ReasonNoRoute
	for route := range w.Candidates(s, d) {
		if _, dead := s.DeadLink(route); dead {
			continue
		}
		if p.addLane(route) {
			reason = events.ReasonSpectrum
		} else if reason == events.ReasonNoRoute {
			reason = events.ReasonReach
		}
	}
	return reason
}

// addLane reports whether the modes that reach along a route could carry the demand.
func (p *Planner) addLane(route *topology.Route) bool {
	p.lanes = slices.Grow(p.lanes, 1)[:len(p.lanes)+1] // the one that was here lends its slices
	l := &p.lanes[len(p.lanes)-1]
	l.route, l.fibres, l.modes = route, route.Fibres(p.demand.OneWay), p.appendModes(l.modes[:0], route)

	narrowest, whole, most := math.MaxInt, math.MaxInt, 0.0
	l.greatest = 0
	for _, mode := range l.modes {
		carried := min(p.amount, p.holds(events.MaxSlices, mode))
		narrowest, whole = min(narrowest, p.width(100*crumb, mode)), min(whole, p.width(p.amount, mode))
		l.greatest, most = max(l.greatest, p.width(carried, mode)), max(most, carried)
	}
	l.least = max(narrowest, min(p.limits.MinSlices, whole))
	l.greatest = min(max(l.greatest, l.least), cmp.Or(p.limits.MaxSlices, math.MaxInt))

	l.gaps, l.busyRuns = l.gaps[:0], 1
	for gap := range p.state.Spectrum.Gaps(l.fibres...) {
		if gap.First > 0 {
			l.busyRuns++
		}
		if gap.End() == p.state.Graph.Grid.Slices {
			l.busyRuns--
		}
		if gap.Width >= l.least {
			l.gaps = append(l.gaps, gap)
		}
	}
	return most*float64(p.limits.Parts) >= p.amount-crumb
}

// appendModes adds the modes that reach. One that takes any rate makes all after it needless.
func (p *Planner) appendModes(modes []int, route *topology.Route) []int {
	if p.demand.Slices > 0 {
		return append(modes, state.NoMode)
	}
	for i := range p.state.Graph.Modes {
		if p.state.ModeReaches(p.demand, i, route) {
			modes = append(modes, i)
			if !p.isFixed(i) {
				break
			}
		}
	}
	return modes
}

// isFixed reports whether a mode has one rate and one width, as in Table 4.5.
func (p *Planner) isFixed(mode int) bool {
	return mode != state.NoMode && p.state.Graph.Modes[mode].Gbps > 0
}

// width is eq. 4.1.
func (p *Planner) width(amount float64, mode int) int {
	if mode == state.NoMode {
		return int(math.Ceil(amount)) + p.guard
	}
	return p.state.Graph.Grid.Width(amount, p.state.Graph.Modes[mode])
}

// holds is eq. 4.3.
func (p *Planner) holds(width, mode int) float64 {
	if mode == state.NoMode {
		return float64(max(0, width-p.guard))
	}
	return p.state.Graph.Grid.Holds(width, p.state.Graph.Modes[mode])
}

// carve returns the part at the bottom of a gap that carries as much of an amount as a mode can
// there. It may carry nothing.
func (p *Planner) carve(l *lane, gap spectrum.Slot, mode int, amount float64) Part {
	room := min(gap.Width, l.greatest)
	if room < l.least {
		return Part{}
	}
	if holds := p.holds(room, mode); holds < amount-crumb {
		amount = holds
	}
	slot := spectrum.Slot{First: gap.First, Width: min(room, max(l.least, p.width(amount, mode)))}
	return Part{state.Placement{Route: l.route, Slot: slot, Mode: mode}, amount}
}

// keep makes the parts at hand the best so far, if they may be lit.
func (p *Planner) keep() bool {
	if !p.mayLight(p.parts) {
		return false
	}
	p.parts, p.best = p.best, p.parts
	return true
}

// mayLight reports whether the parts leave their neighbours within reach. They themselves are,
// since their modes bear a full load.
func (p *Planner) mayLight(parts []Part) bool {
	if !p.state.Policy.CountsNeighbours() {
		return true
	}
	trial := p.state.Scratch()
	for _, part := range parts {
		if trial.CheckLight(p.demand, part.Placement) != nil {
			return false
		}
		trial.Hold(p.demand, part.Placement)
	}
	return true
}

// answer returns the best parts, or the reason if there are none.
func (p *Planner) answer(reason events.Reason) ([]Part, events.Reason) {
	if len(p.best) == 0 {
		return nil, reason
	}
	if p.demand.Slices > 0 {
		for i := range p.best {
			p.best[i].Gbps = 0
		}
	}
	return p.best, ""
}
