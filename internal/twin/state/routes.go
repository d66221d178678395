package state

import (
	"slices"

	"flextwin/internal/twin/topology"
)

// Route returns the nth candidate route over the links that are up, or nil after the last.
func (s *Reader) Route(from, to topology.Node, n int) *topology.Route {
	if s.cuts == 0 {
		return s.router.Route(from, to, n)
	}
	pair := [2]topology.Node{from, to}
	routes, known := s.detours[pair]
	if !known {
		if s.detours == nil {
			s.detours = map[[2]topology.Node][]topology.Route{}
		}
		routes = s.router.Avoiding(from, to, s.down)
		s.detours[pair] = routes
	}
	if n < len(routes) {
		return &routes[n]
	}
	return nil
}

// ShortestEver returns the first candidate route as it is while no link is down, or nil.
func (s *Reader) ShortestEver(from, to topology.Node) *topology.Route {
	return s.router.Route(from, to, 0)
}

// RoutesAvoiding returns the candidate routes over the links that are up and not marked in avoid.
// It is never nil.
func (s *Reader) RoutesAvoiding(from, to topology.Node, avoid []bool) []topology.Route {
	excluded := slices.Clone(avoid)
	for l, down := range s.down {
		excluded[l] = excluded[l] || down
	}
	return append([]topology.Route{}, s.router.Avoiding(from, to, excluded)...)
}
