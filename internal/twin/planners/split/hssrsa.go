package split

import (
	"math"
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
)

// epsilon is the weight that settles ties in favour of low slices (eqs. 4.11 and 4.30).
const epsilon = 1e-4

// HSSRSA is the heuristic of section 4.3.2. It fills each route's gaps in the order of eq. 4.29,
// and takes the route that eq. 4.11 rates best.
func (p *Planner) HSSRSA(s *state.Reader, d *state.Demand, w *rmsa.Constraints, limits Limits) ([]Part, events.Reason) {
	reason, least := p.survey(s, d, w, limits), math.Inf(1)
	for i := range p.lanes {
		l := &p.lanes[i]
		rank(l.gaps, limits.Alpha)
		if !p.fill(l, limits.Parts, func([]spectrum.Slot) int { return 0 }) {
			continue
		}
		if cost := p.costSSRSA(p.parts); cost < least && p.keep() {
			least = cost
		}
	}
	return p.answer(reason)
}

// rank sorts gaps by eq. 4.29. At the thesis's α of 0.5 the widest and the narrowest always tie. The
// wider goes first, or nearly every demand would be split.
func rank(gaps []spectrum.Slot, alpha float64) {
	narrowest, widest := math.MaxInt, 0
	for _, gap := range gaps {
		narrowest, widest = min(narrowest, gap.Width), max(widest, gap.Width)
	}
	score := func(gap spectrum.Slot) float64 {
		return alpha*float64(gap.Width)/float64(widest) + (1-alpha)*float64(narrowest)/float64(gap.Width)
	}
	slices.SortStableFunc(gaps, func(a, b spectrum.Slot) int {
		if lead := score(b) - score(a); math.Abs(lead) > crumb {
			return int(math.Copysign(1, lead))
		}
		return b.Width - a.Width
	})
}

// ssrsaWeights returns what a part, a run of held slices and a slice's number cost on one hop.
func (p *Planner) ssrsaWeights() (part, run, height float64) {
	routes, grid := float64(len(p.lanes)), float64(p.state.Graph.Grid.Slices)
	return p.limits.Alpha / (float64(p.limits.Parts) * routes), (1 - p.limits.Alpha) * 2 / (routes * grid), epsilon / (routes * grid)
}

// costSSRSA is eq. 4.11.
func (p *Planner) costSSRSA(parts []Part) float64 {
	perPart, perRun, perHeight := p.ssrsaWeights()
	cost := perRun * float64(p.busyRuns(parts))
	for _, part := range parts {
		heights := part.Slot.Width * (part.Slot.First + 1 + part.Slot.End()) / 2 // slices count from 1 there
		cost += float64(part.Route.Hops()) * (perPart + perHeight*float64(heights))
	}
	return cost
}

// busyRuns is Σ h_p t_p: the runs of held slices on each candidate once its parts are lit, by its hops.
func (p *Planner) busyRuns(parts []Part) (sum int) {
	for i := range p.lanes {
		sum += p.lanes[i].route.Hops() * p.lanes[i].busyRuns
	}
	for i, part := range parts {
		runs := 1 - p.heldBeside(part.Route.Fibres(p.demand.OneWay), part.Slot)
		for _, other := range parts[:i] {
			if other.Route == part.Route && (other.Slot.End() == part.Slot.First || part.Slot.End() == other.Slot.First) {
				runs--
			}
		}
		sum += part.Route.Hops() * runs
	}
	return sum
}

// heldBeside counts the ends of a slot that touch a slice of the grid which is not free on some fibre.
func (p *Planner) heldBeside(fibres []spectrum.Fibre, slot spectrum.Slot) (ends int) {
	for _, slice := range [...]int{slot.First - 1, slot.End()} {
		if slice >= 0 && slice < p.state.Graph.Grid.Slices && !p.state.Spectrum.IsFree(fibres, spectrum.Slot{First: slice, Width: 1}) {
			ends++
		}
	}
	return ends
}
