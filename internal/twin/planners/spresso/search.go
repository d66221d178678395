package spresso

import (
	"slices"

	"flextwin/internal/twin/layout"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
)

// search is a plan in the making, and the best one so far.
type search struct {
	layout *layout.Layout
	notes  layout.Table[note]
	free   *spectrum.Map // a copy of the state's

	fibres  []spectrum.Fibre // the request's
	window  spectrum.Slot    // its slot
	evicted []*layout.Path
	limit   int // of evicted

	first  int
	best   []state.Move
	toBeat cost

	work  int
	steps []int    // scratch for options
	found []option // likewise
}

// note is what the search knows of a lightpath.
type note struct {
	onRoute    bool           // it shares a fibre with the request
	neighbours []*layout.Path // those that share a fibre with it, itself too; nil until needed
	top        int

	evicted bool
	to      spectrum.Slot  // empty until it is placed
	after   []*layout.Path // those that must leave before it moves
}

// option is a new slot for a lightpath, and how many more it evicts.
type option struct{ first, evicts, overlaps int }

func newSearch(s *state.Reader, l *layout.Layout, fibres []spectrum.Fibre, maxMoves int) *search {
	x := &search{layout: l, free: s.Spectrum.Clone(), fibres: fibres, toBeat: cost{moves: maxMoves + 1}}
	for _, p := range l.Along(fibres) {
		x.notes.Of(p).onRoute = true
	}
	return x
}

func (x *search) evict(paths ...*layout.Path) {
	for _, p := range paths {
		if n := x.notes.Of(p); !n.evicted {
			n.evicted, x.evicted = true, append(x.evicted, p)
		}
	}
}

// reinstate takes back all but the first few evictions.
func (x *search) reinstate(keep int) {
	for _, p := range x.evicted[keep:] {
		x.notes.Of(p).evicted = false
	}
	x.evicted = x.evicted[:keep]
}

// settle tries every way to place the evicted lightpaths that have no slot yet. It starts with
// the one that has the fewest options, so that a dead end shows early.
func (x *search) settle(overlaps int) {
	if len(x.evicted) >= min(x.limit, x.toBeat.moves) && !x.allHaveAGap() {
		return
	}
	var p *layout.Path
	var options []option
	for _, q := range x.evicted {
		if x.notes.Of(q).to.Width > 0 {
			continue
		}
		its := x.options(q, overlaps)
		if len(its) == 0 {
			return
		}
		if p == nil || len(its) < len(options) {
			p, options = q, append(options[:0], its...)
		}
	}
	if p == nil {
		x.first, x.best, x.toBeat = x.window.First, x.moves(), cost{len(x.evicted), overlaps}
		return
	}

	slices.SortStableFunc(options, func(a, b option) int { return 2*(a.evicts-b.evicts) + a.overlaps - b.overlaps })
	n, before := x.notes.Of(p), len(x.evicted)
	for _, o := range options {
		if x.work > budget || !(cost{before + o.evicts, overlaps + o.overlaps}).less(x.toBeat) {
			break
		}
		n.to, n.after = spectrum.Slot{First: o.first, Width: p.Width}, n.after[:0]
		for _, q := range n.neighbours {
			if q != p && q.Overlaps(n.to) {
				n.after = append(n.after, q)
			}
		}
		x.work += len(n.neighbours)
		if !x.waitsFor(p, p) {
			x.evict(n.after...)
			x.settle(overlaps + o.overlaps)
			x.reinstate(before)
		}
	}
	n.to, n.after = spectrum.Slot{}, n.after[:0]
}

// allHaveAGap is a quick test for when nothing more may be evicted, which is where most branches end.
func (x *search) allHaveAGap() bool {
	x.work += gapTestWork * len(x.evicted)
	for _, p := range x.evicted {
		x.free.Release(p.Fibres, p.Slot)
	}
	x.markNewSlots(x.free.Take)
	stuck := slices.ContainsFunc(x.evicted, func(p *layout.Path) bool {
		return x.notes.Of(p).to.Width == 0 && x.free.Find(p.Fibres, p.Width, spectrum.FirstFit, 0) == spectrum.None
	})
	x.markNewSlots(x.free.Release)
	for _, p := range x.evicted {
		x.free.Take(p.Fibres, p.Slot)
	}
	return !stuck
}

func (x *search) markNewSlots(mark func([]spectrum.Fibre, spectrum.Slot)) {
	mark(x.fibres, x.window)
	for _, p := range x.evicted {
		if to := x.notes.Of(p).to; to.Width > 0 {
			mark(p.Fibres, to)
		}
	}
}

// options lists the slots that a lightpath can take in a plan that may yet be the best. The
// list is valid until the next call.
func (x *search) options(p *layout.Path, overlaps int) []option {
	n := x.notes.Of(p)
	if n.neighbours == nil {
		n.neighbours, n.top = x.layout.Along(p.Fibres), x.layout.Top(p.Fibres)
	}
	x.work += len(n.neighbours) + n.top

	// The sum of steps up to a slice is how many must be evicted for p to start there.
	starts, spare := n.top-p.Width+1, x.limit-len(x.evicted)
	steps := append(x.steps[:0], make([]int, starts+1)...)
	x.steps = steps
	charge := func(held spectrum.Slot, price int) {
		steps[min(starts, max(0, held.First-p.Width+1))] += price
		steps[min(starts, held.End())] -= price
	}
	prohibitive := spare + 1
	if n.onRoute {
		charge(x.window, prohibitive)
	}
	for _, q := range n.neighbours {
		switch other := x.notes.Of(q); {
		case q.Fixed:
			charge(q.Slot, prohibitive)
		case !other.evicted:
			charge(q.Slot, 1)
		case other.to.Width > 0:
			charge(other.to, prohibitive)
		}
	}

	options, evicts := x.found[:0], 0
	for first, step := range steps[:starts] {
		if evicts += step; evicts > spare {
			continue
		}
		o := option{first: first, evicts: evicts}
		if p.Overlaps(spectrum.Slot{First: first, Width: p.Width}) {
			o.overlaps = 1
		}
		if (cost{len(x.evicted) + evicts, overlaps + o.overlaps}).less(x.toBeat) {
			options = append(options, o)
		}
	}
	x.found = options
	return options
}

// waitsFor reports whether p cannot move until q has.
func (x *search) waitsFor(p, q *layout.Path) bool {
	x.work++
	return slices.ContainsFunc(x.notes.Of(p).after, func(r *layout.Path) bool { return r == q || x.waitsFor(r, q) })
}

// moves lists the plan with each lightpath after those whose slices it takes.
func (x *search) moves() []state.Move {
	var moves []state.Move
	var listed []*layout.Path
	var list func(paths []*layout.Path)
	list = func(paths []*layout.Path) {
		for _, p := range paths {
			if n := x.notes.Of(p); !slices.Contains(listed, p) {
				list(n.after)
				listed, moves = append(listed, p), append(moves, p.MoveTo(n.to.First))
			}
		}
	}
	list(x.evicted)
	return moves
}
