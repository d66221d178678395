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
	root, _ := g.Ends(forward[0])
	ways, leaves := map[Node][]spectrum.Fibre{root: nil}, map[Node]bool{}
	for _, f := range forward {
		from, to := g.Ends(f)
		way, reached := ways[from]
		if _, again := ways[to]; again {
			return nil, events.Invalidf("the light-tree reaches %q twice", g.Name(to))
		} else if !reached {
			return nil, events.Invalidf("the light-tree leaves %q before it has reached it", g.Name(from))
		}
		ways[to], leaves[to], leaves[from] = append(slices.Clip(way), f), true, false
	}
	r := g.route(forward)
	r.metres, r.tree = 0, &tree{drops: slices.Clone(drops)}
	for i, drop := range drops {
		if len(ways[drop]) == 0 || slices.Contains(drops[:i], drop) {
			return nil, events.Invalidf("the light-tree cannot drop at %q", g.Name(drop))
		}
		branch := g.route(ways[drop])
		r.metres, r.tree.branches, leaves[drop] = max(r.metres, branch.metres), append(r.tree.branches, branch), false
	}
	for _, f := range forward {
		if _, to := g.Ends(f); leaves[to] {
			return nil, events.Invalidf("the light-tree ends at %q and does not drop there", g.Name(to))
		}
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
