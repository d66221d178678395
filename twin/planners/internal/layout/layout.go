// Package layout says which lightpaths lie on each fibre. The state keeps only whether a slice
// is free, and a planner that makes room must know who holds it.
package layout

import (
	"cmp"
	"math"
	"slices"

	"flextwin/twin/spectrum"
	"flextwin/twin/state"
	"flextwin/twin/topology"
)

// Path is a lightpath as it lies before any move.
type Path struct {
	spectrum.Slot
	// ID indexes a planner's own tables. Its order must decide nothing.
	ID int
	// Fixed is set for one that is pinned or dark.
	Fixed  bool
	Fibres []spectrum.Fibre

	service *state.Service
	index   int
	seen    int // the last call of Along that listed it
}

// MoveTo returns the move that makes a slice the lightpath's first.
func (p *Path) MoveTo(first int) state.Move {
	return state.Move{Service: p.service, Lightpath: p.index, To: spectrum.Slot{First: first, Width: p.Width}}
}

// Movable reports whether a planner may move a service's lightpath.
func Movable(svc *state.Service, lightpath int) bool {
	return !svc.Pinned && svc.Lightpaths[lightpath].Lit
}

// Layout is valid until its state changes.
type Layout struct {
	graph  *topology.Graph
	paths  []Path
	on     [][]*Path // by fibre
	sorted []bool    // by fibre; a search looks at few of them
	calls  int
}

// New lays out a state's lightpaths.
func New(s *state.State) *Layout {
	fibres := 2 * len(s.Graph.Links)
	l := &Layout{graph: s.Graph, paths: make([]Path, 0, s.ServiceCount()), on: make([][]*Path, fibres), sorted: make([]bool, fibres)}
	counts, total := make([]int, fibres), 0
	for svc := range s.All() {
		for i := range svc.Lightpaths {
			lp := &svc.Lightpaths[i]
			held := lp.Route.Fibres(svc.OneWay)
			l.paths = append(l.paths, Path{Slot: lp.Slot, ID: len(l.paths), Fixed: !Movable(svc, i), Fibres: held, service: svc, index: i})
			for _, f := range held {
				counts[f]++
			}
			total += len(held)
		}
	}
	store := make([]*Path, total)
	for f, n := range counts {
		l.on[f], store = store[:0:n], store[n:]
	}
	for i := range l.paths {
		for _, f := range l.paths[i].Fibres {
			l.on[f] = append(l.on[f], &l.paths[i])
		}
	}
	return l
}

// Len counts the lightpaths.
func (l *Layout) Len() int { return len(l.paths) }

// On returns the lightpaths on a fibre, from the lowest up.
func (l *Layout) On(f spectrum.Fibre) []*Path {
	if !l.sorted[f] {
		slices.SortFunc(l.on[f], Lower)
		l.sorted[f] = true
	}
	return l.on[f]
}

// Lower orders lightpaths by their first slice.
func Lower(a, b *Path) int { return cmp.Compare(a.First, b.First) }

// Along returns each lightpath that uses any of some fibres, in an order that depends on the
// network alone.
func (l *Layout) Along(fibres []spectrum.Fibre) []*Path {
	l.calls++
	var found []*Path
	for _, f := range fibres {
		for _, p := range l.On(f) {
			if p.seen != l.calls {
				p.seen, found = l.calls, append(found, p)
			}
		}
	}
	return found
}

// Top returns how many slices all of some fibres have.
func (l *Layout) Top(fibres []spectrum.Fibre) int {
	top := math.MaxInt
	for _, f := range fibres {
		top = min(top, l.graph.Slices(topology.LinkOf(f)))
	}
	return top
}
