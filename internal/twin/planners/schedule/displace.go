package schedule

import (
	"cmp"
	"slices"

	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
)

// The bounds of the work for one request: starts on each route, and candidates whose displaced
// bookings are tried elsewhere.
const (
	maxStarts     = 64
	maxCandidates = 32
)

// candidate is a place that only bookings are in the way of.
type candidate struct {
	at        state.Placement
	start     state.Micros
	displaced []*state.Booking
}

// PlaceDisplacing gives a request that Place has refused a place that others have booked, and each of those
// another, by the policy. It tries first the candidates that displace the fewest, and returns nil if there
// is none at which nobody is lost. A request that is no booking is placed now.
func (p *Planner) PlaceDisplacing(terms *state.BookingTerms, w *rmsa.Constraints) (*state.Booking, []Move) {
	q, _ := p.queryFor(terms, w)
	var candidates []candidate
	for _, at := range q.routes {
		candidates = append(candidates, p.candidatesOn(&q, at)...)
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int {
		return cmp.Or(len(a.displaced)-len(b.displaced), a.at.Route.Hops()-b.at.Route.Hops())
	})
	before := p.timeline.Calendar
	for _, cand := range candidates[:min(len(candidates), maxCandidates)] {
		placed := &state.Booking{BookingTerms: terms, Placement: cand.at, Start: cand.start, End: min(cand.start+q.duration, state.Forever)}
		if moves, ok := p.displace(placed, cand.displaced); ok {
			return placed, moves
		}
		p.timeline.Calendar = before
	}
	return nil, nil
}

func (p *Planner) displace(placed *state.Booking, displaced []*state.Booking) (moves []Move, ok bool) {
	c := &p.timeline.Calendar
	for _, b := range displaced {
		*c = c.Without(b)
	}
	*c = c.With(placed)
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

// candidatesOn returns, for each set of bookings that could make way on a route, the earliest and lowest candidate.
func (p *Planner) candidatesOn(q *query, at state.Placement) (candidates []candidate) {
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
			run++
			if until > start {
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
			if len(inTheWay) <= p.s.Policy.MaxMoves && !slices.ContainsFunc(candidates, func(cand candidate) bool { return slices.Equal(cand.displaced, inTheWay) }) {
				candidates = append(candidates, candidate{at, start, slices.Clone(inTheWay)})
			}
		}
	}
	return candidates
}
