package vnet

import (
	"iter"
	"slices"

	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
)

// searcher embeds one network at a time in a Scratch.
type searcher struct {
	trial *state.Scratch
	fit   spectrum.Fit
	seed  uint32
	// patience is how many candidates it tries for a network, or for each slot of a transparent one.
	patience int

	// only, if set, is the slot that a transparent network must have.
	only *spectrum.Slot

	picker picker
	free   [][]*way // scratch, by link
}

func newSearcher(s *state.Reader, patience int) *searcher {
	return &searcher{trial: s.Scratch(), fit: s.Policy.Fit, patience: patience, picker: newPicker(s.Graph)}
}

// embed holds a place for a network and returns it, or returns nil.
func (x *searcher) embed(j *job) Embedding {
	if !j.isRouted() || !j.hasTransponders(x.trial.Reader) {
		return nil
	}
	for len(x.free) < len(j.Links) {
		x.free = append(x.free, nil)
	}
	if j.Transparent {
		return x.embedTransparent(j)
	}
	return x.embedOpaque(j)
}

// hold holds a placement, if it is free and leaves the lit lightpaths their margin.
func (x *searcher) hold(d *state.Demand, p state.Placement) bool {
	if !x.trial.Fits(d, p) || x.trial.Policy.CountsNeighbours() && x.trial.CheckLight(d, p) != nil {
		return false
	}
	x.trial.Hold(d, p)
	return true
}

// holdAll holds all of an embedding, or none.
func (x *searcher) holdAll(n *Network, e Embedding) bool {
	for l, p := range e {
		if !x.hold(&n.Links[l], p) {
			n.Free(x.trial, e[:l])
			return false
		}
	}
	return true
}

// embedTransparent takes the narrowest slot, on the cheapest routes, and of those the fit's first.
func (x *searcher) embedTransparent(j *job) (best Embedding) {
	for _, width := range j.widths {
		bound, least := unbounded, j.least()
		for slot := range x.slots(j, width) {
			ways := x.routesAt(j, slot, bound)
			if ways == nil {
				continue
			}
			if e := inSlot(ways, slot); x.holdAll(j.Network, e) {
				j.Free(x.trial, e)
				best, bound = e, x.picker.bound
				if bound == least {
					break
				}
			}
		}
		if best != nil {
			j.Hold(x.trial, best)
			return best
		}
	}
	return nil
}

func inSlot(ways []*way, slot spectrum.Slot) Embedding {
	e := make(Embedding, len(ways))
	for l, w := range ways {
		e[l] = w.at(slot)
	}
	return e
}

// slots yields the slots of a width to try, in the order of the fit. Best and exact fit have no meaning
// for several routes at once, and go as first fit does.
func (x *searcher) slots(j *job, width int) iter.Seq[spectrum.Slot] {
	return func(yield func(spectrum.Slot) bool) {
		if x.only != nil {
			yield(*x.only)
			return
		}
		count := x.trial.Graph.Grid.Slices - width + 1
		if count > fewSlots && x.fit != spectrum.RandomFit && !x.trial.Policy.CountsNeighbours() {
			for _, first := range x.gapEnds(j, width) {
				if !yield(spectrum.Slot{First: first, Width: width}) {
					return
				}
			}
			return
		}
		for i := range count {
			switch x.fit {
			case spectrum.LastFit:
				i = count - 1 - i
			case spectrum.RandomFit:
				i = (i + int(x.seed%uint32(count))) % count
			default:
			}
			if !yield(spectrum.Slot{First: i, Width: width}) {
				return
			}
		}
	}
}

// fewSlots is how many it takes less to try than to choose among.
const fewSlots = 32

// gapEnds returns the first slices of the slots that lie at the fit's end of a gap on some candidate.
// Whatever the routes, the first slot that they share is one of those.
func (x *searcher) gapEnds(j *job, width int) (firsts []int) {
	for _, ways := range j.ways {
		before := len(firsts)
		for _, w := range ways {
			for gap := range x.trial.Spectrum.Gaps(w.fibres()...) {
				if gap.Width >= width && x.fit == spectrum.LastFit {
					firsts = append(firsts, gap.End()-width)
				} else if gap.Width >= width {
					firsts = append(firsts, gap.First)
				}
			}
		}
		if len(firsts) == before {
			return nil
		}
	}
	slices.Sort(firsts)
	if x.fit == spectrum.LastFit {
		slices.Reverse(firsts)
	}
	return slices.Compact(firsts)
}

// routesAt returns routes that have a slot free, share no link, and cost less than a bound.
func (x *searcher) routesAt(j *job, slot spectrum.Slot, bound int) []*way {
	spare, busy := bound-j.least(), uint64(0)
	if x.picker.small {
		busy = x.trial.Spectrum.BusyPairs(slot)
	}
	for l, ways := range j.ways {
		x.free[l] = x.free[l][:0]
		for _, w := range ways {
			if w.cost-ways[0].cost >= spare {
				break
			}
			if w.links&busy == 0 && w.width <= slot.Width && (x.picker.small || x.trial.Spectrum.IsFree(w.fibres(), slot)) {
				x.free[l] = append(x.free[l], w)
			}
		}
		if len(x.free[l]) == 0 {
			return nil
		}
	}
	x.picker.steps = x.patience
	return x.picker.pick(x.free[:len(j.ways)], bound)
}

// embedOpaque gives each link its cheapest candidate that has room, those with the fewest first.
// Where the links get in one another's way it goes back: to other routes, and then to other slots.
func (x *searcher) embedOpaque(j *job) Embedding {
	for l, ways := range j.ways {
		x.free[l] = x.free[l][:0]
		for _, w := range ways {
			if x.trial.Spectrum.Find(w.fibres(), w.width, spectrum.FirstFit, 0) != spectrum.None {
				x.free[l] = append(x.free[l], w)
			}
		}
		if len(x.free[l]) == 0 {
			return nil
		}
	}
	order := make([]int, len(j.Links))
	for l := range order {
		order[l] = l
	}
	slices.SortStableFunc(order, func(a, b int) int { return len(x.free[a]) - len(x.free[b]) })

	e, steps := make(Embedding, len(order)), x.patience+len(order)
	var place func(rest []int) bool
	place = func(rest []int) bool {
		if len(rest) == 0 {
			return true
		}
		l := rest[0]
		for p := range x.places(x.free[l]) {
			if steps--; steps < 0 {
				return false
			}
			if !x.hold(&j.Links[l], p) {
				continue
			}
			e[l] = p
			if place(rest[1:]) {
				return true
			}
			x.trial.Free(&j.Links[l], p)
		}
		return false
	}
	if !place(order) {
		return nil
	}
	return e
}

// places yields the fit's slot on each candidate, and then both ends of each gap on each.
func (x *searcher) places(ways []*way) iter.Seq[state.Placement] {
	free := x.trial.Spectrum
	return func(yield func(state.Placement) bool) {
		offer := func(w *way, first int) bool { return yield(w.at(spectrum.Slot{First: first, Width: w.width})) }
		for _, w := range ways {
			if first := free.Find(w.fibres(), w.width, x.fit, x.seed); first != spectrum.None && !offer(w, first) {
				return
			}
		}
		for _, w := range ways {
			tried := free.Find(w.fibres(), w.width, x.fit, x.seed)
			for gap := range free.Gaps(w.fibres()...) {
				low, high := gap.First, gap.End()-w.width
				if low <= high && low != tried && !offer(w, low) || low < high && high != tried && !offer(w, high) {
					return
				}
			}
		}
	}
}
