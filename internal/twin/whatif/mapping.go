package whatif

import (
	"maps"
	"reflect"
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// mapping merges the routes behind abstract links, domain by domain. Its step goes last, when the
// network is there that the routes lie in.
func (m *merge) mapping(base, changed, into *state.Reader) []events.Step {
	domains := map[string]bool{}
	byDomain := func(s *state.Reader) map[string][]events.MappedRoute {
		routes := map[string][]events.MappedRoute{}
		for _, held := range s.Mapping() {
			routes[held.Domain], domains[held.Domain] = held.Routes, true
		}
		return routes
	}
	was, wanted, present := byDomain(base), byDomain(changed), byDomain(into)
	var changes []events.DomainMapping
	for _, name := range slices.Sorted(maps.Keys(domains)) {
		switch {
		case reflect.DeepEqual(wanted[name], was[name]), reflect.DeepEqual(wanted[name], present[name]):
		case !reflect.DeepEqual(present[name], was[name]):
			m.conflictf("the mapping of domain %q was changed on both sides", name)
		default:
			changes = append(changes, events.DomainMapping{Domain: name, Routes: slices.DeleteFunc(slices.Clone(wanted[name]), func(r events.MappedRoute) bool {
				_, err := changed.LocateMapped(name, r)
				return err != nil // the network has changed under it
			})})
		}
	}
	if changes == nil {
		return nil
	}
	return []events.Step{{Op: events.OpMapping, Mapping: changes}}
}

// mappingChanges lists the domains whose abstract links have other routes.
func mappingChanges(before, after *state.Reader) (changes []topology.Change) {
	added, removed, changed := pair(before.Mapping(), after.Mapping(), func(m events.DomainMapping) string { return m.Domain },
		func(a, b events.DomainMapping) bool { return reflect.DeepEqual(a, b) })
	for _, m := range added {
		changes = append(changes, topology.Change{Change: topology.Changed, Kind: "domain", Name: m.Domain, Field: "mapping", New: m.Routes})
	}
	for _, m := range removed {
		changes = append(changes, topology.Change{Change: topology.Changed, Kind: "domain", Name: m.Domain, Field: "mapping", Old: m.Routes})
	}
	for _, c := range changed {
		changes = append(changes, topology.Change{Change: topology.Changed, Kind: "domain", Name: c.ID, Field: "mapping", Old: c.Old.Routes, New: c.New.Routes})
	}
	return changes
}
