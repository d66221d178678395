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

// No other kind can place a request in an opaque network, since their lightpaths pass nodes.
func init() {
	addKind(kind{
		rank:    rankOpaque,
		applies: func(s *state.State) bool { return s.Graph.Opaque },
		takes:   func(*state.State, *ask) bool { return true },
		lay: func(s *state.State, a *ask) (offer, error) {
			if a.Virtual != nil || len(a.Destinations)+len(a.Chain) > 0 || a.Protect {
				return offer{}, errNotInOpaque()
			}
			return layOpaque(s, a, opaque.Of(a.Priority == events.High)), nil
		},
		mend: func(s *state.State, svc *state.Service, a *ask) offer {
			without := s.Scratch()
			for i, lp := range svc.Lightpaths {
				without.Free(svc.Leg(i), lp.Placement)
			}
			return layOpaque(without, a, opaque.Restoration)
		},
	})
}

func errNotInOpaque() error {
	return events.Invalidf("an opaque network carries services from one node to another, with no protection, multicast, function chain or virtual network")
}

func layOpaque(s *state.State, a *ask, by opaque.Claimant) offer {
	var lacks []string
	placer := opaque.Placer{Passed: func(route *topology.Route, hop *state.Demand, w *rmsa.Wish, reason events.Reason) {
		lack := phrase.Obstacle(reason, rmsa.Explain(s, hop, w))
		if reason == events.ReasonTransponders {
			lack = s.LackOfAvailable(int(topology.LinkOf(w.Routes[0].Forward()[0])), by == opaque.HighPriority, 1).Error()
		}
		lacks = append(lacks, fmt.Sprintf("on %s, %s", words.RouteText(s.Graph.NodeNames(route)), lack))
	}}
	legs, reason := placer.Place(s, &a.demand, &a.wish, by)
	if reason != "" {
		return offer{reason: reason, detail: strings.Join(lacks, "; ")}
	}
	return offer{Arrangement: s.Arrange(a.ID, events.Segments, legs), notes: lacks}
}
