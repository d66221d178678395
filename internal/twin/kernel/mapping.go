package kernel

import (
	"fmt"
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/state"
)

// RepeatMapping sets a mapping that was made for another network, as in a what-if. What does not
// fit is left out. No message can carry it.
type RepeatMapping struct{ *events.SetMapping }

// decideMapping checks each route, and writes it with its links.
func decideMapping(s *state.Reader, c *events.SetMapping, repeated bool) (events.Payload, error) {
	set := &events.MappingSet{}
	for i, m := range c.Domains {
		// A mapping can be cleared even if its domain is gone.
		isMapped := slices.ContainsFunc(s.Mapping(), func(held events.DomainMapping) bool { return held.Domain == m.Domain })
		if _, err := s.Graph.Partition.Find(m.Domain); err != nil && !isMapped && !repeated {
			return nil, fmt.Errorf("domains[%d]: %w", i, err)
		}
		spelt := events.DomainMapping{Domain: m.Domain, Routes: []events.MappedRoute{}}
		for j, named := range m.Routes {
			if route, err := s.LocateMapped(m.Domain, named); err == nil {
				spelt.Routes = append(spelt.Routes, events.MappedRoute{Route: named.Route, LinkIDs: s.Graph.LinkIDs(route)})
			} else if !repeated {
				return nil, fmt.Errorf("domains[%d]: routes[%d]: %w", i, j, err)
			}
		}
		set.Domains = append(set.Domains, spelt)
	}
	return set, nil
}
