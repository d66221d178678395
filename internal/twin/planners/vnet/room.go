package vnet

import (
	"slices"

	"flextwin/internal/twin/layout"
	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
)

// Whole is the Lightpath of a state.Move that gives all of a transparent network's lightpaths the slot.
const Whole = -1

// block is what changes its slot as one: a lightpath, or a transparent network.
type block struct {
	state.Move // To is where it lies
	fibres     []spectrum.Fibre
	lightpaths int
	moved      bool
}

// wholeBlock returns a transparent network as a block, if it can move without losing light: its new
// slot is lit before the old one goes dark, which takes a second set of transponders.
func wholeBlock(s *state.Reader, svc *state.Service) *block {
	if !svc.IsTied() || svc.Terms == nil || svc.Terms.Virtual == nil || svc.Pinned || !svc.IsUp() {
		return nil
	}
	b := &block{Move: state.Move{Service: svc, Lightpath: Whole, To: svc.Lightpaths[0].Slot}, lightpaths: len(svc.Lightpaths)}
	j := &job{}
	for i, lp := range svc.Lightpaths {
		if lp.Route.Crosses() {
			return nil // it is no one operator's to move
		}
		b.fibres = append(b.fibres, lp.Route.Fibres(false)...)
		j.count(svc.Leg(i))
	}
	if !j.hasTransponders(s) {
		return nil
	}
	return b
}

// room frees slots by moving what holds them, each block once and straight to a free slot on its
// own routes. The planners that make room for plain requests cannot move a transparent network,
// nor free one slot on several routes.
type room struct {
	state  *state.Reader
	free   *spectrum.Map
	shift  bool
	blocks map[*state.Service][]*block // of the services that have been met
	budget int                         // in lightpaths
	moves  []state.Move
}

func newRoom(s *state.Reader) *room {
	return &room{state: s, free: s.Spectrum.Clone(), shift: s.Policy.Defrag == state.Shift, blocks: map[*state.Service][]*block{}, budget: s.Policy.MaxMoves}
}

// blocksAlong returns those that are on any of some fibres and have not moved, the oldest service first.
func (r *room) blocksAlong(fibres []spectrum.Fibre) (along []*block) {
	for _, svc := range state.ServicesOf(r.state.Along(fibres)) {
		if _, met := r.blocks[svc]; !met {
			r.blocks[svc] = r.blocksOf(svc)
		}
		for _, b := range r.blocks[svc] {
			if !b.moved && slices.ContainsFunc(b.fibres, func(f spectrum.Fibre) bool { return slices.Contains(fibres, f) }) {
				along = append(along, b)
			}
		}
	}
	return along
}

func (r *room) blocksOf(svc *state.Service) (blocks []*block) {
	if b := wholeBlock(r.state, svc); b != nil {
		blocks = append(blocks, b)
	}
	for i, lp := range svc.Lightpaths {
		if layout.Movable(svc, i) && (r.shift || r.state.HasTransponders(svc.Leg(i), 1)) {
			blocks = append(blocks, &block{Move: state.Move{Service: svc, Lightpath: i, To: lp.Slot}, fibres: lp.Route.Fibres(svc.OneWay), lightpaths: 1})
		}
	}
	return blocks
}

// MakeRoom returns a place for a plain demand that lacks spectrum, and the moves that free it.
func MakeRoom(s *state.Reader, d *state.Demand, w *rmsa.Constraints) (p state.Placement, moves []state.Move, ok bool) {
	r := newRoom(s)
	for p = range rmsa.Crowded(s, d, w) {
		if p.Slot, ok = r.take(p.Route.Fibres(d.OneWay), p.Slot.Width, s.Graph.Grid.Slices); ok {
			return p, r.moves, true
		}
	}
	return p, nil, false
}

// EmbedByMoving returns a place for a network that lacks spectrum, and the moves that free it; or nil.
func EmbedByMoving(s *state.Reader, n *Network) (Embedding, []state.Move) {
	r, j, top := newRoom(s), newJob(s, n), s.Graph.Grid.Slices
	if !j.isRouted() || !j.hasTransponders(s) {
		return nil, nil
	}
	j.addDetours(s, nil)
	j.price(byRank)
	if n.Transparent {
		for _, ways := range j.routings(s) {
			var fibres []spectrum.Fibre
			width := 0
			for _, w := range ways {
				fibres, width = append(fibres, w.fibres()...), max(width, w.width)
			}
			if slot, ok := r.take(fibres, width, top); ok {
				return inSlot(ways, slot), r.moves
			}
		}
		return nil, nil
	}
	e := make(Embedding, len(n.Links))
	for l, ways := range j.ways {
		// A candidate that has room needs no move, so those go first.
		lacks := func(w *way) int { return -min(0, r.free.Find(w.fibres(), w.width, spectrum.FirstFit, 0)) }
		slices.SortStableFunc(ways, func(a, b *way) int { return lacks(a) - lacks(b) })
		if !slices.ContainsFunc(ways, func(w *way) bool {
			slot, ok := r.take(w.fibres(), w.width, top)
			e[l] = w.at(slot)
			return ok
		}) {
			return nil, nil
		}
	}
	return e, r.moves
}

