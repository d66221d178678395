package schedule

import (
	"cmp"
	"slices"

	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
)

// The bounds of the work for one request: starts on each route, and seats whose displaced are tried.
const (
	maxStarts = 64
	maxSeats  = 32
)

// seat is a place that only bookings are in the way of.
type seat struct {
	at        state.Placement
	start     state.Micros
	displaced []*state.Booking
}

// Seat gives a request that Place has refused a place that others have booked, and each of those
// another, by the policy. It tries first the seats that displace the fewest, and returns nil if there
// is none at which nobody is lost. A request that is no booking is seated now.
func (p *Planner) Seat(terms *state.BookingTerms, w *rmsa.Constraints) (*state.Booking, []Move) {
	q, _ := p.questFor(terms, w)
	var seats []seat
	for _, at := range q.routes {
		seats = append(seats, p.seatsOn(&q, at)...)
	}
	slices.SortStableFunc(seats, func(a, b seat) int {
		return cmp.Or(len(a.displaced)-len(b.displaced), a.at.Route.Hops()-b.at.Route.Hops())
	})
	before := p.timeline.Calendar
	for _, st := range seats[:min(len(seats), maxSeats)] {
		seated := &state.Booking{BookingTerms: terms, Placement: st.at, Start: st.start, End: min(st.start+q.duration, state.Forever)}
		if moves, ok := p.displace(seated, st.displaced); ok {
			return seated, moves
		}
		p.timeline.Calendar = before
	}
	return nil, nil
}

func (p *Planner) displace(seated *state.Booking, displaced []*state.Booking) (moves []Move, ok bool) {
	c := &p.timeline.Calendar
	for _, b := range displaced {
		*c = c.Without(b)
	}
	*c = c.With(seated)
	for _, b := range displaced {
		q := p.again(b)
		to, _ := p.best(&q)
		if to == nil {
			return nil, false
		}
		*c, moves = c.With(to), append(moves, Move{b, to})
	}
	return moves, true
}

// seatsOn returns, for each set of bookings that could make way on a route, the earliest and lowest seat.
func (p *Planner) seatsOn(q *quest, at state.Placement) (seats []seat) {
	p.gather(q, at.Route)
	var movable []block
	starts := []state.Micros{q.first}
	p.blocks = slices.DeleteFunc(p.blocks, func(b block) bool {
		if b.before > q.first && b.before <= q.last {
			starts = append(starts, b.before)
		}
		if b.movable == nil || !p.mayMove(b.movable) {
			return false
		}
		movable = append(movable, b)
		return true
	})
	// The widest and longest come first, as they are the hardest to place.
	area := func(b *state.Booking) float64 { return float64(b.Slot.Width) * float64(b.End-b.Start) }
	slices.SortFunc(movable, func(a, b block) int {
		return cmp.Or(cmp.Compare(area(b.movable), area(a.movable)), older(a.movable, b.movable))
	})
	movable = slices.CompactFunc(movable, func(a, b block) bool { return a.movable == b.movable })
	slices.Sort(starts)
	starts = slices.Compact(starts)

	p.clear(at.Route)
	var inTheWay []*state.Booking
	fixed := p.blocks
	for _, start := range starts[:min(len(starts), maxStarts)] {
		for ; len(fixed) > 0 && fixed[0].after < start; fixed = fixed[1:] {
			p.occupy(&fixed[0])
		}
		run := 0
		for slice, until := range p.busy {
			if run++; until > start {
				run = 0
			}
			if at.Slot.First = slice + 1 - at.Slot.Width; run < at.Slot.Width || q.slice != spectrum.None && at.Slot.First != q.slice {
				continue
			}
			inTheWay = inTheWay[:0]
			for _, b := range movable {
				if b.after < start && start < b.before && b.slot.Overlaps(at.Slot) {
					inTheWay = append(inTheWay, b.movable)
				}
			}
			if len(inTheWay) <= p.s.Policy.MaxMoves && !slices.ContainsFunc(seats, func(st seat) bool { return slices.Equal(st.displaced, inTheWay) }) {
				seats = append(seats, seat{at, start, slices.Clone(inTheWay)})
			}
		}
	}
	return seats
}
