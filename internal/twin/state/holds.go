package state

import (
	"slices"

	"flextwin/events"
)

// Holds reports whether a service has a lightpath at just that place.
func (s *State) Holds(service string, lp *events.Lightpath) bool {
	svc := s.Service(service)
	return svc != nil && slices.ContainsFunc(s.Lightpaths(svc), func(held events.Lightpath) bool {
		return held.ID == lp.ID && held.FirstSlice == lp.FirstSlice && held.Slices == lp.Slices && slices.Equal(held.LinkIDs, lp.LinkIDs)
	})
}
