// Package layout says which lightpaths lie on each fibre. The state keeps only whether a slice
// is free, and a planner that makes room must know who holds it.
package layout

import (
	"math"
	"slices"
	"sync"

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
// built in time linear in the lightpaths, from tables of plain numbers that are used again.
type Layout struct {
	tops  []int // by link: its slices
	paths []Path
	// rows has the ids of each fibre's lightpaths from the lowest up, with a none on either side.
	rows   []int32
	starts []int32 // by fibre: where its row starts
	ranks  []int32 // for each fibre of each lightpath, its place in rows

	seen  []int32 // by lightpath: the last call of Along that listed it
	calls int32
	found []*Path // all that Along has returned

	listed, last, earlier, next []int32 // scratch for New
}

const none = -1

var layouts = sync.Pool{New: func() any { return new(Layout) }}

// New lays out the lightpaths that can matter to room on a route. One that may move stays inside its
// domain, so for a route inside a domain those are the ones that touch it. Close it after use.
func New(s *state.State, route *topology.Route) *Layout {
	l, _ := layouts.Get().(*Layout)
	g, matters := s.Graph, linksAround(s.Graph, route)
	l.tops, l.paths, l.found, l.calls = l.tops[:0], l.paths[:0], l.found[:0], 0
	for link := range topology.Link(len(g.Links)) {
		l.tops = append(l.tops, g.Slices(link))
	}
	home, _ := g.RouteEnds(route)
	for svc := range s.All() {
		// Most are another domain's own. The few of those that were routed through this one become walls.
		if d := g.Partition.Of(svc.From); d != g.Partition.Of(home) && d == g.Partition.Of(svc.To) && svc.Shape == "" && !route.Crosses() {
			continue
		}
		for i := range svc.Lightpaths {
			lp := &svc.Lightpaths[i]
			if !touches(lp.Route, matters) {
				continue
			}
			held := lp.Route.Fibres(svc.OneWay)
			fixed := !Movable(svc, i) || s.Spectrum.IsBarred(held, lp.Slot)
			l.paths = append(l.paths, Path{Slot: lp.Slot, Fixed: fixed, Fibres: held, service: svc, index: int32(i)})
		}
	}
	l.addWalls(s, matters)
	l.index(g)
	return l
}

// Close lets another search have the layout's memory. Its paths are invalid afterwards.
func (l *Layout) Close() { layouts.Put(l) }

// linksAround marks the links of the domain that a route lies in, or all if it crosses a border.
func linksAround(g *topology.Graph, route *topology.Route) []bool {
	marked := slices.Repeat([]bool{route.Crosses()}, len(g.Links))
	from, _ := g.RouteEnds(route)
	for _, link := range g.Partition.Links(g.Partition.Of(from)) {
		marked[link] = true
	}
	return marked
}

func touches(route *topology.Route, domain []bool) bool {
	if !route.Crosses() {
		return domain[topology.LinkOf(route.Forward()[0])]
	}
	_, found := route.Blocked(domain)
	return found
}

// zeroed returns n zeros, in a table's memory if that is large enough.
func zeroed(table []int32, n int) []int32 { return append(table[:0], make([]int32, n)...) }

// index numbers the paths, and fills in the rows.
func (l *Layout) index(g *topology.Graph) {
	// The lightpaths that start at one slice are chained by their ids plus one, which sorts them without comparing.
	l.last, l.earlier = zeroed(l.last, g.Grid.Slices), zeroed(l.earlier, len(l.paths)+1)
	l.next, l.starts, l.seen = zeroed(l.next, int(g.FibreCount())), zeroed(l.starts, int(g.FibreCount())), zeroed(l.seen, len(l.paths))
	last, earlier, next, total := l.last, l.earlier, l.next, int32(0)
	for id := range l.paths {
		p := &l.paths[id]
		p.ID, p.ranks, total = id, total, total+int32(len(p.Fibres))
		earlier[id+1], last[p.First] = last[p.First], int32(id+1)
		for _, f := range p.Fibres {
			next[f]++
		}
	}

	l.ranks, l.rows = zeroed(l.ranks, int(total)), zeroed(l.rows, int(total)+len(next)+1)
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
}

// addWalls adds a fixed path for each run of slices that no path holds and that is not free all the
// same: off limits, booked, or held from outside the domain.
func (l *Layout) addWalls(s *state.State, matters []bool) {
	l.listed = zeroed(l.listed, int(s.Graph.FibreCount()))
	for i := range l.paths {
		for _, f := range l.paths[i].Fibres {
			l.listed[f] += int32(l.paths[i].Width)
		}
	}
	var rest *spectrum.Map // what no path holds, once it is needed
	for f := range s.Graph.FibreCount() {
		if link := topology.LinkOf(f); !matters[link] || int(l.listed[f])+s.Spectrum.FreeSlices(f) == l.tops[link] {
			continue
		}
		if rest == nil {
			rest = l.unheld()
		}
		fibres := []spectrum.Fibre{f}
		for gap := range s.Spectrum.Gaps(f) {
			rest.Take(fibres, gap)
		}
		for run := range rest.Gaps(f) {
			l.paths = append(l.paths, Path{Slot: run, Fixed: true, Fibres: fibres})
		}
	}
}

func (l *Layout) unheld() *spectrum.Map {
	usable := make([]int, 2*len(l.tops))
	for f := range usable {
		usable[f] = l.tops[topology.LinkOf(spectrum.Fibre(f))]
	}
	rest := spectrum.New(usable)
	for _, p := range l.paths {
		rest.Take(p.Fibres, p.Slot)
	}
	return rest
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
	found, seen, call := l.found, l.seen, l.calls
	for _, f := range fibres {
		for _, id := range l.rows[l.starts[f]:] {
			if id == none {
				break
			}
			if seen[id] != call {
				seen[id], found = call, append(found, &l.paths[id])
			}
		}
	}
	before := len(l.found)
	l.found = found
	return slices.Clip(found[before:])
}

// Top returns how many slices all of some fibres have.
func (l *Layout) Top(fibres []spectrum.Fibre) int {
	top := math.MaxInt
	for _, f := range fibres {
		top = min(top, l.tops[topology.LinkOf(f)])
	}
	return top
}
