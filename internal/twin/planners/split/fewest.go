package split

import (
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
)

// Fewest is the first algorithm, of section 4.3.1. It fills a route's widest gaps first.
//
// The thesis tries one part on every route, then two, and so on. A route's gaps are filled the same
// way whatever the number allowed, so one pass finds the same: the first route that needs the fewest.
func (p *Planner) Fewest(s *state.Reader, d *state.Demand, w *rmsa.Constraints, limits Limits) ([]Part, events.Reason) {
	reason, allowed := p.survey(s, d, w, limits), limits.Parts
	for i := 0; i < len(p.lanes) && allowed > 0; i++ {
		if p.fill(&p.lanes[i], allowed, widest) && p.keep() {
			allowed = len(p.best) - 1
		}
	}
	return p.answer(reason)
}

// widest returns the index of the widest gap, and of those the lowest.
func widest(gaps []spectrum.Slot) int {
	best := 0
	for i, gap := range gaps {
		if gap.Width > gaps[best].Width {
			best = i
		}
	}
	return best
}

// fill puts the demand into a lane's gaps in the order that next gives, which uses them up. It
// reports whether all of it went into the parts allowed.
func (p *Planner) fill(l *lane, allowed int, next func([]spectrum.Slot) int) bool {
	left := p.amount
	for p.parts = p.parts[:0]; left > 0 && len(p.parts) < allowed && len(l.gaps) > 0; {
		i := next(l.gaps)
		best := p.carveMost(l, l.gaps[i], left)
		if best.Gbps == 0 {
			l.gaps = slices.Delete(l.gaps, i, i+1)
			continue
		}
		p.parts, left = append(p.parts, best), left-best.Gbps
		l.gaps[i].First += best.Slot.Width
		l.gaps[i].Width -= best.Slot.Width
	}
	return left <= 0
}

// carveMost is carve in the mode that carries the most, and of those the narrowest.
func (p *Planner) carveMost(l *lane, gap spectrum.Slot, amount float64) (best Part) {
	for _, mode := range l.modes {
		if part := p.carve(l, gap, mode, amount); part.Gbps > best.Gbps || part.Gbps == best.Gbps && part.Slot.Width < best.Slot.Width {
			best = part
		}
	}
	return best
}
