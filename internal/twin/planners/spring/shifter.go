package spring

import (
	"cmp"
	"slices"

	"flextwin/internal/twin/layout"
	"flextwin/internal/twin/state"
)

// shifter tries out shifts, and takes them back.
type shifter struct {
	layout *layout.Layout
	shift  layout.Table[int] // in slices; below zero is down
	trail  []change
	moved  int // lightpaths that have a shift
	limit  int // of moved
	pushes int
}

type change struct {
	path  *layout.Path
	shift *int
	was   int
}

func newShifter(l *layout.Layout, limit int) *shifter {
	return &shifter{layout: l, limit: limit}
}

// push shifts a lightpath at least so far from where it lay, along with all that it runs into.
// If it fails, the caller must undo it.
func (x *shifter) push(p *layout.Path, by int) bool {
	x.pushes++
	shift := x.shift.Of(p)
	was := *shift
	switch {
	case p.Fixed, was*by < 0:
		return false
	case abs(was) >= abs(by):
		return true
	case p.First+by < 0, by > 0 && p.End()+by > x.layout.TopOf(p):
		return false
	case was == 0:
		if x.moved >= x.limit {
			return false
		}
		x.moved++
	}
	*shift, x.trail = by, append(x.trail, change{p, shift, was})

	side := cmp.Compare(by, 0)
	for i := range p.Fibres {
		if q := x.layout.Beside(p, i, side); q != nil {
			gap := max(q.First-p.End(), p.First-q.End())
			if abs(by) > gap && !x.push(q, by-side*gap) {
				return false
			}
		}
	}
	return true
}

// undo takes back what was pushed since the trail had some length.
func (x *shifter) undo(mark int) {
	for _, c := range slices.Backward(x.trail[mark:]) {
		*c.shift = c.was
		if c.was == 0 {
			x.moved--
		}
	}
	x.trail = x.trail[:mark]
}

// moves lists the shifts with the outermost first, so that each sweeps free slices only.
func (x *shifter) moves() []state.Move {
	var paths []*layout.Path
	for _, c := range x.trail {
		if c.was == 0 {
			paths = append(paths, c.path)
		}
	}
	ahead := func(p *layout.Path) int { return p.First * cmp.Compare(*x.shift.Of(p), 0) }
	slices.SortStableFunc(paths, func(a, b *layout.Path) int { return ahead(b) - ahead(a) })
	var moves []state.Move
	for _, p := range paths {
		moves = append(moves, p.MoveTo(p.First+*x.shift.Of(p)))
	}
	return moves
}

func abs(n int) int { return max(n, -n) }
