package kernel

import (
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/planners/chains"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// placeChain finds a service function path, through the given hosts if there are any.
func placeChain(s *state.Reader, a *resolvedRequest, hosts []topology.Node) offer {
	path, refusal := chains.Place(s, chains.Request{Demand: a.demand, Stages: a.Chain, Hosts: hosts, Seed: a.constraints.Seed})
	if refusal != nil {
		return offer{reason: refusal.Reason, detail: refusal.Detail}
	}
	claims := make([]events.Claim, len(a.Chain))
	for i, stage := range a.Chain {
		claims[i] = state.FunctionClaim(stage, s.Graph.Name(path.Hosts[i]))
	}
	return offer{Arrangement: s.Arrange(a.ID, events.Segments, path.Segments, claims...), notes: []string{path.Note}}
}

// restoreChain changes as little as will do. A function that moves loses what it knows of the
// traffic, so that comes last.
func restoreChain(s *state.Reader, svc *state.Service, a *resolvedRequest) offer {
	if !isCutAtBorder(svc) {
		if o := rerouteDark(s, svc, a); o.reason == "" {
			o.notes = []string{"Only the segments that were cut took other routes."}
			return o
		}
	}
	without := state.Begin(s)
	without.Release(without.Service(svc.ID))
	var hosts []topology.Node
	for _, c := range svc.Claims {
		host, _ := s.Graph.NodeByName(c.At)
		hosts = append(hosts, host)
	}
	if len(hosts) == len(a.Chain) {
		if o := placeChain(without.Reader, a, hosts); o.reason == "" {
			o.notes = append(o.notes, "Its functions stayed where they were.")
			return o
		}
	}
	o := placeChain(without.Reader, a, nil)
	o.notes = append(o.notes, "No path was left through the nodes that ran its functions.")
	return o
}

// isCutAtBorder reports whether a segment between two domains is dark. No domain can restore that alone.
func isCutAtBorder(svc *state.Service) bool {
	return slices.ContainsFunc(svc.Lightpaths, func(lp state.Lightpath) bool { return !lp.Lit && lp.Route.Crosses() })
}
