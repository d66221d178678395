package exact

import (
	"slices"

	"flextwin/internal/twin/milp"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/topology"
)

// The constraints here have the same whole solutions as the paper's, and a closer relaxation. Flow
// is conserved in each slot by itself, which takes the place of eqs. 7 and 13 with their factor |E|;
// eqs. 16 and 17 are stated for each destination; and a link is built wherever a demand crosses it,
// in whichever slot.

// treeVars is the variables of one demand in one slot.
type treeVars struct {
	option Option
	first  int
	// start is what the start has in this slot.
	start []Light
	lit   milp.Var                    // w_dc
	drops map[topology.Node]milp.Var  // y_dtc
	holds map[spectrum.Fibre]milp.Var // x_dec
}

// branchVars gathers, over all slots, the variables of one destination.
type branchVars struct {
	to      topology.Node
	reached milp.Expr
	crosses []milp.Expr // by link
}

func (n *nodeLink) stateDemand(b *builder, d *Demand, start []Light) (trees []*treeVars) {
	branches := make([]branchVars, len(d.To))
	for i, to := range d.To {
		branches[i] = branchVars{to: to, crosses: make([]milp.Expr, len(n.Graph.Links))}
	}
	options := worthwhile(d.Options)
	for i, o := range options {
		arcs := make([][]spectrum.Fibre, len(d.To))
		for j, to := range d.To {
			arcs[j] = n.arcs(d, to, o)
		}
		for first := range b.slots(o.Width) {
			if b.isLate() {
				return nil
			}
			t := &treeVars{option: o, first: first, drops: map[topology.Node]milp.Var{}, holds: map[spectrum.Fibre]milp.Var{}}
			for _, l := range start {
				if (b.isPooled || l.First == first) && i == slices.IndexFunc(options, func(o Option) bool { return o.covers(l.Option) }) {
					t.start = append(t.start, l)
				}
			}
			for j := range branches {
				n.stateBranch(b, d, t, &branches[j], arcs[j])
			}
			trees = append(trees, t)
		}
	}
	for _, branch := range branches {
		b.m.Equal("a destination is reached in one slot", branch.reached, 1) // eqs. 8 and 14
		b.ends[branch.to].Add(1, b.one)
		for l, crosses := range branch.crosses {
			if b.built != nil && len(crosses) > 0 {
				b.m.AtMost("a link that is crossed is built", crosses.Plus(-1, b.built[l]), 0)
			}
		}
	}
	return trees
}

// stateBranch adds the way to one destination in one slot.
func (n *nodeLink) stateBranch(b *builder, d *Demand, t *treeVars, branch *branchVars, arcs []spectrum.Fibre) {
	slot := spectrum.Slot{First: t.first, Width: t.option.Width}
	arcs = slices.DeleteFunc(slices.Clone(arcs), func(f spectrum.Fibre) bool {
		held := d.holds([]spectrum.Fibre{f})
		return b.isPooled && n.Free.Widest(held...) < slot.Width || !b.isPooled && !n.Free.IsFree(held, slot)
	})
	if len(arcs) == 0 {
		return
	}
	way := n.wayTo(t.start, branch.to)
	y := b.binary(way != nil)
	if len(t.drops) == 0 {
		t.lit = y
		if len(d.To) > 1 {
			t.lit = b.binary(t.start != nil)
		}
		b.charge(Trees, 1, t.lit)
		b.charge(Cost, t.option.Price, t.lit)
		b.ends[d.From].Add(1, t.lit)
	}
	t.drops[branch.to] = y
	if y != t.lit {
		b.m.AtMost("a slot that reaches a destination is lit", milp.Sum(y).Plus(-1, t.lit), 0) // eq. 17
	}
	b.charge(Cost, t.option.Price, y)
	branch.reached.Add(1, y)

	balance, km, total := make([]milp.Expr, len(n.leaving)), milp.Expr{}, int64(0)
	balance[d.From].Add(-1, y)
	balance[branch.to].Add(1, y)
	for _, f := range arcs {
		x := b.binary(slices.Contains(way, f)) // x_dtec
		from, to := n.Graph.Ends(f)
		balance[from].Add(1, x)
		balance[to].Add(-1, x)
		km.Add(float64(n.Graph.Metres(f))/1000, x)
		total += n.Graph.Metres(f)
		branch.crosses[topology.LinkOf(f)].Add(1, x)

		held, made := t.holds[f]
		if !made {
			held = x
			if len(d.To) > 1 {
				held = b.binary(false)
			}
			t.holds[f] = held
			b.occupy(held, d, slot, f)
		}
		if held != x {
			b.start[held] = max(b.start[held], b.start[x])
			b.m.AtMost("branches share their tree's fibres", milp.Sum(x).Plus(-1, held), 0) // eq. 16
		}
	}
	for _, e := range balance {
		if len(e) > 0 {
			b.m.Equal("light goes on from node to node", e, 0) // eqs. 6 and 12
		}
	}
	if reach := t.option.ReachMetres; reach < total {
		b.m.AtMost("a branch is within reach", km.Plus(-float64(reach)/1000, y), 0) // eqs. 9 and 15
	}
}

// wayTo returns the fibres by which some light reaches a node that it drops at, or nil.
func (n *nodeLink) wayTo(lights []Light, drop topology.Node) (way []spectrum.Fibre) {
	for _, l := range lights {
		if !slices.Contains(l.Drops, drop) {
			continue
		}
		at := drop
		for _, f := range slices.Backward(l.Fibres) {
			if from, to := n.Graph.Ends(f); to == at {
				way, at = append(way, f), from
			}
		}
	}
	return way
}
