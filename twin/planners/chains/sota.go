package chains

import (
	"slices"
	"sync/atomic"

	"flextwin/twin/state"
	"flextwin/twin/topology"
)

// aggregate is the network as SOTA shows it (section III): border nodes, the links between domains,
// and the routes behind the aggregated links. It holds only what no request changes, so states and
// goroutines share it. Nodes that name no domain make up one together.
type aggregate struct {
	graph    *topology.Graph
	router   *topology.Router
	domains  []domain
	domainOf []int // by node
	place    []int // by node: its index in its domain
	borders  []*vertex
	// crossings has the links between two border nodes of different domains, the shortest first.
	crossings map[[2]topology.Node][]topology.Route
	// known has, by node and then by place, the routes inside a domain while no link is down.
	known []atomic.Pointer[[]atomic.Pointer[[]topology.Route]]
	// offers has the nodes that offer each function, in order.
	offers map[string][]topology.Node
}

type domain struct {
	name    string
	nodes   []topology.Node
	links   []topology.Link
	borders []*vertex
}

// vertex is an aggregated node: a border node, the hosts of one function in one domain, or an end
// of a request.
type vertex struct {
	domain int
	nodes  []topology.Node // the paper's map(v)
	border int             // its index in aggregate.borders
	abroad []*vertex       // a border node's neighbours in other domains
}

const notBorder = -1

// aggregateOf returns the aggregate in which each domain tries the policy's candidate routes.
func aggregateOf(s *state.State) *aggregate {
	type routing struct {
		k     int
		order topology.Order
	}
	return state.Derived(s, routing{s.Policy.K, s.Policy.Order}, func() *aggregate { return newAggregate(s.Graph, s.Policy.K, s.Policy.Order) })
}

func newAggregate(g *topology.Graph, k int, order topology.Order) *aggregate {
	a := &aggregate{
		graph: g, router: topology.NewRouter(g, k, order), crossings: map[[2]topology.Node][]topology.Route{},
		known: make([]atomic.Pointer[[]atomic.Pointer[[]topology.Route]], len(g.Nodes)), offers: map[string][]topology.Node{},
	}
	numbers := map[string]int{}
	for i, node := range g.Nodes {
		n, seen := numbers[node.Domain]
		if !seen {
			n, numbers[node.Domain] = len(a.domains), len(a.domains)
			a.domains = append(a.domains, domain{name: node.Domain})
		}
		d := &a.domains[n]
		a.domainOf, a.place, d.nodes = append(a.domainOf, n), append(a.place, len(d.nodes)), append(d.nodes, topology.Node(i))
		for function := range node.Functions {
			a.offers[function] = append(a.offers[function], topology.Node(i))
		}
	}
	a.findBorders()
	return a
}

func (a *aggregate) findBorders() {
	vertices := make([]*vertex, len(a.graph.Nodes))
	border := func(n topology.Node) *vertex {
		if vertices[n] == nil {
			v := &vertex{domain: a.domainOf[n], nodes: []topology.Node{n}, border: len(a.borders)}
			vertices[n], a.borders, a.domains[v.domain].borders = v, append(a.borders, v), append(a.domains[v.domain].borders, v)
		}
		return vertices[n]
	}
	for l := range topology.Link(len(a.graph.Links)) {
		there, _ := l.Fibres()
		x, y := a.graph.Ends(there)
		if d := a.domainOf[x]; d == a.domainOf[y] {
			a.domains[d].links = append(a.domains[d].links, l)
			continue
		}
		for _, pair := range [...][2]topology.Node{{x, y}, {y, x}} {
			if a.crossings[pair] != nil {
				continue
			}
			from := border(pair[0])
			from.abroad = append(from.abroad, border(pair[1]))
			fibres := a.graph.Between(pair[0], pair[1])
			for i := range fibres {
				a.crossings[pair] = append(a.crossings[pair], *a.graph.RouteOver(fibres[i : i+1]))
			}
		}
	}
}

// end returns the aggregated node for an end of a request. In the paper that is always a border
// node; any other is linked to its domain's aggregated nodes for as long as the request is decided.
func (a *aggregate) end(n topology.Node) *vertex {
	return &vertex{domain: a.domainOf[n], nodes: []topology.Node{n}, border: notBorder}
}

// anchors is node aggregation (section III-A): it returns the hosts behind each aggregated node.
func (a *aggregate) anchors(hosts []topology.Node, by state.ChainAggregation) [][]topology.Node {
	if by == state.ByNode {
		return slices.Collect(slices.Chunk(hosts, 1))
	}
	groups := make([][]topology.Node, len(a.domains))
	for _, n := range hosts {
		groups[a.domainOf[n]] = append(groups[a.domainOf[n]], n)
	}
	return slices.DeleteFunc(groups, func(nodes []topology.Node) bool { return nodes == nil })
}

// routes returns the candidates between two nodes of one domain, which never leave it, or else the
// links that join two border nodes. It is never nil.
func (a *aggregate) routes(s *state.State, from, to topology.Node) []topology.Route {
	if a.domainOf[from] != a.domainOf[to] {
		return a.crossings[[2]topology.Node{from, to}]
	}
	if a.known[from].Load() == nil {
		a.known[from].CompareAndSwap(nil, new(make([]atomic.Pointer[[]topology.Route], len(a.domains[a.domainOf[from]].nodes))))
	}
	kept := &(*a.known[from].Load())[a.place[to]]
	if kept.Load() == nil {
		kept.Store(new(a.search(from, to, func(topology.Link) bool { return true })))
	}
	routes := *kept.Load()
	for i := range routes {
		if _, dead := s.DeadLink(&routes[i]); dead {
			return a.search(from, to, s.IsUp)
		}
	}
	return routes
}

func (a *aggregate) search(from, to topology.Node, isUp func(topology.Link) bool) []topology.Route {
	barred := slices.Repeat([]bool{true}, len(a.graph.Links))
	for _, l := range a.domains[a.domainOf[from]].links {
		barred[l] = !isUp(l)
	}
	return append([]topology.Route{}, a.router.Avoiding(from, to, barred)...)
}
