package state

import (
	"fmt"
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/topology"
)

// IsUp reports whether a link carries light.
func (s *State) IsUp(l topology.Link) bool { return !s.down[l] }

// DeadLink returns the first link of a route that is down.
func (s *State) DeadLink(r *topology.Route) (topology.Link, bool) { return r.Blocked(s.down) }

// Affected returns, oldest first, the services that would go down or come up with a link, those that
// would stay up on their other lightpath, and those that would lose or regain only a part.
func (s *State) Affected(l topology.Link, up bool) (changed, switched, impaired []*Service) {
	down := slices.Clone(s.down)
	down[l] = !up
	for _, svc := range s.ServicesWhere(func(svc *Service) bool {
		return slices.ContainsFunc(svc.Lightpaths, func(lp Lightpath) bool { return lp.Route.Uses(l) })
	}) {
		after := *svc
		after.Lightpaths = slices.Clone(svc.Lightpaths)
		for i, lp := range svc.Lightpaths {
			_, dead := lp.Route.Blocked(down)
			after.Lightpaths[i].Lit = !dead
		}
		switch {
		case svc.IsUp() != after.IsUp():
			changed = append(changed, svc)
		case svc.Shape == "" && svc.Working() != after.Working():
			switched = append(switched, svc)
		case svc.Shape != "" && svc.IsUp():
			impaired = append(impaired, svc)
		}
	}
	return changed, switched, impaired
}

func (s *State) changeLink(seq int64, change *events.LinkChange, up bool) error {
	l, err := s.Graph.FindLink(change.LinkRef)
	if err != nil {
		return err
	}
	if s.IsUp(l) == up {
		return fmt.Errorf("link %s is already %s", change.Link, statusOf(up))
	}
	s.setLink(l, up)
	s.owe(seq, change.Planners...)
	return nil
}

func (s *State) setLink(l topology.Link, up bool) {
	if s.down[l], s.detours = !up, nil; up {
		s.cuts--
	} else {
		s.cuts++
	}
	for _, svc := range s.services {
		for i := range svc.Lightpaths {
			if lp := &svc.Lightpaths[i]; lp.Route.Uses(l) {
				_, dead := s.DeadLink(lp.Route)
				lp.Lit = !dead
			}
		}
	}
}
