package state

import (
	"fmt"
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/topology"
	"flextwin/internal/words"
)

// Projections and devices take an event's word for what it frees, so Apply makes sure of it.

// Holds reports whether a service has a lightpath at just that place.
func (s *Reader) Holds(service string, named *events.Lightpath) bool {
	svc := s.Service(service)
	if svc == nil {
		return false
	}
	i, err := svc.FindLightpath(named.ID)
	return err == nil && s.liesAt(&svc.Lightpaths[i], named)
}

func (s *Reader) liesAt(lp *Lightpath, named *events.Lightpath) bool {
	return lp.Slot == spectrum.Slot{First: named.FirstSlice, Width: named.Slices} &&
		slices.EqualFunc(lp.Route.Forward(), named.LinkIDs, func(f spectrum.Fibre, id string) bool { return s.Graph.Links[topology.LinkOf(f)].ID == id })
}

// checkHeld reports a lightpath of a service, by its index, that is not where an event says.
func (s *Reader) checkHeld(svc *Service, i int, named *events.Lightpath) error {
	if number, _ := lightpathNumber(svc.ID, named.ID); number != svc.Lightpaths[i].number || !s.liesAt(&svc.Lightpaths[i], named) {
		held := s.Lightpaths(svc)[i]
		return fmt.Errorf("lightpath %s holds %s of %v, which is not what the event frees", held.ID, words.SlotText(held.FirstSlice, held.Slices), held.LinkIDs)
	}
	return nil
}

// checkAllHeld is checkHeld for a list of all of a service's lightpaths.
func (s *Reader) checkAllHeld(svc *Service, named []events.Lightpath) (err error) {
	if len(named) != len(svc.Lightpaths) {
		return fmt.Errorf("service %q has %s, and the event frees %d", svc.ID, words.Count(len(svc.Lightpaths), "lightpath"), len(named))
	}
	for i := 0; err == nil && i < len(named); i++ {
		err = s.checkHeld(svc, i, &named[i])
	}
	return err
}
