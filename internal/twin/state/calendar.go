package state

import (
	"cmp"
	"hash/fnv"
	"iter"
	"math"
	"slices"
	"strings"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/topology"
	"flextwin/internal/twin/treap"
)

// Micros is an instant or a length of time at the log's resolution.
type Micros = int64

// The ends of a hold that has none.
const (
	Always  Micros = math.MinInt64 / 4
	Forever Micros = math.MaxInt64 / 4
)

// Instant is the inverse of time.Time.UnixMicro.
func Instant(t Micros) time.Time { return time.UnixMicro(t).UTC() }

// Span returns a duration at the log's resolution.
func Span(d events.Duration) Micros { return time.Duration(d).Microseconds() }

// BookingTerms is what all the places of one booking share.
type BookingTerms struct {
	Request events.Request
	Demand  Demand
	// Born is the event that made it.
	Born int64
}

// Booking is an advance reservation that has not started. It never changes.
type Booking struct {
	*BookingTerms
	Placement
	Start, End Micros
	Postponed  bool
}

// HeldFrom is when it takes its slot: its start, less the lead time.
func (b *Booking) HeldFrom() Micros { return b.Start - Span(b.Request.Lead) }

// Window returns the first and the last start that its request allows from a time on.
func (t *BookingTerms) Window(now Micros) (first, last Micros) {
	r := &t.Request
	if r.Deadline.IsZero() {
		return r.Start.UnixMicro(), r.Start.UnixMicro()
	}
	last = r.Deadline.UnixMicro() - Span(r.Duration)
	// The hardware gets its lead time if the deadline leaves room for it.
	first = min(now+Span(r.Lead), max(now, last))
	if !r.Start.IsZero() {
		first = max(first, r.Start.UnixMicro())
	}
	return first, last
}

// Calendar is all bookings. It keeps intervals in trees, so what a question costs follows the bookings
// that it touches, and not the horizon. It never changes: With and Without return another.
type Calendar struct {
	count  int
	byID   *treap.Node[named, struct{}]
	byTime *timeTree
	links  []*timeTree
	nodes  []*timeTree // nil unless transponders are counted
}

type named struct {
	*Booking
	id   string
	hash uint64
}

func (n named) Compare(other named) int   { return strings.Compare(n.id, other.id) }
func (n named) Priority() uint64          { return n.hash }
func (named) Sum(_, _ *struct{}) struct{} { return struct{}{} }

// entry is a booking in a tree that is sorted by time. It repeats what a walk through the tree reads,
// since in a large calendar the booking itself is a cache miss away.
type entry struct {
	*Booking
	from, to Micros
	slot     spectrum.Slot
	hash     uint64
	// fibres says which of a link's two it holds. It is zero in other trees.
	fibres [2]bool
}

// extent sums up some entries: their last end, and the slices that they hold on a link's two fibres.
type extent struct {
	end  Micros
	held [2]spectrum.Set
}

type timeTree = treap.Node[entry, extent]

func (e entry) Compare(other entry) int {
	if e.from != other.from {
		return cmp.Compare(e.from, other.from)
	}
	return cmp.Or(cmp.Compare(e.Born, other.Born), strings.Compare(e.Request.ID, other.Request.ID))
}

func (e entry) Priority() uint64 { return e.hash }

func (e entry) Sum(left, right *extent) extent {
	none := extent{end: Always}
	left, right = cmp.Or(left, &none), cmp.Or(right, &none)
	sum := extent{end: max(e.to, left.end, right.end)}
	if e.fibres != [2]bool{} {
		for side := range sum.held {
			sum.held[side] = left.held[side].With(e.slotOn(side), right.held[side])
		}
	}
	return sum
}

func (e entry) slotOn(side int) spectrum.Slot {
	if e.fibres[side] {
		return e.slot
	}
	return spectrum.Slot{}
}

func newCalendar(s *Reader) Calendar {
	c := Calendar{links: make([]*timeTree, len(s.Graph.Links))}
	if s.CountsTransponders() {
		c.nodes = make([]*timeTree, len(s.Graph.Nodes))
	}
	return c
}

