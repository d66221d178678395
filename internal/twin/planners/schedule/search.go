package schedule

import (
	"cmp"
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// query is what one search is for.
type query struct {
	*state.BookingTerms
	first, last state.Micros
	// duration is state.Forever for a service that has no end.
	duration, lead state.Micros
	// standard is t_std of eq. 11.
	standard state.Micros
	// routes are the candidates. slice is the first slice if that is given, and else spectrum.None.
	routes []state.Placement
	slice  int
	// own is the booking whose place counts as free, if any.
	own  *state.Booking
	goal goal
}

type goal uint8

const (
	highestPriority goal = iota
	earliest
	latest
)

// block keeps a slot from every start in the open interval (after, before).
type block struct {
	after, before state.Micros
	slot          spectrum.Slot
	// movable is the booking that holds it, if it is one.
	movable *state.Booking
}

// queryFor returns the search for a new request, or why no route will do.
func (p *Planner) queryFor(terms *state.BookingTerms, w *rmsa.Constraints) (query, events.Reason) {
	q := p.query(terms)
	if w.FirstSlice != nil {
		q.slice = *w.FirstSlice
	}
	reason := events.ReasonNoRoute
	for route := range w.Candidates(p.s, &terms.Demand) {
		if _, dead := p.s.DeadLink(route); dead {
			continue
		}
		reason = events.ReasonReach
		if at, reaches := rmsa.Narrowest(p.s, &terms.Demand, route); reaches {
			q.routes = append(q.routes, at)
		}
	}
	if len(q.routes) > 0 {
		reason = ""
	}
	return q, reason
}

func (p *Planner) query(terms *state.BookingTerms) query {
	r := &terms.Request
	q := query{BookingTerms: terms, duration: cmp.Or(state.Span(r.Duration), state.Forever), lead: state.Span(r.Lead), slice: spectrum.None}
	q.first, q.last = p.now, p.now
	if r.IsBooking() {
		q.first, q.last = terms.Window(p.now)
	}
	q.standard = q.first + p.s.Policy.Bookings.Patience.Microseconds()
	return q
}

// priority is PM of eq. 11, counted from the first start that is allowed. From twice the standard
// delay on, the paper's figure is negative and would prefer the fuller window; here the earlier wins.
func (q *query) priority(start state.Micros, freeShare float64) float64 {
	switch q.goal {
	case earliest:
		return -float64(start - q.first)
	case latest:
		return float64(start - q.first)
	case highestPriority:
	}
	urgency := 1 + float64(q.standard-start)/float64(q.standard-q.first)
	if urgency <= 0 {
		return urgency
	}
	return urgency * freeShare
}

// best returns the feasible place of the highest priority, or nil. Ties go to the earlier route.
func (p *Planner) best(q *query) (found *state.Booking, priority float64) {
	var at *state.Placement
	var start state.Micros
	for i := range q.routes {
		route := &q.routes[i]
		p.gather(q, route.Route)
		p.sweep(q, route, func(t state.Micros, free int, fits bool) bool {
			if score := q.priority(t, float64(free)/float64(len(p.busy))); fits && (at == nil || score > priority) {
				at, start, priority, p.chosen = route, t, score, append(p.chosen[:0], p.busy...)
			}
			return at == nil || q.priority(t, 1) > priority
		})
	}
	if at == nil {
		return nil, 0
	}
	found = &state.Booking{BookingTerms: q.BookingTerms, Placement: *at, Start: start, End: start + q.duration}
	found.Slot.First = p.slotFor(q, at.Slot.Width, start)
	return found, priority
}

// slotFor applies the policy's fit to the slices that were free for the chosen start.
func (p *Planner) slotFor(q *query, width int, start state.Micros) int {
	if q.slice != spectrum.None {
		return q.slice
	}
	free, one := spectrum.New([]int{len(p.chosen)}), []spectrum.Fibre{0}
	for slice, until := range p.chosen {
		if until > q.clock(start) {
			free.Take(one, spectrum.Slot{First: slice, Width: 1})
		}
	}
	return free.Find(one, width, p.s.Policy.Fit, cmp.Or(q.Request.Seed, rmsa.Seed(q.Request.ID, state.Instant(start))))
}

// clock runs backward in a search for the latest start, which is then the first that the sweep meets.
func (q *query) clock(t state.Micros) state.Micros {
	if q.goal == latest {
		return -t
	}
	return t
}

// gather lists what is in the way on a route for any start in the window, in the order of the sweep.
func (p *Planner) gather(q *query, route *topology.Route) {
	from, to := max(p.now, q.first-q.lead), q.last+q.duration
	p.blocks = p.blocks[:0]
	add := func(during state.Interval, slot spectrum.Slot, b *state.Booking) {
		after, before := q.clock(during.From-q.duration), q.clock(during.To+q.lead)
		p.blocks = append(p.blocks, block{min(after, before), max(after, before), slot, b})
	}
	p.holds = p.timeline.OnRoute(p.holds[:0], route, q.Demand.OneWay, from, to)
	for i := range p.holds {
		if h := &p.holds[i]; h.Booking == nil || h.Booking != q.own {
			add(state.Interval{From: h.From, To: h.To}, h.Slot, h.Booking)
		}
	}
	for _, node := range [...]topology.Node{q.Demand.From, q.Demand.To} {
		for _, full := range p.timeline.WithoutTransponders(node, 1, from, to, q.own) {
			add(full, spectrum.Slot{Width: p.s.Graph.Grid.Slices}, nil)
		}
	}
	// Most are in the way from the start, and need no order.
	opening, early := min(q.clock(q.first), q.clock(q.last)), 0
	for i := range p.blocks {
		if p.blocks[i].after < opening {
			p.blocks[i], p.blocks[early], early = p.blocks[early], p.blocks[i], early+1
		}
	}
	slices.SortFunc(p.blocks[early:], func(a, b block) int { return cmp.Compare(a.after, b.after) })
}

// clear sets busy to what a route lacks at all times.
func (p *Planner) clear(route *topology.Route) {
	if p.usable == nil {
		p.usable = p.s.Graph.EmptySpectrum()
	}
	p.busy = slices.Grow(p.busy[:0], p.s.Graph.Grid.Slices)[:p.s.Graph.Grid.Slices]
	for slice := range p.busy {
		p.busy[slice] = state.Forever
	}
	for gap := range p.usable.Gaps(route.Forward()...) {
		for slice := gap.First; slice < gap.End(); slice++ {
			p.busy[slice] = state.Always
		}
	}
}

func (p *Planner) occupy(b *block) {
	for slice := b.slot.First; slice < b.slot.End(); slice++ {
		p.busy[slice] = max(p.busy[slice], b.before)
	}
}

// sweep visits each start at which a slice has come free, with the number of slices that are free
// for the whole duration (eq. 10) and whether they hold the slot. busy then says, for each slice,
// from which start on the blocks so far leave it alone.
func (p *Planner) sweep(q *query, at *state.Placement, visit func(start state.Micros, free int, fits bool) (more bool)) {
	p.clear(at.Route)
	t, closing := q.first, q.last
	if q.goal == latest {
		t, closing = -q.last, -q.first
	}
	for waiting := p.blocks; t <= closing; {
		for ; len(waiting) > 0 && waiting[0].after < t; waiting = waiting[1:] {
			p.occupy(&waiting[0])
		}
		next, free, run, fits := state.Forever, 0, 0, false
		for slice, until := range p.busy {
			if until > t {
				next, run = min(next, until), 0
				continue
			}
			free, run = free+1, run+1
			fits = fits || run >= at.Slot.Width && (q.slice == spectrum.None || slice == q.slice+at.Slot.Width-1)
		}
		if !visit(q.clock(t), free, fits) {
			return
		}
		t = next
	}
}
