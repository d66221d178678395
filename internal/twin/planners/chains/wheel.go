package chains

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"flextwin/internal/twin/planners/internal/queue"

	"flextwin/internal/twin/topology"
)

// way is an element of a wheel matrix: how to get from one physical node to another (eq. 7).
// The zero way does not arrive.
type way struct {
	arrives bool
	// The additive attributes. Segments counts the stretches that each keep one slot.
	metres, hops, segments int64
	// room is the bottleneck attribute: the widest gap of the tightest segment.
	room int
	// clear is the multiplicative one: the product of the links' shares of free slices.
	clear float64

	// A way de-maps to one route for a leg of the chain, or to two shorter ways, or to nothing.
	route         *topology.Route
	leg           int
	first, second *way
}

// stay is the way from a node to itself.
var stay = way{arrives: true, room: math.MaxInt, clear: 1}

// then is the operator for multiple attributes, ⊙ (eqs. 10 to 13).
func (w *way) then(next *way) way {
	if !w.arrives || !next.arrives {
		return way{}
	}
	return way{
		arrives: true, metres: w.metres + next.metres, hops: w.hops + next.hops, segments: w.segments + next.segments,
		room: min(w.room, next.room), clear: w.clear * next.clear, first: w, second: next,
	}
}

// appendSegments de-maps a way into those that are one route each.
func (w *way) appendSegments(to []*way) []*way {
	switch {
	case w.route != nil:
		return append(to, w)
	case w.first != nil:
		return w.second.appendSegments(w.first.appendSegments(to))
	}
	return to
}

// metric is the rule behind best() and select(), which the paper leaves to the operator: the
// shorter way in the policy's order, then that of fewer segments, then the less crowded.
type metric topology.Order

func (m metric) compare(a, b *way) int {
	switch {
	case !a.arrives && !b.arrives:
		return 0
	case !a.arrives:
		return +1
	case !b.arrives:
		return -1
	case topology.Order(m) == topology.ByHops && a.hops != b.hops:
		return cmp.Compare(a.hops, b.hops)
	case a.metres != b.metres:
		return cmp.Compare(a.metres, b.metres)
	}
	return cmp.Or(cmp.Compare(a.hops, b.hops), cmp.Compare(a.segments, b.segments), cmp.Compare(b.room, a.room), cmp.Compare(b.clear, a.clear))
}

// wheel is a wheel matrix (eq. 6). It has a row for each physical node behind one aggregated node,
// and a column for each behind another.
type wheel struct {
	rows, columns int
	ways          []way
}

func newWheel(rows, columns int) wheel { return wheel{rows, columns, make([]way, rows*columns)} }

func (m wheel) at(row, column int) *way { return &m.ways[row*m.columns+column] }

// roll is ⊕ (eqs. 8 and 9): of the ways through the node in the middle, it keeps the best for each
// pair of ends.
func (m metric) roll(a, b wheel) wheel {
	product := newWheel(a.rows, b.columns)
	for x := range a.rows {
		for y := range b.columns {
			for z := range a.columns {
				if w := a.at(x, z).then(b.at(z, y)); m.compare(&w, product.at(x, y)) < 0 {
					*product.at(x, y) = w
				}
			}
		}
	}
	return product
}

// bestOfRoll returns the best metric of a ⊕ b, without making the matrix.
func (m metric) bestOfRoll(a, b wheel) (best way) {
	for i := range a.ways {
		for y := range b.columns {
			if w := a.ways[i].then(b.at(i%a.columns, y)); m.compare(&w, &best) < 0 {
				best = w
			}
		}
	}
	return best
}

// continuousRoll is the operator of eqs. 15 and 16, for one element of its result. Unlike a series
// of rolls it discards nothing on the way: it yields every way from row x of the first matrix to
// column y of the last, the shortest first, so that select() can be the first that meets a
// constraint on the whole.
//
// Rolls from the far end tell exactly how short the rest of a way can be, so only the ways that
// are asked for are ever put together.
func (m metric) continuousRoll(wheels []wheel, x, y int) iter.Seq[*way] {
	return func(yield func(*way) bool) {
		rest := make([]wheel, len(wheels)+1)
		rest[len(wheels)] = newWheel(wheels[len(wheels)-1].columns, 1)
		*rest[len(wheels)].at(y, 0) = stay
		for i, w := range slices.Backward(wheels) {
			rest[i] = m.roll(w, rest[i+1])
		}
		type begun struct {
			sofar, atBest way
			depth, node   int
		}
		// Of equals the one that has come further goes first, or many ties would all be begun.
		open := queue.New(func(a, b *begun) bool { return cmp.Or(m.compare(&a.atBest, &b.atBest), b.depth-a.depth) < 0 })
		for open.Push(&begun{sofar: stay, node: x}); open.Len() > 0; {
			b := open.Pop()
			if b.depth == len(wheels) {
				if !yield(&b.sofar) {
					return
				}
				continue
			}
			for next := range wheels[b.depth].columns {
				longer := &begun{sofar: b.sofar.then(wheels[b.depth].at(b.node, next)), depth: b.depth + 1, node: next}
				if longer.atBest = longer.sofar.then(rest[longer.depth].at(next, 0)); longer.atBest.arrives {
					open.Push(longer)
				}
			}
		}
	}
}
