package state

import (
	"fmt"

	"flextwin/events"
	"flextwin/internal/twin/topology"
	"flextwin/internal/words"
)

// Destinations returns the nodes that a multicast request names, which the network must have.
func (s *Reader) Destinations(names []string) []topology.Node {
	nodes := make([]topology.Node, len(names))
	for i, name := range names {
		nodes[i], _ = s.Graph.FindNode(name)
	}
	return nodes
}

// checkTrees lets a destination go without a tree, so that one which is cut off does not keep the
// others in the dark.
func checkTrees(s *Reader, svc *Service) error {
	waiting := map[topology.Node]bool{}
	for _, n := range s.Destinations(svc.Terms.Destinations) {
		waiting[n] = true
	}
	for i, lp := range svc.Lightpaths {
		switch leg := svc.Leg(i); {
		case !lp.Route.IsTree() || leg.Shared || leg.From != svc.From:
			return fmt.Errorf("lightpath %s is no light-tree from %q with transponders of its own", svc.LightpathID(i), s.Graph.Name(svc.From))
		case leg.Gbps != svc.Gbps || leg.Slices != svc.Slices:
			return fmt.Errorf("lightpath %s does not carry %s", svc.LightpathID(i), words.SizeText(svc.Gbps, svc.Slices))
		}
		for _, drop := range lp.Route.Drops() {
			if !waiting[drop] {
				return fmt.Errorf("lightpath %s drops at %q, which is no destination or has another tree", svc.LightpathID(i), s.Graph.Name(drop))
			}
			waiting[drop] = false
		}
	}
	return nil
}

// servedByTrees scales the rate by the share of the destinations that have light.
func servedByTrees(svc *Service) (gbps float64, status string) {
	reached := 0
	for _, lp := range svc.Lightpaths {
		if lp.Lit {
			reached += len(lp.Route.Drops())
		}
	}
	switch all := len(svc.Terms.Destinations); reached {
	case 0:
		return 0, events.Down
	case all:
		return svc.Gbps, events.Up
	default:
		return svc.Gbps * float64(reached) / float64(all), events.Squeezed
	}
}
