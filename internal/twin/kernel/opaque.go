package kernel

import (
	"fmt"
	"strings"

	"flextwin/events"
	"flextwin/internal/events/phrase"
	"flextwin/internal/twin/planners/opaque"
	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
	"flextwin/internal/words"
)

func errNotInOpaque() error {
	return events.Invalidf("an opaque network carries services from one node to another, with no protection, multicast, function chain or virtual network")
}

func placeOpaque(s *state.Reader, a *resolvedRequest, by opaque.Claimant) offer {
	var lacks []string
	placer := opaque.Placer{Passed: func(route *topology.Route, hop *state.Demand, w *rmsa.Constraints, reason events.Reason) {
		lack := phrase.Obstacle(reason, rmsa.Explain(s, hop, w))
		if reason == events.ReasonTransponders {
			lack = s.LackOfAvailable(int(topology.LinkOf(w.Routes[0].Forward()[0])), by == opaque.HighPriority, 1).Error()
		}
		lacks = append(lacks, fmt.Sprintf("on %s, %s", words.RouteText(s.Graph.NodeNames(route)), lack))
	}}
	legs, reason := placer.Place(s, &a.demand, &a.constraints, by)
	if reason != "" {
		return offer{reason: reason, detail: strings.Join(lacks, "; ")}
	}
	return offer{Arrangement: s.Arrange(a.ID, events.Segments, legs), notes: lacks}
}
