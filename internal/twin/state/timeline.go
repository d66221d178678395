package state

import (
	"cmp"
	"iter"
	"slices"
	"time"

	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/topology"
)

// Until returns the state as a lightpath sees it that holds its slot from now until a time, or for
// good if that is zero. Only the slices that are booked before then are not free.
func (s *Reader) Until(end time.Time) *Reader {
	c, horizon := s.bookings.calendar, endOf(end)
	if horizon >= c.Horizon() {
		horizon = Forever
	}
	if c.Len() == 0 || horizon == cmp.Or(s.horizon, Forever) {
		return s
	}
	view := s.Scratch()
	view.horizon = horizon
	for f := range spectrum.Fibre(2 * len(s.Graph.Links)) {
		view.Spectrum.Reserve(f, c.bookedBefore(f, horizon))
	}
	return view.Reader
}

func endOf(end time.Time) Micros {
	if end.IsZero() {
		return Forever
	}
	return end.UnixMicro()
}

// Hold is a slot of a link during [From, To). It is either a booking's or a service's.
type Hold struct {
	From, To Micros
	Slot     spectrum.Slot
	// Fibres says which of the link's two it is on, in the order of Link.Fibres.
	Fibres  [2]bool
	Booking *Booking
	Service *Service
}

// Owner returns the id of the service.
func (h *Hold) Owner() string {
	if h.Booking != nil {
		return h.Booking.Request.ID
	}
	return h.Service.ID
}

// On returns its time, and how many slices it takes of one of the link's fibres.
func (h *Hold) On(side int) (Interval, int) {
	if !h.Fibres[side] {
		return Interval{}, 0
	}
	return Interval{h.From, h.To}, h.Slot.Width
}

// Timeline tells who holds what and when: the services that are there, and a calendar of bookings.
// It is valid until its state changes.
type Timeline struct {
	// Calendar may be replaced, to try changes.
	Calendar Calendar

	state *Reader
}

// Timeline returns that of the state's own calendar.
func (s *Reader) Timeline() *Timeline {
	return &Timeline{s.Calendar(), s}
}

// OnLink appends a link's holds that overlap [from, to). Their order must decide nothing.
func (t *Timeline) OnLink(holds []Hold, l topology.Link, from, to Micros) []Hold {
	for svc, i := range t.state.OnLink(l) {
		if end := endOf(svc.End); end > from {
			lp := &svc.Lightpaths[i]
			h := Hold{From: Always, To: end, Slot: lp.Slot, Fibres: [2]bool{true, true}, Service: svc}
			if there, _ := l.Fibres(); svc.OneWay {
				h.Fibres[0] = slices.Contains(lp.Route.Forward(), there)
				h.Fibres[1] = !h.Fibres[0]
			}
			holds = append(holds, h)
		}
	}
	overlapping(t.Calendar.links[l], from, to, func(e *entry) {
		holds = append(holds, Hold{From: e.from, To: e.to, Slot: e.slot, Fibres: e.fibres, Booking: e.Booking})
	})
	return holds
}

// OnRoute appends the holds that a lightpath on a route would meet during [from, to), once for each link.
func (t *Timeline) OnRoute(holds []Hold, route *topology.Route, oneWay bool, from, to Micros) []Hold {
	for _, f := range route.Forward() {
		before := len(holds)
		holds = t.OnLink(holds, topology.LinkOf(f), from, to)
		if oneWay {
			holds = holds[:before+len(slices.DeleteFunc(holds[before:], func(h Hold) bool { return !h.Fibres[f&1] }))]
		}
	}
	return holds
}

// Interval is the time [From, To).
type Interval struct{ From, To Micros }

// Levels yields, in order, the intervals in which the sum of some weights stays the same, with that sum.
func Levels(n int, weigh func(i int) (Interval, int)) iter.Seq2[Interval, int] {
	type change struct {
		at Micros
		by int
	}
	changes := make([]change, 0, 2*n)
	for i := range n {
		if during, weight := weigh(i); weight != 0 {
			changes = append(changes, change{during.From, weight}, change{during.To, -weight})
		}
	}
	slices.SortFunc(changes, func(a, b change) int { return cmp.Compare(a.at, b.at) })
	return func(yield func(Interval, int) bool) {
		for i, sum := 0, 0; i+1 < len(changes); i++ {
			if sum += changes[i].by; changes[i].at < changes[i+1].at && !yield(Interval{changes[i].at, changes[i+1].at}, sum) {
				return
			}
		}
	}
}

// Exceeding returns, in order, the longest intervals in which some weights add up to more than a limit.
func Exceeding(n int, weigh func(i int) (Interval, int), limit int) (over []Interval) {
	for during, sum := range Levels(n, weigh) {
		switch last := len(over) - 1; {
		case sum <= limit:
		case last >= 0 && over[last].To == during.From:
			over[last].To = during.To
		default:
			over = append(over, during)
		}
	}
	return over
}

// WithoutTransponders returns the intervals that touch [from, to) in which a node has fewer than so
// many transponders free. It leaves out the booking except, which may be nil.
func (t *Timeline) WithoutTransponders(node topology.Node, needed int, from, to Micros, except *Booking) []Interval {
	total := t.state.Graph.Nodes[node].Transponders
	switch {
	case total == nil:
		return nil
	case *total < needed:
		return []Interval{{Always, Forever}}
	}
	var uses []Interval
	for svc := range t.state.All() {
		for i, lp := range svc.Lightpaths {
			if leg := svc.Leg(i); !leg.Shared && (leg.From == node || leg.To == node || slices.Contains(lp.Route.Drops(), node)) {
				uses = append(uses, Interval{Always, endOf(svc.End)})
			}
		}
	}
	overlapping(t.Calendar.nodes[node], from, to, func(e *entry) {
		if e.Booking != except {
			uses = append(uses, Interval{e.from, e.to})
		}
	})
	return slices.DeleteFunc(Exceeding(len(uses), func(i int) (Interval, int) { return uses[i], 1 }, *total-needed),
		func(full Interval) bool { return full.To <= from || full.From >= to })
}
