package chains

import (
	"slices"

	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// aggregate is the network as SOTA shows it (section III): the border nodes, the links between
// domains, and who offers which function. It holds only what no request changes, so states and
// goroutines share it. The routes behind its links are those that the state keeps.
type aggregate struct {
	*topology.Partition
	borders   []*vertex
	bordersOf [][]*vertex // by domain
	// crossings has the links between two border nodes of different domains, the shortest first.
	crossings map[[2]topology.Node][]topology.Route
	// offers has the nodes that offer each function, in order.
	offers map[string][]topology.Node
}

// vertex is an aggregated node: a border node, the hosts of one function in one domain, or an end
// of a request.
type vertex struct {
	domain topology.Domain
	nodes  []topology.Node // the paper's map(v)
	border int             // its index in aggregate.borders
	abroad []*vertex       // a border node's neighbours in other domains
}

const notBorder = -1

func aggregateOf(s *state.Reader) *aggregate {
	type key struct{}
	return state.Derived(s, key{}, func() *aggregate { return newAggregate(s.Graph) })
}

func newAggregate(g *topology.Graph) *aggregate {
	a := &aggregate{
		Partition: &g.Partition, bordersOf: make([][]*vertex, len(g.Partition.Domains)),
		crossings: map[[2]topology.Node][]topology.Route{}, offers: map[string][]topology.Node{},
	}
	vertices := make([]*vertex, len(g.Nodes))
	for n := range topology.Node(len(g.Nodes)) {
		for function := range g.Nodes[n].Functions {
			a.offers[function] = append(a.offers[function], n)
		}
		if a.IsBorder(n) {
			v := &vertex{domain: a.Of(n), nodes: []topology.Node{n}, border: len(a.borders)}
			vertices[n], a.borders, a.bordersOf[v.domain] = v, append(a.borders, v), append(a.bordersOf[v.domain], v)
		}
	}
	for l := range topology.Link(len(g.Links)) {
		x, y := g.LinkEnds(l)
		for _, pair := range [...][2]topology.Node{{x, y}, {y, x}} {
			if a.Of(x) == a.Of(y) || a.crossings[pair] != nil {
				continue
			}
			vertices[pair[0]].abroad = append(vertices[pair[0]].abroad, vertices[pair[1]])
			for fibre := range slices.Chunk(g.Between(pair[0], pair[1]), 1) {
				a.crossings[pair] = append(a.crossings[pair], *g.RouteOver(fibre))
			}
		}
	}
	return a
}

// vertex returns the aggregated node for some nodes of one domain. An end of a request gets one too:
// in the paper it is always a border node, and here it may be any.
func (a *aggregate) vertex(nodes ...topology.Node) *vertex {
	return &vertex{domain: a.Of(nodes[0]), nodes: nodes, border: notBorder}
}

// anchors is node aggregation (section III-A): it returns the hosts behind each aggregated node.
func (a *aggregate) anchors(hosts []topology.Node, by state.ChainAggregation) [][]topology.Node {
	if by == state.ByNode {
		return slices.Collect(slices.Chunk(hosts, 1))
	}
	groups := make([][]topology.Node, len(a.Domains))
	for _, n := range hosts {
		groups[a.Of(n)] = append(groups[a.Of(n)], n)
	}
	return slices.DeleteFunc(groups, func(nodes []topology.Node) bool { return nodes == nil })
}

// routes returns the links that join two border nodes of different domains. For two nodes of one
// domain it is nil, which leaves a segment to the policy's candidates; those stay inside.
func (a *aggregate) routes(from, to topology.Node) []topology.Route {
	if a.Of(from) == a.Of(to) {
		return nil
	}
	return a.crossings[[2]topology.Node{from, to}]
}
