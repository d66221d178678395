// Package lighttree serves one multicast demand with light-trees, after Velasco et al. 2017,
// section III-C and Tables IV and V.
//
// A tree has one slot and one mode, which its longest branch sets. Where no one tree can reach all
// destinations, there are several. Nothing here changes the state.
package lighttree

import (
	"cmp"
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// Request is a multicast demand. Its Demand gives the source, the size and the direction.
type Request struct {
	state.Demand
	// Destinations has no node twice, and not the source.
	Destinations []topology.Node
	// NewTrees is how many may be lit: each takes a transponder at the source.
	NewTrees int
	// Separate gives each destination a tree of its own, which is a plain lightpath.
	Separate bool
	// Seed decides a random fit.
	Seed uint32
}

// Refusal says why a destination cannot be served.
type Refusal struct {
	Destination topology.Node
	Reason      events.Reason
}

// Place is Table IV. It returns trees that drop at each destination once.
func Place(s *state.Reader, r *Request) ([]state.Placement, *Refusal) { return Extend(s, r, nil) }

// Extend is Place for a service that has some trees already, which are lit in the state
// and serve other destinations. They may grow, but keep their slot and mode, so that no one who
// receives them notices. They come first in the result, in the same order.
func Extend(s *state.Reader, r *Request, lit []state.Placement) ([]state.Placement, *Refusal) {
	f := newForest(s, r, lit)
	for len(f.left) > 0 {
		// Lines 5 to 9: the dearest destination goes first, as the others may then lie on its way.
		var dearest *graft
		for _, to := range f.left {
			if g := f.cheapest(to); g != nil && (dearest == nil || g.cost > dearest.cost) {
				dearest = g
			}
		}
		if dearest == nil {
			return nil, &Refusal{f.left[0], f.obstacle(f.left[0])}
		}
		f.add(dearest)
	}
	return f.placements(lit)
}

// Prune returns a tree without some drops and the links that led only there, or nil if none is left.
func Prune(g *topology.Graph, tree *topology.Route, leaving ...topology.Node) *topology.Route {
	var drops []topology.Node
	needed := map[spectrum.Fibre]bool{}
	for i, drop := range tree.Drops() {
		if !slices.Contains(leaving, drop) {
			drops = append(drops, drop)
			for _, f := range tree.Branches()[i].Forward() {
				needed[f] = true
			}
		}
	}
	if drops == nil {
		return nil
	}
	return mustTree(g, slices.DeleteFunc(slices.Clone(tree.Forward()), func(f spectrum.Fibre) bool { return !needed[f] }), drops)
}

func mustTree(g *topology.Graph, forward []spectrum.Fibre, drops []topology.Node) *topology.Route {
	tree, err := g.Tree(forward, drops)
	if err != nil {
		panic("lighttree: grafting or pruning made no tree: " + err.Error())
	}
	return tree
}

// forest is Q, the solution so far.
type forest struct {
	state   *state.Reader
	request *Request
	// modes is those that carry the rate, the narrowest first.
	modes []int
	trees []*tree
	left  []topology.Node
	// room is how many more trees there may be.
	room int
	// spectrum has a slot held for each tree. The paper chooses slots only at the end, when two
	// trees that share a link may both be left with the same one.
	spectrum *spectrum.Map
}

type tree struct {
	forward []spectrum.Fibre
	fibres  []spectrum.Fibre // on which it holds its slot
	drops   []topology.Node
	// modes is those that reach along every branch. The first is the tree's.
	modes []int
	slot  spectrum.Slot
	isLit bool
}

func newForest(s *state.Reader, r *Request, lit []state.Placement) *forest {
	f := &forest{state: s, request: r, left: slices.Clone(r.Destinations), room: r.NewTrees, spectrum: s.Spectrum.Clone()}
	if r.Slices > 0 {
		f.modes = []int{state.NoMode}
	} else {
		for i, m := range s.Graph.Modes {
			if m.Carries(r.Gbps) {
				f.modes = append(f.modes, i)
			}
		}
		slices.SortStableFunc(f.modes, func(a, b int) int { return cmp.Compare(f.width(a), f.width(b)) })
	}
	for _, p := range lit {
		f.trees = append(f.trees, &tree{
			slices.Clone(p.Route.Forward()), slices.Clone(p.Route.Fibres(r.OneWay)), slices.Clone(p.Route.Drops()), []int{p.Mode}, p.Slot, true,
		})
	}
	return f
}

func (f *forest) width(mode int) int {
	if mode == state.NoMode {
		return f.request.Slices
	}
	return f.state.Graph.Grid.Width(f.request.Gbps, f.state.Graph.Modes[mode])
}

// add is lines 11 and 12.
func (f *forest) add(g *graft) {
	t := g.onto
	if t == nil {
		t = &tree{}
		f.trees, f.room = append(f.trees, t), f.room-1
	}
	f.spectrum.Release(t.fibres, t.slot)
	t.forward, t.fibres, t.modes, t.slot = append(t.forward, g.shoot...), f.withFibres(t.fibres, g.shoot), g.modes, g.slot
	f.spectrum.Take(t.fibres, t.slot)
	f.left = slices.DeleteFunc(f.left, func(n topology.Node) bool {
		passed := n == g.to || !f.request.Separate && f.arrival(g.shoot, n) >= 0
		if passed {
			t.drops = append(t.drops, n)
		}
		return passed
	})
}

// withFibres appends the fibres on which a signal along some others holds its slot.
func (f *forest) withFibres(fibres, forward []spectrum.Fibre) []spectrum.Fibre {
	for _, fibre := range forward {
		fibres = append(fibres, fibre)
		if !f.request.OneWay {
			fibres = append(fibres, fibre^1)
		}
	}
	return fibres
}

// arrival returns the index of the fibre that ends at a node, or -1.
func (f *forest) arrival(forward []spectrum.Fibre, n topology.Node) int {
	return slices.IndexFunc(forward, func(fibre spectrum.Fibre) bool {
		_, to := f.state.Graph.Ends(fibre)
		return to == n
	})
}

// placements is line 13: each new tree takes the slot that the policy's fit prefers.
func (f *forest) placements(lit []state.Placement) ([]state.Placement, *Refusal) {
	placed := make([]state.Placement, len(f.trees))
	for i, t := range f.trees {
		if t.isLit && len(t.drops) == len(lit[i].Route.Drops()) {
			placed[i] = lit[i]
			continue
		}
		if !t.isLit {
			f.spectrum.Release(t.fibres, t.slot)
			t.slot.First = f.spectrum.Find(t.fibres, t.slot.Width, f.state.Policy.Fit, f.request.Seed)
			f.spectrum.Take(t.fibres, t.slot)
		}
		placed[i] = state.Placement{Route: mustTree(f.state.Graph, t.forward, t.drops), Slot: t.slot, Mode: t.modes[0]}
	}
	if refusal := f.harm(lit, placed); refusal != nil {
		return nil, refusal
	}
	return placed, nil
}

// harm refuses trees whose noise would push a neighbour out of reach.
func (f *forest) harm(lit, placed []state.Placement) *Refusal {
	if !f.state.Policy.CountsNeighbours() {
		return nil
	}
	trial, d := f.state.Scratch(), &f.request.Demand
	for i, p := range placed {
		if i < len(lit) {
			if p == lit[i] {
				continue
			}
			trial.Free(d, lit[i])
		}
		if drops := p.Route.Drops(); trial.CheckLight(d, p) != nil {
			return &Refusal{drops[len(drops)-1], events.ReasonReach}
		}
		trial.Hold(d, p)
	}
	return nil
}

// obstacle returns the reason that came closest to fitting, for a destination that has no graft.
func (f *forest) obstacle(to topology.Node) events.Reason {
	reason := events.ReasonNoRoute
	for path := range f.paths(to) {
		if f.graft(nil, path, to) != nil {
			return events.ReasonTransponders
		}
		if len(f.reaching(f.modes, path)) > 0 {
			reason = events.ReasonSpectrum
		} else if reason == events.ReasonNoRoute {
			reason = events.ReasonReach
		}
	}
	return reason
}
