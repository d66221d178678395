package exact

import (
	"cmp"
	"math"
	"slices"

	"flextwin/internal/twin/topology"
)

// Goal is a measure of an allocation.
type Goal string

// The goals. The first two are to be as large as can be, and the others as small.
const (
	Served  Goal = "served"  // demands that are served
	Gbps    Goal = "gbps"    // their rates: eq. 1
	Slices  Goal = "slices"  // slices that are held, over all fibres
	Highest Goal = "highest" // slices from the grid's start through the highest that is held
	Links   Goal = "links"   // links that carry light: eq. 5
	Trees   Goal = "trees"   // lightpaths and light-trees: the second term of eq. 11
	Cost    Goal = "cost"    // the price of links, nodes and transponders
)

// sign turns a goal's value into a cost, which is to be small, and back.
func (g Goal) sign(x float64) float64 {
	if (g == Served || g == Gbps) && x != 0 {
		return -x
	}
	return x
}

// Measure returns the value of a goal.
func (p *Problem) Measure(g Goal, a Allocation) float64 {
	sum := p.Fixed.Values[g]
	for i, lights := range a {
		switch d := &p.Demands[i]; {
		case len(lights) == 0:
		case g == Served:
			sum++
		case g == Gbps:
			sum += d.Gbps
		case g == Slices:
			sum += float64(d.footprint(lights...))
		case g == Highest:
			sum = max(sum, float64(highest(lights)))
		case g == Trees:
			sum += float64(len(lights))
		case g == Cost:
			sum += price(lights)
		}
	}
	if g == Links || g == Cost {
		sum += p.plant(g, p.Built(a))
	}
	return math.Round(sum*1e6) / 1e6 // so that the order of a sum does not show
}

// plant counts the links that are built, or prices them with their nodes.
func (p *Problem) plant(g Goal, built []bool) (sum float64) {
	linked := map[string]bool{}
	for i, l := range p.Graph.Links {
		if built[i] && g == Links {
			sum++
		} else if built[i] {
			sum, linked[l.A], linked[l.B] = sum+p.LinkPrices[i], true, true
		}
	}
	return sum + p.NodePrice*float64(len(linked))
}

// Built marks the links that an allocation or a fixed lightpath crosses.
func (p *Problem) Built(a Allocation) []bool {
	built := make([]bool, len(p.Graph.Links))
	copy(built, p.Fixed.Links)
	for _, lights := range a {
		for _, l := range lights {
			for _, f := range l.Fibres {
				built[topology.LinkOf(f)] = true
			}
		}
	}
	return built
}

func (p *Problem) cost(g Goal, a Allocation) float64 {
	if a == nil {
		return math.Inf(1)
	}
	return g.sign(p.Measure(g, a))
}

// slack is what two sums of the same prices or rates may differ by.
const slack = 1e-5

// isBetter compares two allocations goal by goal. Any is better than nil.
func (p *Problem) isBetter(a, than Allocation) bool {
	for _, g := range p.Goals {
		if x, y := p.cost(g, a), p.cost(g, than); math.Abs(x-y) > slack {
			return x < y
		}
	}
	return false
}

// floor returns a cost that no allocation beats, from what each demand needs by itself. If all is
// set, every demand that has a route must be served.
func (p *Problem) floor(g Goal, all bool) float64 {
	sum := g.sign(p.Fixed.Values[g])
	for i := range p.Demands {
		d := &p.Demands[i]
		servable := d.Required || len(d.Routes) > 0
		switch needed := d.Required || all && servable; {
		case g == Served && servable:
			sum--
		case g == Gbps && servable:
			sum -= d.Gbps
		case !needed:
		case g == Trees:
			sum++
		case g == Cost:
			sum += float64(1+len(d.To)) * least(d.Options, func(o Option) float64 { return o.Price })
		case g == Slices:
			sum += float64(least(d.Routes, func(l Light) int { return d.footprint(l) }))
		case g == Highest:
			sum = max(sum, float64(least(d.Routes, func(l Light) int { return l.Width })))
		}
	}
	switch kept := p.Built(nil); g {
	case Links:
		sum += p.plant(g, kept) + float64(p.missingLinks())
	case Cost:
		sum += p.plant(g, kept) + float64(p.missingLinks())*slices.Min(p.LinkPrices)
	}
	return sum
}

// least returns the smallest measure of some things, or 0 if there are none.
func least[T any, N cmp.Ordered](things []T, measure func(T) N) (smallest N) {
	for i, thing := range things {
		if x := measure(thing); i == 0 || x < smallest {
			smallest = x
		}
	}
	return smallest
}

// missingLinks counts how many links it takes at least, beside the fixed ones, to join the ends
// of every demand.
func (p *Problem) missingLinks() (count int) {
	group := make([]topology.Node, len(p.Graph.Nodes))
	for n := range group {
		group[n] = topology.Node(n)
	}
	root := func(n topology.Node) topology.Node {
		for group[n] != n {
			group[n], n = group[group[n]], group[group[n]]
		}
		return n
	}
	join := func(a, b topology.Node) bool {
		a, b = root(a), root(b)
		group[a] = b
		return a != b
	}
	for l, kept := range p.Fixed.Links {
		if kept {
			join(p.Graph.LinkEnds(topology.Link(l)))
		}
	}
	for _, d := range p.Demands {
		for _, to := range d.To {
			if join(d.From, to) {
				count++
			}
		}
	}
	return count
}
