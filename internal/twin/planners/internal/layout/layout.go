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
func (t *Table[T]) Of(p *Path) *T { return t.at(int(p.id)) }

func (t *Table[T]) at(i int) *T {
	for i/pageSize >= len(t.pages) {
		t.pages = append(t.pages, new([pageSize]T))
	}
	return &t.pages[i/pageSize][i%pageSize]
}

// Layout is valid until its state changes. It reads a fibre when it is first asked about it, so a search
// costs what it looks at, and not what the network holds.
type Layout struct {
	state *state.Reader
	// rows has the paths of each fibre that has been read, from the lowest up. read lists those fibres.
	rows  [][]*Path
	read  []spectrum.Fibre
	paths Table[Path]
	count int

	calls int32
	// store has the memory of the rows, and of all that Along has returned.
	store []*Path
}

var layouts = sync.Pool{New: func() any { return &Layout{store: []*Path{}} }}

// New returns the layout of a state. Close it after use.
func New(s *state.Reader) *Layout {
	l, _ := layouts.Get().(*Layout)
	if l.state = s; len(l.rows) < int(s.Graph.FibreCount()) {
		l.rows = make([][]*Path, s.Graph.FibreCount())
	}
	return l
}

// Close lets another search have the layout's memory. Its paths are invalid afterwards.
func (l *Layout) Close() {
	for _, f := range l.read {
		l.rows[f] = nil
	}
	l.state, l.read, l.store, l.count, l.calls = nil, l.read[:0], l.store[:0], 0, 0
	layouts.Put(l)
}

func (l *Layout) row(f spectrum.Fibre) []*Path {
	if l.rows[f] == nil {
		l.readFibre(f)
	}
	return l.rows[f]
}

func (l *Layout) readFibre(f spectrum.Fibre) {
	s, start, held := l.state, len(l.store), 0
	for svc, i := range s.OnFibre(f) {
		lp := &svc.Lightpaths[i]
		fibres := lp.Route.Fibres(svc.OneWay)
		var p *Path
		if met := slices.IndexFunc(fibres, func(other spectrum.Fibre) bool { return l.rows[other] != nil }); met >= 0 {
			row := l.rows[fibres[met]]
			p = row[rank(row, lp.Slot.First)]
		} else {
			p = l.add(Path{Slot: lp.Slot, Fixed: !Movable(svc, i) || s.Spectrum.IsReserved(fibres, lp.Slot), Fibres: fibres, service: svc, index: int32(i)})
		}
		l.store, held = append(l.store, p), held+p.Width
	}
	if top := s.Graph.Slices(topology.LinkOf(f)); held+s.Spectrum.FreeSlices(f) != top {
		l.addWalls(f, top, start)
	}
	l.rows[f], l.read = slices.Clip(l.store[start:]), append(l.read, f)
}

func (l *Layout) add(p Path) *Path {
	p.id = int32(l.count)
	l.count++
	stored := l.paths.Of(&p)
	*stored = p
	return stored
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
		l.store = append(l.store, l.add(Path{Slot: run, Fixed: true, Fibres: fibres}))
	}
	slices.SortFunc(l.store[start:], func(a, b *Path) int { return a.First - b.First })
}

// rank returns the place in a row of the path that starts at a slice.
func rank(row []*Path, first int) int {
	low, high := 0, len(row)
	for low < high {
		if middle := (low + high) / 2; row[middle].First < first {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low
}

// Beside returns the lightpath next to p on its ith fibre, or nil: below for side -1, above for 1.
func (l *Layout) Beside(p *Path, i, side int) *Path {
	row := l.row(p.Fibres[i])
	if next := rank(row, p.First) + side; next >= 0 && next < len(row) {
		return row[next]
	}
	return nil
}

// Along returns each lightpath that uses any of some fibres, in an order that depends on the
// network alone.
func (l *Layout) Along(fibres []spectrum.Fibre) []*Path {
	for _, f := range fibres {
		l.row(f)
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

// Top returns how many slices all of some fibres have.
func (l *Layout) Top(fibres []spectrum.Fibre) int {
	top := math.MaxInt
	for _, f := range fibres {
		top = min(top, l.state.Graph.Slices(topology.LinkOf(f)))
	}
	return top
}

const none = -1
