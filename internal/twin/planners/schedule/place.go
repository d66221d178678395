package schedule

import (
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// Place returns the route, start and slot of the highest priority for a request, or why there is none.
func (p *Planner) Place(terms *state.BookingTerms, w *rmsa.Constraints) (*state.Booking, events.Reason) {
	q, reason := p.queryFor(terms, w)
	if reason != "" {
		return nil, reason
	}
	if b, _ := p.best(&q); b != nil {
		return b, ""
	}
	return nil, p.lack(&q)
}

// lack tells a want of transponders from one of spectrum.
func (p *Planner) lack(q *query) events.Reason {
	for _, node := range [...]topology.Node{q.Demand.From, q.Demand.To} {
		start := q.first
		for _, full := range p.timeline.WithoutTransponders(node, 1, max(p.now, q.first-q.lead), q.last+q.duration, nil) {
			if full.From < start+q.duration {
				start = max(start, full.To+q.lead)
			}
		}
		if start > q.last {
			return events.ReasonTransponders
		}
	}
	if q.Request.FirstSlice != nil {
		return events.ReasonConflict
	}
	return events.ReasonSpectrum
}

// Earliest returns the first place that a request could have from a time on, whatever its window.
func (p *Planner) Earliest(terms *state.BookingTerms, w *rmsa.Constraints, from state.Micros) (*state.Booking, events.Reason) {
	q, reason := p.queryFor(terms, w)
	if reason != "" {
		return nil, reason
	}
	// After the last end of anything, nothing more comes free.
	horizon := max(p.timeline.Calendar.Horizon(), from)
	for svc := range p.s.All() {
		if !svc.End.IsZero() {
			horizon = max(horizon, svc.End.UnixMicro())
		}
	}
	// The window doubles, so that a near answer looks at few bookings.
	q.goal, q.first = earliest, max(from, p.now+q.lead)
	for span := q.duration; ; span *= 2 {
		q.last = q.first + span
		if b, _ := p.best(&q); b != nil {
			return b, ""
		}
		if q.last >= horizon+q.lead {
			q.first = q.last
			return nil, p.lack(&q)
		}
		q.first = q.last
	}
}

// Explain returns, for the record, what each route lacks for a request that Place has refused: the
// widest gap that any start has, and the link that is held the most during the window.
func (p *Planner) Explain(terms *state.BookingTerms, w *rmsa.Constraints) (tried []events.Attempt) {
	q, _ := p.queryFor(terms, w)
	g, from, to := p.s.Graph, q.first-q.lead, q.last+q.duration
	for _, at := range q.routes {
		a := events.Attempt{Route: g.NodeNames(at.Route), KM: at.Route.KM(), Reason: events.ReasonSpectrum, Needed: at.Slot.Width}
		if w.FirstSlice != nil {
			a.Reason = events.ReasonConflict
		}
		p.gather(&q, at.Route)
		p.sweep(&q, &at, func(start state.Micros, _ int, _ bool) bool {
			run := 0
			for _, until := range p.busy {
				run++
				if until > start {
					run = 0
				}
				a.Widest = max(a.Widest, run)
			}
			return true
		})
		areas := make([]state.Micros, at.Route.Hops())
		for i, f := range at.Route.Forward() {
			p.holds = p.timeline.OnLink(p.holds[:0], topology.LinkOf(f), from, to)
			for _, h := range p.holds {
				areas[i] += (min(h.To, to) - max(h.From, from)) >> 10 * state.Micros(h.Slot.Width)
			}
		}
		a.Bottleneck = g.LinkIDs(at.Route)[slices.Index(areas, slices.Max(areas))]
		tried = append(tried, a)
	}
	return tried
}
