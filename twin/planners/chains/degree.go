package chains

import (
	"flextwin/events"
	"flextwin/twin/state"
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
func Degrees(s *state.State, chains [][]events.Stage) []Aggregation {
	a, follow := aggregateOf(s), map[[2]string]bool{}
	for _, chain := range chains {
		for i := 1; i < len(chain); i++ {
			f, g := chain[i-1].Function, chain[i].Function
			follow[[2]string{min(f, g), max(f, g)}] = true
		}
	}
	anchors := make([]map[string]int, len(a.domains)) // by domain and function
	for i := range anchors {
		anchors[i] = map[string]int{}
	}
	for function, hosts := range a.offers {
		for _, nodes := range a.anchors(hosts, s.Policy.Chains.Aggregation) {
			anchors[a.domainOf[nodes[0]]][function]++
		}
	}
	all := make([]Aggregation, len(a.domains))
	for i, d := range a.domains {
		borders, functions := len(d.borders), 0
		for _, count := range anchors[i] {
			functions += count
		}
		links := pairs(borders) + borders*functions // eqs. 1 and 2
		for pair := range follow {
			if pair[0] == pair[1] {
				links += pairs(anchors[i][pair[0]])
			} else {
				links += anchors[i][pair[0]] * anchors[i][pair[1]]
			}
		}
		all[i] = Aggregation{
			Domain: d.name, Nodes: len(d.nodes), Links: len(d.links), BorderNodes: borders, FunctionNodes: functions, AggregatedLinks: links,
			NodeDegree: float64(borders+functions) / float64(len(d.nodes)), // eq. 4
		}
		if len(d.links) > 0 {
			all[i].LinkDegree = new(float64(links) / float64(len(d.links))) // eq. 5
		}
	}
	return all
}

func pairs(n int) int { return n * (n - 1) / 2 }
