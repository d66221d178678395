package topology

import (
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/spectrum"
)

// tree is what a light-tree has beside its fibres.
type tree struct {
	drops    []Node
	branches []Route // from the root to each drop
}

// Tree returns a light-tree as a Route, whose length is that of its longest branch. The first fibre
// leaves the root, and each other leaves a node that is reached already. drops is the nodes that
// receive the signal: every leaf, and any on the way.
func (g *Graph) Tree(forward []spectrum.Fibre, drops []Node) (*Route, error) {
	if len(forward) == 0 || len(drops) == 0 {
		return nil, events.Invalidf("a light-tree has at least one link and one drop")
	}
	// reached gives each node the index of the fibre that leads to it, and arrivals tells of each fibre.
	type arrival struct {
		before, hops int32
		isLeaf       bool
	}
	const atRoot = -1
	root, _ := g.Ends(forward[0])
	reached, arrivals := map[Node]int32{root: atRoot}, make([]arrival, 0, 16)
	for i, f := range forward {
		from, to := g.Ends(f)
		before, known := reached[from]
		if _, again := reached[to]; again {
			return nil, events.Invalidf("the light-tree reaches %q twice", g.Name(to))
		} else if !known {
			return nil, events.Invalidf("the light-tree leaves %q before it has reached it", g.Name(from))
		}
		a := arrival{before, 1, true}
		if before != atRoot {
			a.hops, arrivals[before].isLeaf = arrivals[before].hops+1, false
		}
		reached[to], arrivals = int32(i), append(arrivals, a)
	}
	r, way := g.route(forward), make([]spectrum.Fibre, 0, 16)
	r.metres, r.tree = 0, &tree{slices.Clone(drops), make([]Route, len(drops))}
	for i, drop := range drops {
		last, known := reached[drop]
		if !known || last == atRoot || slices.Contains(drops[:i], drop) {
			return nil, events.Invalidf("the light-tree cannot drop at %q", g.Name(drop))
		}
		way = slices.Grow(way[:0], int(arrivals[last].hops))[:arrivals[last].hops]
		for at := last; at != atRoot; at = arrivals[at].before {
			way[arrivals[at].hops-1] = forward[at]
		}
		r.tree.branches[i], arrivals[last].isLeaf = g.route(way), false
		r.metres = max(r.metres, r.tree.branches[i].metres)
	}
	if i := slices.IndexFunc(arrivals, func(a arrival) bool { return a.isLeaf }); i >= 0 {
		_, leaf := g.Ends(forward[i])
		return nil, events.Invalidf("the light-tree ends at %q and does not drop there", g.Name(leaf))
	}
	return &r, nil
}

// IsTree reports whether the route was made by Tree.
func (r *Route) IsTree() bool { return r.tree != nil }

// Drops returns the nodes at which a light-tree is received, and nil for any other route.
func (r *Route) Drops() []Node {
	if r.tree == nil {
		return nil
	}
	return r.tree.drops
}

// Branches returns a light-tree's route to each of its drops, and nil for any other route.
func (r *Route) Branches() []Route {
	if r.tree == nil {
		return nil
	}
	return r.tree.branches
}
