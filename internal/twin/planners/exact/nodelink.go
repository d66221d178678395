package exact

import (
	"context"
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/milp"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/topology"
)

// NodeLink serves all demands, which must be Required, over any routes or trees. It is NA-RMSA,
// eqs. 5 to 10, for a demand with one destination, and P2MP-RMSA, eqs. 11 to 18, for one with
// several. Its goals are any of Links, Cost, Trees and Slices.
func NodeLink(ctx context.Context, p *Problem, o Options) (*Result, error) {
	form := newNodeLink(p)
	for i := range p.Demands {
		if o.Timer.IsUp() {
			return nil, OutOfTime(o.Timer)
		}
		if err := form.checkAlone(&p.Demands[i]); err != nil {
			return nil, err
		}
	}
	return (&search{Problem: p, Options: o, ctx: ctx, form: form}).run()
}

type nodeLink struct {
	*Problem
	leaving [][]spectrum.Fibre // by node, over links that are up
	// nearest has the shortest ways from each node that has been asked for.
	nearest map[topology.Node]*ways
}

func newNodeLink(p *Problem) *nodeLink {
	n := &nodeLink{p, make([][]spectrum.Fibre, len(p.Graph.Nodes)), map[topology.Node]*ways{}}
	for f := range p.Graph.FibreCount() {
		if from, _ := p.Graph.Ends(f); !p.Down[topology.LinkOf(f)] {
			n.leaving[from] = append(n.leaving[from], f)
		}
	}
	return n
}

func (n *nodeLink) distances(from topology.Node) []int64 {
	if n.nearest[from] == nil {
		n.nearest[from] = n.shortest(from, func(spectrum.Fibre) bool { return true })
	}
	return n.nearest[from].metres
}

// checkAlone refuses a demand that no design can serve, whatever the others do.
func (n *nodeLink) checkAlone(d *Demand) error {
	for _, to := range d.To {
		metres, from, name := n.distances(d.From)[to], n.Graph.Name(d.From), n.Graph.Name(to)
		reaching := slices.DeleteFunc(slices.Clone(d.Options), func(o Option) bool { return o.ReachMetres < metres })
		switch width := least(reaching, func(o Option) int { return o.Width }); {
		case metres == unreached:
			return events.Refusedf(events.ReasonNoRoute, "demand %s: no route leads from %s to %s", d.ID, from, name)
		case len(reaching) == 0:
			return events.Refusedf(events.ReasonReach, "demand %s: the shortest route from %s to %s is %.10g km long, and no mode carries it so far",
				d.ID, from, name, float64(metres)/1000)
		case width > n.Graph.Grid.Slices:
			return events.Refusedf(events.ReasonSpectrum, "demand %s needs %d slices, and the grid has %d", d.ID, width, n.Graph.Grid.Slices)
		}
	}
	return nil
}

// worthwhile returns the options that no other beats or equals in width, reach and price.
func worthwhile(options []Option) (kept []Option) {
	for _, o := range options {
		if !slices.ContainsFunc(kept, func(k Option) bool { return k.covers(o) }) {
			kept = append(slices.DeleteFunc(kept, o.covers), o)
		}
	}
	return kept
}

func (o Option) covers(other Option) bool {
	return o.Width <= other.Width && o.ReachMetres >= other.ReachMetres && o.Price <= other.Price
}

// trim takes the most efficient option that reaches, and is no wider and no dearer.
func (n *nodeLink) trim(d *Demand, l Light) Light {
	metres := map[topology.Node]int64{}
	needed := Option{Width: l.Width, Price: l.Price}
	for _, f := range l.Fibres {
		from, to := n.Graph.Ends(f)
		metres[to] = metres[from] + n.Graph.Metres(f)
		needed.ReachMetres = max(needed.ReachMetres, metres[to])
	}
	for _, o := range d.Options {
		if o.covers(needed) {
			l.Option = o
			break
		}
	}
	return l
}

// arcs returns the fibres that can lie on a way to one destination within an option's reach.
func (n *nodeLink) arcs(d *Demand, to topology.Node, o Option) (arcs []spectrum.Fibre) {
	before, after := n.distances(d.From), n.distances(to)
	for from, leaving := range n.leaving {
		for _, f := range leaving {
			_, next := n.Graph.Ends(f)
			isOnward := topology.Node(from) != to && next != d.From && before[from] != unreached
			if isOnward && d.MayCross(f) && before[from]+n.Graph.Metres(f)+after[next] <= o.ReachMetres {
				arcs = append(arcs, f)
			}
		}
	}
	return arcs
}

// slots returns how many slots of a width the program has for a demand.
func (b *builder) slots(width int) int {
	if count := max(0, b.horizon-width+1); !b.isPooled || count == 0 {
		return count
	}
	return 1
}

func (n *nodeLink) size(b *builder) (size milp.Size) {
	for i := 0; i < len(n.Demands) && !b.isLate(); i++ {
		d := &n.Demands[i]
		for _, o := range worthwhile(d.Options) {
			slots, flows, all := b.slots(o.Width), 0, map[spectrum.Fibre]bool{}
			for _, to := range d.To {
				for _, f := range n.arcs(d, to, o) {
					flows, all[f] = flows+1, true
				}
			}
			size.Variables += slots * (flows + len(d.To))
			size.Constraints += slots * min(2*flows, len(d.To)*(len(n.leaving)+1))
			size.Nonzeros += slots * (4*flows + 6*len(d.To) + len(all)*(1+len(b.rows(d, 0))*b.span(o.Width)))
			if len(d.To) > 1 {
				size.Variables += slots * (len(all) + 1)
				size.Constraints += slots * (flows + len(d.To))
				size.Nonzeros += slots * 2 * (flows + len(d.To))
			}
		}
		size.Constraints += len(d.To) * (1 + len(n.Graph.Links))
		size.Nonzeros += len(d.To) * len(n.Graph.Links)
	}
	return size
}

func (n *nodeLink) state(b *builder) func(milp.Values) Allocation {
	trees := make([][]*treeVars, len(n.Demands))
	for i := 0; i < len(n.Demands) && !b.isLate(); i++ {
		trees[i] = n.stateDemand(b, &n.Demands[i], b.atStart(i))
	}
	return func(values milp.Values) Allocation {
		a := make(Allocation, len(n.Demands))
		for i := range a {
			for _, t := range trees[i] {
				if l, lit := n.read(&n.Demands[i], t, values); lit {
					a[i] = append(a[i], l)
				}
			}
		}
		return a
	}
}

// read takes the shortest ways within the fibres that an answer holds. That removes the cycles
// that the program allows, and makes a tree of branches that meet again.
func (n *nodeLink) read(d *Demand, t *treeVars, values milp.Values) (Light, bool) {
	var drops []topology.Node
	for _, to := range d.To {
		if y, possible := t.drops[to]; possible && values.IsSet(y) {
			drops = append(drops, to)
		}
	}
	if drops == nil {
		return Light{}, false
	}
	l := n.shortest(d.From, func(f spectrum.Fibre) bool {
		x, possible := t.holds[f]
		return possible && values.IsSet(x)
	}).tree(n.Graph, drops, t.option)
	l.First = t.first
	return l, len(l.Drops) > 0
}
