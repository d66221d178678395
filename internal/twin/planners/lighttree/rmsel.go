package lighttree

import (
	"iter"
	"slices"

	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// The coefficients of Table V, line 12, for which the paper gives no values. They are in hops: a
// destination that is passed saves at least one, a wider mode costs on every link of the tree, and
// the free slots only settle ties.
const (
	costNewTree     = 1000.0 // cn
	costNewMode     = 10.0   // cm
	costHop         = 1.0    // ch
	gainDestination = 1.0    // ct
	gainWholeGrid   = 0.5    // cs times the grid's slices
)

// graft is a way to reach one more destination.
type graft struct {
	to topology.Node
	// onto is nil for a new tree.
	onto *tree
	// shoot is the fibres that the tree gains, and modes and slot are what it has then.
	shoot []spectrum.Fibre
	modes []int
	slot  spectrum.Slot
	cost  float64
}

// cheapest is RMSel, Table V. It returns nil if no tree can reach the destination.
func (f *forest) cheapest(to topology.Node) (best *graft) {
	consider := func(t *tree) {
		for path := range f.paths(to) {
			if g := f.graft(t, path, to); g != nil && (best == nil || g.cost < best.cost) {
				best = g
			}
		}
	}
	for _, t := range f.trees {
		if !f.request.Separate {
			consider(t)
		}
	}
	if best == nil && f.room > 0 { // any graft is cheaper than a new tree
		consider(nil)
	}
	return best
}

// paths is kSP(G, o, t).
func (f *forest) paths(to topology.Node) iter.Seq[*topology.Route] {
	return new(rmsa.Constraints).Candidates(f.state, &state.Demand{From: f.request.From, To: to})
}

// graft is lines 5 to 12: it merges a path into a tree, or if that is nil makes it one. It returns
// nil if no mode reaches, or no slot is free.
func (f *forest) graft(t *tree, path *topology.Route, to topology.Node) *graft {
	g := graft{to: to, onto: t, shoot: path.Forward()}
	var held []spectrum.Fibre
	if t == nil {
		g.modes, g.cost = f.reaching(f.modes, path), costNewTree
	} else {
		var branch *topology.Route
		g.shoot, branch = f.merge(t, path)
		g.modes, held = f.reaching(t.modes, branch), t.fibres
	}
	if len(g.modes) == 0 {
		return nil
	}
	if t != nil && g.modes[0] != t.modes[0] {
		g.cost += costNewMode
	}

	var room [64]spectrum.Fibre
	fibres, slots := f.withFibres(append(room[:0], held...), g.shoot), 0
	if t != nil && t.isLit {
		g.slot = t.slot
		if !f.spectrum.IsFree(fibres[len(held):], t.slot) {
			return nil
		}
	} else if g.slot, slots = f.freeSlots(t, fibres, f.width(g.modes[0])); slots == 0 {
		return nil
	}

	passed := 0
	for _, fibre := range g.shoot {
		if _, n := f.state.Graph.Ends(fibre); n != to && !f.request.Separate && slices.Contains(f.left, n) {
			passed++
		}
	}
	// Each product is rounded on its own, or a processor that fuses them would break ties another way.
	g.cost += float64(costHop*float64(len(g.shoot))) - float64(gainDestination*float64(passed)) -
		gainWholeGrid*float64(slots)/float64(f.state.Graph.Grid.Slices)
	return new(g)
}

// merge returns the part of a path after the last node that it shares with a tree, and the way from
// the root along the tree and then that part. The paper's plain union may hold a ring.
func (f *forest) merge(t *tree, path *topology.Route) (shoot []spectrum.Fibre, branch *topology.Route) {
	g, forward := f.state.Graph, path.Forward()
	fork, last := len(forward), -1
	for ; fork > 0; fork-- {
		_, n := g.Ends(forward[fork-1])
		if last = f.arrival(t.forward, n); last >= 0 {
			break
		}
	}
	var room [32]spectrum.Fibre
	way := room[:0]
	for last >= 0 {
		way = append(way, t.forward[last])
		from, _ := g.Ends(t.forward[last])
		last = f.arrival(t.forward[:last], from)
	}
	slices.Reverse(way)
	if slices.Equal(way, forward[:fork]) {
		return forward[fork:], path
	}
	return forward[fork:], g.RouteOver(append(way, forward[fork:]...))
}

// reaching is findMF: it returns those of some modes that reach along a branch.
func (f *forest) reaching(modes []int, branch *topology.Route) []int {
	fails := func(mode int) bool {
		return mode != state.NoMode && !f.state.ModeReaches(&f.request.Demand, mode, branch)
	}
	for len(modes) > 0 && fails(modes[0]) {
		modes = modes[1:]
	}
	if slices.ContainsFunc(modes, fails) {
		return slices.DeleteFunc(slices.Clone(modes), fails)
	}
	return modes
}

// freeSlots is computeAvailableSlots: the lowest slot that a tree could have on some fibres, and
// how many there are.
func (f *forest) freeSlots(t *tree, fibres []spectrum.Fibre, width int) (lowest spectrum.Slot, count int) {
	if t != nil {
		f.spectrum.Release(t.fibres, t.slot)
		defer f.spectrum.Take(t.fibres, t.slot)
	}
	for gap := range f.spectrum.Gaps(fibres...) {
		if gap.Width >= width && count == 0 {
			lowest = spectrum.Slot{First: gap.First, Width: width}
		}
		count += max(0, gap.Width-width+1)
	}
	return lowest, count
}
