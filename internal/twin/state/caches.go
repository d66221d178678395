package state

import (
	"sync/atomic"

	"flextwin/internal/twin/topology"
)

// What planners keep with a state is no part of what it says, and so is in no snapshot and no hash.

// Derived returns what a planner has worked out from the graph alone, and builds it if need be.
// Copies of the state share it, also across goroutines, and a new network starts without it. The key's type
// should be the caller's own.
func Derived[T any](s *Reader, key any, build func() T) T {
	value, known := s.derived.Load(key)
	if !known {
		value, _ = s.derived.LoadOrStore(key, build())
	}
	typed, _ := value.(T)
	return typed
}

type abstracted = atomic.Pointer[any]

// Abstracted returns what build makes of a state and its mapped routes. The state and its copies
// keep that for as long as it fits them and the mapping stays.
func Abstracted[T interface{ Fits(*Reader) bool }](s *Reader, build func(*Reader, []*topology.Route) T) T {
	p := &s.energyRouting
	if last := p.abstracted.Load(); last != nil {
		if kept, ok := (*last).(T); ok && kept.Fits(s) {
			return kept
		}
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
	p.abstracted.Store(new(any(built)))
	return built
}