// routings returns some ways to route a transparent network whatever the load: the cheapest, and
// the cheapest without each of its routes.
func (j *job) routings(s *state.Reader) (all [][]*way) {
	const most = 8
	p := newPicker(s.Graph)
	add := func(ways [][]*way) {
		p.steps = onlinePatience
		if found := p.pick(ways, unbounded); found != nil && !slices.ContainsFunc(all, func(old []*way) bool { return slices.Equal(old, found) }) {
			all = append(all, slices.Clone(found))
		}
	}
	add(j.ways)
	for l := 0; len(all) > 0 && l < min(len(j.ways), most); l++ {
		ways := slices.Clone(j.ways)
		ways[l] = slices.DeleteFunc(slices.Clone(ways[l]), func(w *way) bool { return w == all[0][l] })
		add(ways)
	}
	return all
}

// take holds a slot on some fibres: the one that the fewest moves free, and of those the lowest.
func (r *room) take(fibres []spectrum.Fibre, width, top int) (spectrum.Slot, bool) {
	along := r.blocksAlong(fibres)
	type window struct {
		spectrum.Slot
		holders    []*block
		lightpaths int
	}
	var windows []window
	for first := 0; first+width <= top; first++ {
		w := window{Slot: spectrum.Slot{First: first, Width: width}}
		for _, b := range along {
			if b.To.Overlaps(w.Slot) {
				w.holders, w.lightpaths = append(w.holders, b), w.lightpaths+b.lightpaths
			}
		}
		if w.lightpaths <= r.budget {
			windows = append(windows, w)
		}
	}
	slices.SortStableFunc(windows, func(a, b window) int { return a.lightpaths - b.lightpaths })
	for _, w := range windows {
		var targets []spectrum.Slot
		for _, b := range w.holders {
			to, found := r.hitlessSlot(b, w.Slot)
			if !found {
				break
			}
			r.free.Release(b.fibres, b.To)
			r.free.Take(b.fibres, to)
			targets = append(targets, to)
		}
		if len(targets) == len(w.holders) && r.free.IsFree(fibres, w.Slot) {
			for i, b := range w.holders {
				b.To, b.moved = targets[i], true
				r.moves = append(r.moves, b.Move)
			}
			r.budget -= w.lightpaths
			r.free.Take(fibres, w.Slot)
			return w.Slot, true
		}
		for i, to := range slices.Backward(targets) {
			r.free.Release(w.holders[i].fibres, to)
			r.free.Take(w.holders[i].fibres, w.holders[i].To)
		}
	}
	return spectrum.Slot{}, false
}

// hitlessSlot returns where a block can go without losing light, to be clear of a slot.
func (r *room) hitlessSlot(b *block, wanted spectrum.Slot) (spectrum.Slot, bool) {
	width := b.To.Width
	if r.shift && b.Lightpath != Whole {
		// By push-pull, across free slices to just beside the slot.
		below := spectrum.Slot{First: wanted.First - width, Width: b.To.First - wanted.First + width}
		if r.free.IsFree(b.fibres, below) {
			return spectrum.Slot{First: below.First, Width: width}, true
		}
		above := spectrum.Slot{First: b.To.End(), Width: wanted.End() + width - b.To.End()}
		return spectrum.Slot{First: wanted.End(), Width: width}, r.free.IsFree(b.fibres, above)
	}
	return clearOf(r.free, b.fibres, width, wanted)
}

// clearOf returns the lowest slot that is free on some fibres and does not overlap another.
func clearOf(free *spectrum.Map, fibres []spectrum.Fibre, width int, other spectrum.Slot) (spectrum.Slot, bool) {
	for gap := range free.Gaps(fibres...) {
		slot := spectrum.Slot{First: gap.First, Width: width}
		if slot.Overlaps(other) {
			slot.First = other.End()
		}
		if slot.End() <= gap.End() {
			return slot, true
		}
	}
	return spectrum.Slot{}, false
}
