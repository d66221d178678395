package kernel

import (
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/state"
)

func decideTopology(s *state.State, network events.Network) (events.Payload, error) {
	network = keepLinkIDs(s.Graph.Links, network).WithDefaults()
	if _, err := s.WithNetwork(network); err != nil {
		return nil, events.Refusedf(events.ReasonConflict, "the new network would strand what is on the present one: %v", err)
	}
	return &events.TopologyImported{Network: network}, nil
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

func decideEquipment(s *state.State, c *events.SetEquipment) (events.Payload, error) {
	network := s.Graph.Network
	if len(network.Links) == 0 {
		return nil, events.Invalidf("this branch has no network to equip; start with `flextwin topology import`")
	}
	network.Equipment = &c.Equipment
	return decideTopology(s, network)
}