// With returns the calendar with one more booking. It checks nothing.
func (c Calendar) With(b *Booking) Calendar { return c.change(b, +1, (*timeTree).With) }

// Without returns the calendar without one of its bookings.
func (c Calendar) Without(b *Booking) Calendar { return c.change(b, -1, (*timeTree).Without) }

func (c Calendar) change(b *Booking, count int, edit func(*timeTree, entry) *timeTree) Calendar {
	h := fnv.New64a()
	_, _ = h.Write([]byte(b.Request.ID)) // never fails
	// FNV alone leaves ids that differ in their last digit close together.
	hash := (h.Sum64() ^ h.Sum64()>>29) * 0x9e3779b97f4a7c15
	c.count += count
	if count > 0 {
		c.byID = c.byID.With(named{b, b.Request.ID, hash})
	} else {
		c.byID = c.byID.Without(named{b, b.Request.ID, hash})
	}
	e := entry{Booking: b, from: b.HeldFrom(), to: b.End, slot: b.Slot, hash: hash}
	c.byTime, c.links, c.nodes = edit(c.byTime, e), slices.Clone(c.links), slices.Clone(c.nodes)
	if c.nodes != nil {
		c.nodes[b.Demand.From], c.nodes[b.Demand.To] = edit(c.nodes[b.Demand.From], e), edit(c.nodes[b.Demand.To], e)
	}
	for _, f := range b.Route.Forward() {
		e.fibres[f&1], e.fibres[f&1^1] = true, !b.Demand.OneWay
		c.links[topology.LinkOf(f)] = edit(c.links[topology.LinkOf(f)], e)
	}
	return c
}

// Len counts the bookings.
func (c Calendar) Len() int { return c.count }

// Find returns the booking that has an id, or nil.
func (c Calendar) Find(id string) *Booking {
	for n := c.byID; n != nil; {
		switch order := strings.Compare(id, n.Item.id); {
		case order == 0:
			return n.Item.Booking
		case order < 0:
			n = n.Left
		default:
			n = n.Right
		}
	}
	return nil
}

// Next returns the booking that takes its slot first, or nil.
func (c Calendar) Next() *Booking {
	for n := c.byTime; n != nil; n = n.Left {
		if n.Left == nil {
			return n.Item.Booking
		}
	}
	return nil
}

// Horizon is the last end of any booking, or Always.
func (c Calendar) Horizon() Micros {
	if c.byTime == nil {
		return Always
	}
	return c.byTime.Sum.end
}

// All yields the bookings in the order in which they take their slots.
func (c Calendar) All() iter.Seq[*Booking] {
	return func(yield func(*Booking) bool) {
		c.byTime.All(func(e entry) bool { return yield(e.Booking) })
	}
}

// Uses reports whether any booking runs over a link.
func (c Calendar) Uses(l topology.Link) bool { return c.count > 0 && c.links[l] != nil }

// overlapping visits, in order, the entries that hold their slot at some time in [from, to).
func overlapping(n *timeTree, from, to Micros, visit func(*entry)) {
	for ; n != nil && n.Sum.end > from; n = n.Right {
		overlapping(n.Left, from, to, visit)
		if n.Item.from >= to {
			return
		}
		if n.Item.to > from {
			visit(&n.Item)
		}
	}
}

// bookedBefore returns the slices of a fibre that any booking takes before a time.
func (c Calendar) bookedBefore(f spectrum.Fibre, t Micros) (booked spectrum.Set) {
	n, side := c.links[topology.LinkOf(f)], int(f&1)
	if n != nil && t == Forever {
		return n.Sum.held[side]
	}
	for n != nil {
		if n.Item.from >= t {
			n = n.Left
			continue
		}
		booked = booked.With(n.Item.slotOn(side), nil)
		if n.Left != nil {
			booked = booked.With(spectrum.Slot{}, n.Left.Sum.held[side])
		}
		n = n.Right
	}
	return booked
}
