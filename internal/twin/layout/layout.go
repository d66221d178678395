// Package layout shows a planner that makes room what lies on each fibre, in order: the lightpaths, and
// the slices that are not free for another reason.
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
	// Fixed is set for one that is pinned or dark, or on slices that are booked for later.
	Fixed  bool
	Fibres []spectrum.Fibre

	service *state.Service
	index   int32
	// id numbers the paths as they are met. Its order must decide nothing.
	id int32
	// seen is the last call of Along that listed it.
	seen int32
	// top is zero until TopOf has been asked.
	top int32
	// ranks is where its entries in Layout.ranks start, and sibling the path of its service that was met before it.
	ranks   int32
	sibling *Path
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

// Table keeps a planner's own value for each path. The zero value is empty.
type Table[T any] struct{ pages []*[pageSize]T }

const pageSize = 64

// Of returns a path's value, which is zero at first and stays where it is.
func (t *Table[T]) Of(p *Path) *T { return t.at(uint(p.id)) }

func (t *Table[T]) at(i uint) *T {
	for i/pageSize >= uint(len(t.pages)) {
		t.pages = append(t.pages, new([pageSize]T))
	}
	return &t.pages[i/pageSize][i%pageSize]
}

// Layout is valid until its state changes. It reads a fibre when it is first asked about it, so a search
// costs what it looks at, and not what the network holds, and the searches along a request's several routes share that cost.
type Layout struct {
	state *state.Reader
	// rows has the paths of each fibre that has been read, from the lowest up. read lists those fibres.
	rows  [][]*Path
	read  []spectrum.Fibre
	paths Table[Path]
	count int
	// ranks has, for each fibre of each path, its place in that row.
	ranks []int32
	// byService has the last path that was met of each service, by its entry. met lists those entries.
	byService []*Path
	met       []int32

	calls int32
	// store has the memory of the rows, and of all that Along has returned.
	store []*Path
}

var layouts = sync.Pool{New: func() any { return &Layout{store: []*Path{}} }}

// New returns the layout of a state. Close it after use.
func New(s *state.Reader) *Layout {
	l, _ := layouts.Get().(*Layout)
	l.state = s
	if len(l.rows) < int(s.Graph.FibreCount()) {
		l.rows = make([][]*Path, s.Graph.FibreCount())
	}
	return l
}

// State returns the state that is laid out.
func (l *Layout) State() *state.Reader { return l.state }

// Close lets another search have the layout's memory. Its paths are invalid afterwards.
func (l *Layout) Close() {
	for _, f := range l.read {
		l.rows[f] = nil
	}
	for _, entry := range l.met {
		l.byService[entry] = nil
	}
	l.read, l.met, l.store, l.ranks = l.read[:0], l.met[:0], l.store[:0], l.ranks[:0]
	l.state, l.count, l.calls = nil, 0, 0
	layouts.Put(l)
}

func (l *Layout) readFibre(f spectrum.Fibre) {
	s, start, held := l.state, len(l.store), 0
	for svc, i := range s.OnFibre(f) {
		p := l.pathOf(svc, i)
		l.store, held = append(l.store, p), held+p.Width
	}
	if top := s.Graph.Slices(topology.LinkOf(f)); held+s.Spectrum.FreeSlices(f) != top {
		l.addWalls(f, top, start)
	}
	l.rows[f], l.read = slices.Clip(l.store[start:]), append(l.read, f)
	for rank, p := range l.rows[f] {
		l.ranks[int(p.ranks)+slices.Index(p.Fibres, f)] = int32(rank)
	}
}

// pathOf returns a lightpath's path, which it makes when it first meets it.
func (l *Layout) pathOf(svc *state.Service, i int) *Path {
	entry := svc.Entry()
	if entry >= len(l.byService) {
		l.byService = append(l.byService, make([]*Path, entry+1-len(l.byService))...)
	}
	for p := l.byService[entry]; p != nil; p = p.sibling {
		if int(p.index) == i {
			return p
		}
	}
	lp := &svc.Lightpaths[i]
	p := l.add(lp.Slot, lp.Route.Fibres(svc.OneWay))
	p.Fixed, p.service, p.index = !Movable(svc, i) || l.state.Spectrum.IsReserved(p.Fibres, lp.Slot), svc, int32(i)
	p.sibling, l.byService[entry] = l.byService[entry], p
	l.met = append(l.met, int32(entry))
	return p
}

// add returns a new path, which is fixed.
func (l *Layout) add(slot spectrum.Slot, fibres []spectrum.Fibre) *Path {
	p := l.paths.at(uint(l.count))
	*p = Path{Slot: slot, Fixed: true, Fibres: fibres, id: int32(l.count), ranks: int32(len(l.ranks))}
	l.count++
	l.ranks = slices.Grow(l.ranks, len(fibres))[:len(l.ranks)+len(fibres)]
	return p
}

// addWalls adds a fixed path to the row at the end of the store for each run of slices that no lightpath
// holds and that is not free all the same: off limits, booked, or held from outside the domain.
func (l *Layout) addWalls(f spectrum.Fibre, top, start int) {
	fibres, only := []spectrum.Fibre{f}, []spectrum.Fibre{0}
	rest := spectrum.New([]int{top})
	for _, p := range l.store[start:] {
		rest.Take(only, p.Slot)
	}
	for gap := range l.state.Spectrum.Gaps(f) {
		rest.Take(only, gap)
	}
	for run := range rest.Gaps(only...) {
		l.store = append(l.store, l.add(run, fibres))
	}
	slices.SortFunc(l.store[start:], func(a, b *Path) int { return a.First - b.First })
}

// Beside returns the lightpath next to p on its ith fibre, or nil: below for side -1, above for 1.
func (l *Layout) Beside(p *Path, i, side int) *Path {
	f := p.Fibres[i]
	if l.rows[f] == nil {
		l.readFibre(f)
	}
	if row, next := l.rows[f], int(l.ranks[int(p.ranks)+i])+side; uint(next) < uint(len(row)) {
		return row[next]
	}
	return nil
}

// Along returns each lightpath that uses any of some fibres, in an order that depends on the
// network alone.
func (l *Layout) Along(fibres []spectrum.Fibre) []*Path {
	for _, f := range fibres {
		if l.rows[f] == nil {
			l.readFibre(f)
		}
	}
	l.calls++
	start := len(l.store)
	for _, f := range fibres {
		for _, p := range l.rows[f] {
			if p.seen != l.calls {
				p.seen, l.store = l.calls, append(l.store, p)
			}
		}
	}
	return slices.Clip(l.store[start:])
}

// TopOf is Top for a path's own fibres.
func (l *Layout) TopOf(p *Path) int {
	if p.top == 0 {
		p.top = int32(l.Top(p.Fibres))
	}
	return int(p.top)
}

// Top returns how many slices all of some fibres have.
func (l *Layout) Top(fibres []spectrum.Fibre) int {
	top := math.MaxInt
	for _, f := range fibres {
		top = min(top, l.state.Graph.Slices(topology.LinkOf(f)))
	}
	return top
}

const none = -1
