// Package layout says which lightpaths lie on each fibre. The state keeps only whether a slice
// is free, and a planner that makes room must know who holds it.
package layout

import (
	"math"
	"slices"

	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// Path is a lightpath as it lies before any move.
type Path struct {
	spectrum.Slot
	// ID indexes a planner's own tables. Its order must decide nothing.
	ID int
	// Fixed is set for one that is pinned or dark, or on slices that are booked for later.
	Fixed  bool
	Fibres []spectrum.Fibre

	service *state.Service
	index   int32
	seen    int32 // the last call of Along that listed it
	ranks   int32 // where its entries in Layout.ranks start
}

// MoveTo returns the move that makes a slice the lightpath's first.
func (p *Path) MoveTo(first int) state.Move {
	return state.Move{Service: p.service, Lightpath: int(p.index), To: spectrum.Slot{First: first, Width: p.Width}}
}

// Movable reports whether a planner may move a service's lightpath. One that crosses domains is not
// any one operator's to move.
func Movable(svc *state.Service, lightpath int) bool {
	return !svc.Pinned && svc.Lightpaths[lightpath].Lit && !svc.IsTied() && !svc.Lightpaths[lightpath].Route.Crosses()
}

// Layout is valid until its state changes. It is made anew for each blocked request, so it is
// built in time linear in the lightpaths, from tables of plain numbers.
type Layout struct {
	tops  []int // by link: its slices
	paths []Path
	// rows has the ids of each fibre's lightpaths from the lowest up, with a none on either side.
	rows   []int32
	starts []int32 // by fibre: where its row starts
	ranks  []int32 // for each fibre of each lightpath, its place in rows
	calls  int32
	found  []*Path // scratch for Along
}

const none = -1

// New lays out a state's lightpaths.
func New(s *state.State) *Layout {
	l := &Layout{paths: make([]Path, 0, s.ServiceCount()), starts: make([]int32, 2*len(s.Graph.Links))}
	for link := range s.Graph.Links {
		l.tops = append(l.tops, s.Graph.Slices(topology.Link(link)))
	}
	// The lightpaths that start at one slice are chained, which sorts them without comparing.
	last, earlier := make([]int32, slices.Max(l.tops)), make([]int32, 1, s.ServiceCount()+1) // ids plus one
	next, total := make([]int32, len(l.starts)), int32(0)
	add := func(p Path) {
		p.ID, p.ranks = len(l.paths), total
		l.paths = append(l.paths, p)
		earlier, last[p.First] = append(earlier, last[p.First]), int32(len(l.paths))
		for _, f := range p.Fibres {
			next[f]++
		}
		total += int32(len(p.Fibres))
	}
	for svc := range s.All() {
		for i := range svc.Lightpaths {
			lp := &svc.Lightpaths[i]
			held := lp.Route.Fibres(svc.OneWay)
			add(Path{Slot: lp.Slot, Fixed: !Movable(svc, i) || s.Spectrum.IsBarred(held, lp.Slot), Fibres: held, service: svc, index: int32(i)})
		}
	}
	for _, wall := range l.walls(s) {
		add(wall)
	}

	l.ranks, l.rows = make([]int32, total), make([]int32, int(total)+len(next)+1)
	l.rows[0] = none
	at := int32(1)
	for f, count := range next {
		l.starts[f], next[f], l.rows[at+count] = at, at, none
		at += count + 1
	}
	for _, n := range last {
		for ; n > 0; n = earlier[n] {
			p := &l.paths[n-1]
			for i, f := range p.Fibres {
				l.rows[next[f]], l.ranks[int(p.ranks)+i] = n-1, next[f]
				next[f]++
			}
		}
	}
	return l
}

// walls returns a fixed path for each run of slices that no lightpath holds and that is not free all the
// same, being off limits or booked.
func (l *Layout) walls(s *state.State) (walls []Path) {
	usable := make([]int, len(l.starts))
	all := 0
	for f := range usable {
		usable[f] = l.tops[topology.LinkOf(spectrum.Fibre(f))]
		all += usable[f]
	}
	if all == s.Graph.Capacity() && !s.HasBookings() {
		return nil
	}
	rest := spectrum.New(usable)
	for _, p := range l.paths {
		rest.Take(p.Fibres, p.Slot)
	}
	for f := range spectrum.Fibre(len(usable)) {
		fibres := []spectrum.Fibre{f}
		for gap := range s.Spectrum.Gaps(f) {
			rest.Take(fibres, gap)
		}
		for run := range rest.Gaps(f) {
			walls = append(walls, Path{Slot: run, Fixed: true, Fibres: fibres})
		}
	}
	return walls
}

// Len counts the lightpaths.
func (l *Layout) Len() int { return len(l.paths) }

// Beside returns the lightpath next to p on its ith fibre, or nil: below for side -1, above for 1.
func (l *Layout) Beside(p *Path, i, side int) *Path {
	if id := l.rows[int(l.ranks[int(p.ranks)+i])+side]; id != none {
		return &l.paths[id]
	}
	return nil
}

// Along returns each lightpath that uses any of some fibres, in an order that depends on the
// network alone.
func (l *Layout) Along(fibres []spectrum.Fibre) []*Path {
	l.calls++
	l.found = l.found[:0]
	for _, f := range fibres {
		for at := l.starts[f]; l.rows[at] != none; at++ {
			if p := &l.paths[l.rows[at]]; p.seen != l.calls {
				p.seen, l.found = l.calls, append(l.found, p)
			}
		}
	}
	return slices.Clone(l.found)
}

// Top returns how many slices all of some fibres have.
func (l *Layout) Top(fibres []spectrum.Fibre) int {
	top := math.MaxInt
	for _, f := range fibres {
		top = min(top, l.tops[topology.LinkOf(f)])
	}
	return top
}
