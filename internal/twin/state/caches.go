package state

import (
	"flextwin/internal/twin/topology"
)

// What planners keep with a state is no part of what it says, and so is in no snapshot and no hash.

// Derived returns what a planner has worked out from the graph alone, and builds it if need be.
// Clones share it, also across goroutines, and a new network starts without it. The key's type
// should be the caller's own.
func Derived[T any](s *State, key any, build func() T) T {
	value, known := s.derived.Load(key)
	if !known {
		value, _ = s.derived.LoadOrStore(key, build())
	}
	typed, _ := value.(T)
	return typed
}

// Abstracted returns what build makes of a state and its mapped routes. The state and its copies
// keep that for as long as it fits them and the mapping stays.
func Abstracted[T interface{ Fits(*State) bool }](s *State, build func(*State, []*topology.Route) T) T {
	p := s.energyRouting
	if kept, ok := p.abstracted.(T); ok && kept.Fits(s) {
		return kept
	}
	var routes []*topology.Route
	for _, m := range p.mapping {
		for _, named := range m.Routes {
			if r, err := s.LocateMapped(m.Domain, named); err == nil {
				routes = append(routes, r)
			}
		}
	}
	built := build(s, routes)
	p.abstracted = built
	return built
}

// Placer returns where package domains keeps whoever places requests across domains. A copy of the
// state starts with the same one.
func (s *State) Placer() *any { return s.placer }
