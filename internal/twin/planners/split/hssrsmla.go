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

// HSSRSMLA is the heuristic of section 4.4 and Table 4.4, which chooses a route and a mode for each
// part. Where only one route may be used, it runs on each, and takes the one with the widest gap
// for the slices and hops that the parts take.
func (p *Planner) HSSRSMLA(s *state.Reader, d *state.Demand, w *rmsa.Constraints, limits Limits) ([]Part, events.Reason) {
	reason := p.survey(s, d, w, limits)
	if limits.Routes > 1 {
		if p.greedy(p.lanes) {
			p.keep()
		}
		return p.answer(reason)
	}
	best := 0.0
	for i := range p.lanes {
		l := &p.lanes[i]
		if len(l.gaps) == 0 {
			continue
		}
		room, taken := l.gaps[widest(l.gaps)].Width, 0
		if !p.greedy(p.lanes[i : i+1]) {
			continue
		}
		for _, part := range p.parts {
			taken += part.Slot.Width * l.route.Hops()
		}
		if quality := float64(room) / float64(taken); quality > best && p.keep() {
			best = quality
		}
	}
	return p.answer(reason)
}

// element is a route and a mode, with the part that they would add.
type element struct {
	Part
	// over is Rm − ResBr. A mode that takes any rate has that of the part.
	over float64
	// room is the route's widest gap, and taken is Sm × hp.
	room, taken int
}

// compare is CompareProcedure: the better element is the lesser.
func (a *element) compare(b *element) int {
	if short := a.over < 0; short != (b.over < 0) {
		return cmp.Compare(b.over, a.over)
	}
	return cmp.Or(cmp.Compare(math.Abs(a.over), math.Abs(b.over)), b.room*a.taken-a.room*b.taken, a.taken-b.taken, b.room-a.room)
}

// greedy is phase 3 of Table 4.4. Only the first element is ever used, so none are kept or sorted.
func (p *Planner) greedy(lanes []lane) bool {
	left, routes := p.amount, 0
	for p.parts = p.parts[:0]; left > 0 && len(p.parts) < p.limits.Parts; {
		var best element
		for i := range lanes {
			l := &lanes[i]
			if len(l.gaps) == 0 || routes >= max(p.limits.Routes, 1) && !p.uses(l.route) {
				continue
			}
			gap := l.gaps[widest(l.gaps)]
			for _, mode := range l.modes {
				e := element{Part: p.carve(l, gap, mode, left), room: gap.Width}
				e.over, e.taken = e.Gbps-left, e.Slot.Width*l.route.Hops()
				if p.isFixed(mode) {
					e.over = p.holds(e.Slot.Width, mode) - left
				}
				if e.Gbps > 0 && (best.Gbps == 0 || e.compare(&best) < 0) {
					best = e
				}
			}
		}
		if best.Gbps == 0 {
			return false
		}
		if !p.uses(best.Route) {
			routes++
		}
		p.parts, left = append(p.parts, best.Part), left-best.Gbps
		if left > 0 {
			for i := range lanes {
				lanes[i].lose(best.Part)
			}
		}
	}
	return left <= 0
}

func (p *Planner) uses(route *topology.Route) bool {
	return slices.ContainsFunc(p.parts, func(part Part) bool { return part.Route == route })
}

// lose takes a part's slot out of the lane's gaps, if the two share a fibre.
func (l *lane) lose(part Part) {
	if !slices.ContainsFunc(part.Route.Forward(), func(f spectrum.Fibre) bool { return slices.Contains(l.fibres, f) }) {
		return
	}
	for i := len(l.gaps) - 1; i >= 0; i-- {
		gap := l.gaps[i]
		if !gap.Overlaps(part.Slot) {
			continue
		}
		l.gaps[i].Width = max(0, part.Slot.First-gap.First)
		if above := gap.End() - part.Slot.End(); above > 0 {
			l.gaps = slices.Insert(l.gaps, i+1, spectrum.Slot{First: part.Slot.End(), Width: above})
		}
	}
}
