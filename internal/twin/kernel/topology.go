package kernel

import (
	"fmt"
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
	"flextwin/internal/words"
)

func decideTopology(s *state.Reader, network events.Network) (events.Payload, error) {
	network = keepLinkIDs(s.Graph.Links, network).WithDefaults()
	if _, err := s.WithNetwork(network); err != nil {
		if all := stranded(s, network); len(all) > 0 {
			return nil, events.Refusedf(events.ReasonConflict, "the change would strand %s: %s", words.Count(len(all), "service"), words.Abridge(all, "; "))
		}
		return nil, events.Refusedf(events.ReasonConflict, "the new network would strand what is on the present one: %v", err)
	}
	return &events.TopologyImported{Network: network}, nil
}

// stranded tells of each service and booking whose links would go or whose slots would be off limits.
// The state refuses those too, but names only the first, and to it a link that goes is an unknown one.
func stranded(s *state.Reader, network events.Network) (all []string) {
	if network.Validate() != nil {
		return nil
	}
	next := topology.New(network)
	for _, svc := range s.Services() {
		if why := whyStranded(next, s.Lightpaths(svc)...); why != "" {
			all = append(all, fmt.Sprintf("%q %s", svc.ID, why))
		}
	}
	for b := range s.Calendar().All() {
		if why := whyStranded(next, s.DescribeBooking(b).Lightpath); why != "" {
			all = append(all, fmt.Sprintf("the booking %q %s", b.Request.ID, why))
		}
	}
	return all
}

func whyStranded(next *topology.Graph, lightpaths ...events.Lightpath) string {
	for _, lp := range lightpaths {
		for _, id := range lp.LinkIDs {
			l, stays := next.LinkByID(id)
			if !stays {
				return "crosses link " + id + ", which would be removed"
			}
			if r, covered := next.OffLimitsAt(l, spectrum.Slot{First: lp.FirstSlice, Width: lp.Slices}); covered {
				return fmt.Sprintf("holds %s on link %s, where %v would be off limits", words.SlotText(lp.FirstSlice, lp.Slices), id, r)
			}
		}
	}
	return ""
}

// keepLinkIDs gives a link that has no id that of the present link between the same nodes, so
// that its lightpaths and its history stay with it however the new file is ordered.
func keepLinkIDs(present []events.Link, network events.Network) events.Network {
	given := map[string]bool{}
	for _, l := range network.Links {
		given[l.ID] = true
	}
	unclaimed := map[[2]string][]string{}
	for _, l := range present {
		if !given[l.ID] {
			unclaimed[l.Ends()] = append(unclaimed[l.Ends()], l.ID)
		}
	}
	network.Links = slices.Clone(network.Links)
	for i, l := range network.Links {
		if ids := unclaimed[l.Ends()]; l.ID == "" && len(ids) > 0 {
			network.Links[i].ID, unclaimed[l.Ends()] = ids[0], ids[1:]
		}
	}
	return network
}

func decideEquipment(s *state.Reader, c *events.SetEquipment) (events.Payload, error) {
	network := s.Graph.Network
	if len(network.Links) == 0 {
		return nil, events.Invalidf("this branch has no network to equip; start with `flextwin topology import`")
	}
	network.Equipment = &c.Equipment
	return decideTopology(s, network)
}
