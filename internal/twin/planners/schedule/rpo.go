package schedule

import (
	"cmp"
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// Move is a booking's old place and its new one.
type Move struct{ From, To *state.Booking }

// Heavy returns the blocks of heavy load (eq. 3) that a link's holds make during a period: the times in
// which either fibre has more of its slices held than the policy's heavy_load.
func Heavy(s *state.Reader, l topology.Link, holds []state.Hold, during state.Interval) []state.Interval {
	const rounding = 1e-9
	limit := int(s.Policy.Bookings.HeavyLoad*float64(s.Graph.Slices(l)) + rounding)
	onFibre := func(side int) []state.Interval {
		return state.Exceeding(len(holds), func(i int) (state.Interval, int) {
			held, width := holds[i].On(side)
			return state.Interval{From: max(held.From, during.From), To: min(held.To, during.To)}, width
		}, limit)
	}
	blocks := onFibre(0)
	if !slices.ContainsFunc(holds, func(h state.Hold) bool { return h.Fibres[0] != h.Fibres[1] }) {
		return blocks
	}
	blocks = append(blocks, onFibre(1)...)
	return state.Exceeding(len(blocks), func(i int) (state.Interval, int) { return blocks[i], 1 }, 0)
}

// HeavyOn is Heavy for the planner's calendar.
func (p *Planner) HeavyOn(l topology.Link, during state.Interval) []state.Interval {
	p.holds = p.timeline.OnLink(p.holds[:0], l, during.From, during.To)
	return Heavy(p.s, l, p.holds, during)
}

// Relieve is RPO, Algorithm 1: it provisions again each booking that lies in a heavy block of a period,
// the one that lies in most of them first. A booking that finds nothing better stays.
func (p *Planner) Relieve(during state.Interval) (moves []Move) {
	weights := map[*state.Booking]state.Micros{} // eq. 7, in time instead of time slots
	for l := range topology.Link(len(p.s.Graph.Links)) {
		if !p.timeline.Calendar.Uses(l) {
			continue
		}
		blocks := p.HeavyOn(l, during)
		for _, h := range p.holds {
			first, _ := slices.BinarySearchFunc(blocks, h.From+1, func(b state.Interval, t state.Micros) int { return cmp.Compare(b.To, t) })
			for i := first; h.Booking != nil && i < len(blocks) && blocks[i].From < h.To; i++ {
				weights[h.Booking] += min(h.To, blocks[i].To) - max(h.From, blocks[i].From)
			}
		}
	}
	candidates := make([]*state.Booking, 0, len(weights))
	for b := range weights {
		candidates = append(candidates, b)
	}
	slices.SortFunc(candidates, func(a, b *state.Booking) int { return cmp.Or(cmp.Compare(weights[b], weights[a]), older(a, b)) })
	for _, b := range candidates {
		if _, dead := p.s.DeadLink(b.Route); dead || !p.mayMove(b) {
			continue
		}
		q := p.again(b)
		if to, priority := p.best(&q); to != nil && !samePlace(b, to) && priority > p.priorityOf(q, b) {
			moves = append(moves, p.move(b, to))
		}
	}
	return moves
}

func older(a, b *state.Booking) int {
	return cmp.Or(cmp.Compare(a.Born, b.Born), cmp.Compare(a.Request.ID, b.Request.ID))
}

func samePlace(a, b *state.Booking) bool {
	return a.Start == b.Start && a.Slot == b.Slot && slices.Equal(a.Route.Forward(), b.Route.Forward())
}

func (p *Planner) mayMove(b *state.Booking) bool {
	first, last := b.Window(p.now)
	policy := p.s.Policy.Bookings.Reprovision
	return policy != state.NoReprovision && !b.Request.Pinned && b.HeldFrom() > p.now && (first < last || policy != state.TimeOnly)
}

// again returns the search of RS-AF-EP, RS-RF-EP or RS-RF-RR (Algorithms 2 to 4), by the policy. Its
// standard is the old start; where that would divide by zero, it is that of a new request.
func (p *Planner) again(b *state.Booking) query {
	q := p.query(b.BookingTerms)
	switch p.s.Policy.Bookings.Reprovision {
	case state.TimeSlotAndRoute:
		q, _ = p.queryFor(b.BookingTerms, &rmsa.Constraints{})
	case state.TimeOnly:
		q.slice = b.Slot.First
	default:
	}
	_, dead := p.s.DeadLink(b.Route)
	if !dead && !slices.ContainsFunc(q.routes, func(at state.Placement) bool { return slices.Equal(at.Route.Forward(), b.Route.Forward()) }) {
		q.routes = append(q.routes, b.Placement)
	}
	q.own = b
	if b.Start > q.first {
		q.standard = b.Start
	}
	return q
}

// priorityOf scores a booking's present place, in a search for it.
func (p *Planner) priorityOf(q query, b *state.Booking) (priority float64) {
	here := q
	here.first, here.last = b.Start, b.Start
	p.gather(&here, b.Route)
	p.sweep(&here, &b.Placement, func(start state.Micros, free int, _ bool) bool {
		priority = q.priority(start, float64(free)/float64(len(p.busy)))
		return false
	})
	return priority
}

func (p *Planner) move(from, to *state.Booking) Move {
	p.timeline.Calendar = p.timeline.Calendar.Without(from).With(to)
	return Move{from, to}
}

// AvoidCuts takes bookings off the links that are down, if the policy lets their routes change. One
// that must stay starts as late as it may, which gives the repair the most time, and is brought
// forward again once its route is whole. It also returns those that still lie across a cut.
func (p *Planner) AvoidCuts() (moves []Move, unserved []events.Unserved) {
	for _, b := range slices.Collect(p.timeline.Calendar.All()) {
		_, dead := p.s.DeadLink(b.Route)
		if !dead && !b.Postponed {
			continue
		}
		var to *state.Booking
		if p.mayMove(b) {
			q := p.again(b)
			q.standard = p.query(b.BookingTerms).standard
			if to, _ = p.best(&q); to == nil && dead {
				q.routes, q.goal = []state.Placement{b.Placement}, latest
				if to, _ = p.best(&q); to != nil {
					to.Postponed = true
				}
			}
		}
		if to != nil && (to.Start > b.Start || !to.Postponed) {
			moves = append(moves, p.move(b, to))
		}
		if dead && (to == nil || to.Postponed) {
			unserved = append(unserved, events.Unserved{
				Service: b.Request.ID, Reason: events.ReasonNoRoute, Detail: "it stays booked across a cut, and is restored at its start if the link is still down",
			})
		}
	}
	return moves, unserved
}
