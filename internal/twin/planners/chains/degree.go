package chains

import (
	"flextwin/events"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// Aggregation sets one domain's aggregate beside the domain (Yan et al. 2020, section III-C).
type Aggregation struct {
	Domain string `json:"domain"`
	// Nodes and Links count the domain's own.
	Nodes int `json:"nodes"`
	Links int `json:"links"`
	// The aggregate's nodes are the border nodes, and those that stand for a function's hosts.
	BorderNodes     int `json:"border_nodes"`
	FunctionNodes   int `json:"function_nodes"`
	AggregatedLinks int `json:"aggregated_links"`
	// The degrees are the aggregate's size over the domain's. LinkDegree is nil where that has no link.
	NodeDegree float64  `json:"node_degree"`
	LinkDegree *float64 `json:"link_degree"`
}

// Degrees returns how far each domain is compressed (section III-C). Two functions have an
// aggregated link between them where one follows the other in any of the chains.
func Degrees(s *state.Reader, chains [][]events.Stage) []Aggregation {
	a, follow := aggregateOf(s), map[[2]string]bool{}
	for _, chain := range chains {
		for i := 1; i < len(chain); i++ {
			f, g := chain[i-1].Function, chain[i].Function
			follow[[2]string{min(f, g), max(f, g)}] = true
		}
	}
	all, anchors := make([]Aggregation, len(a.Domains)), make([]map[string]int, len(a.Domains)) // by domain and function
	for i, d := range a.Domains {
		all[i].Domain, all[i].BorderNodes, anchors[i] = d.Name, len(a.bordersOf[i]), map[string]int{}
	}
	for n := range topology.Node(len(s.Graph.Nodes)) {
		all[a.Of(n)].Nodes++
	}
	for l := range topology.Link(len(s.Graph.Links)) {
		if x, y := s.Graph.LinkEnds(l); a.Of(x) == a.Of(y) {
			all[a.Of(x)].Links++
		}
	}
	for function, hosts := range a.offers {
		for _, nodes := range a.anchors(hosts, s.Policy.Chains.Aggregation) {
			anchors[a.Of(nodes[0])][function]++
		}
	}
	for i := range all {
		all[i].count(anchors[i], follow)
	}
	return all
}

// count works out the aggregate from how many nodes stand for each function.
func (d *Aggregation) count(anchors map[string]int, follow map[[2]string]bool) {
	for _, count := range anchors {
		d.FunctionNodes += count
	}
	d.AggregatedLinks = pairs(d.BorderNodes) + d.BorderNodes*d.FunctionNodes // eqs. 1 and 2
	for pair := range follow {
		if pair[0] == pair[1] {
			d.AggregatedLinks += pairs(anchors[pair[0]])
		} else {
			d.AggregatedLinks += anchors[pair[0]] * anchors[pair[1]]
		}
	}
	d.NodeDegree = float64(d.BorderNodes+d.FunctionNodes) / float64(d.Nodes) // eq. 4
	if d.Links > 0 {
		d.LinkDegree = new(float64(d.AggregatedLinks) / float64(d.Links)) // eq. 5
	}
}

func pairs(n int) int { return n * (n - 1) / 2 }
