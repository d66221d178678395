package projections

import (
	"cmp"
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/planners/chains"
	"flextwin/internal/twin/state"
)

// FunctionReport is what the nodes' functions are used for, and how far SOTA compresses each domain.
type FunctionReport struct {
	Seq       int64                `json:"seq"`
	Functions []FunctionUse        `json:"functions"`
	Domains   []chains.Aggregation `json:"domains"`
}

// FunctionUse is one function at one node.
type FunctionUse struct {
	Function string `json:"function"`
	Node     string `json:"node"`
	Domain   string `json:"domain,omitempty"`
	Units    int    `json:"units"`
	Used     int    `json:"used"`
	// Services lists those that hold any of it, the oldest first.
	Services []string `json:"services"`
}

// Functions lists the functions by name, and each one's hosts in the network's order. The degrees of
// aggregation are those for the chains that are in service.
func Functions(s *state.Reader) *FunctionReport {
	holders := map[[2]string][]string{}
	var inService [][]events.Stage
	for _, svc := range s.ServicesWhere(func(svc *state.Service) bool { return svc.Terms != nil && svc.Terms.Chain != nil }) {
		inService = append(inService, svc.Terms.Chain)
		for _, c := range svc.Claims {
			holders[[2]string{c.Name, c.At}] = append(holders[[2]string{c.Name, c.At}], svc.ID)
		}
	}
	r := &FunctionReport{Seq: s.Seq, Functions: []FunctionUse{}, Domains: chains.Degrees(s, inService)}
	for _, node := range s.Graph.Nodes {
		for function := range node.Functions {
			units, free := s.Stock(events.Function, node.Name, function)
			services := append([]string{}, slices.Compact(holders[[2]string{function, node.Name}])...)
			r.Functions = append(r.Functions, FunctionUse{function, node.Name, node.Domain, units, units - free, services})
		}
	}
	slices.SortStableFunc(r.Functions, func(a, b FunctionUse) int { return cmp.Compare(a.Function, b.Function) })
	return r
}
