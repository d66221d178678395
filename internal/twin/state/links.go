package state

import (
	"cmp"
	"fmt"
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/topology"
	"flextwin/internal/words"
)

// IsUp reports whether a link carries light.
func (s *Reader) IsUp(l topology.Link) bool { return !s.down[l] }

// DownLinks returns the ids of the links that are cut.
func (s *Reader) DownLinks() (ids []string) {
	for l, down := range s.down {
		if down {
			ids = append(ids, s.Graph.Links[l].ID)
		}
	}
	return ids
}

// DeadLink returns the first link of a route that is down.
func (s *Reader) DeadLink(r *topology.Route) (topology.Link, bool) { return r.Blocked(s.down) }

// LinkChange returns what the cut of a link would do, or with up its repair. Each list has the oldest first.
func (s *Reader) LinkChange(l topology.Link, up bool) events.LinkChange {
	return s.changeAmong(ServicesOf(s.OnLink(l)), l, up)
}

func (s *Reader) changeAmong(services []*Service, l topology.Link, up bool) events.LinkChange {
	change, down := events.LinkChange{LinkRef: s.Graph.Ref(l), Services: []string{}}, slices.Clone(s.down)
	down[l] = !up
	var after Service
	for _, svc := range services {
		lightpaths := append(after.Lightpaths[:0], svc.Lightpaths...)
		after = *svc
		after.Lightpaths = lightpaths
		after.relight(down)
		switch {
		case svc.IsUp() != after.IsUp():
			change.Services = append(change.Services, svc.ID)
		case svc.Shape == "" && svc.working() != after.working():
			change.Switched = append(change.Switched, svc.ID)
		case svc.Shape != "" && svc.IsUp():
			change.Impaired = append(change.Impaired, svc.ID)
		}
	}
	return change
}

func (svc *Service) relight(down []bool) {
	for i := range svc.Lightpaths {
		_, dead := svc.Lightpaths[i].Route.Blocked(down)
		svc.Lightpaths[i].Lit = !dead
	}
}

func (s *Tx) changeLink(seq int64, e *events.LinkChange, up bool) error {
	l, err := s.Graph.FindLink(e.LinkRef)
	if err != nil {
		return err
	}
	if s.IsUp(l) == up {
		return fmt.Errorf("link %s is already %s", e.Link, statusOf(up))
	}
	over := ServicesOf(s.OnLink(l))
	if is := s.changeAmong(over, l, up); !slices.Equal(e.Services, is.Services) || !slices.Equal(e.Switched, is.Switched) || !slices.Equal(e.Impaired, is.Impaired) {
		return fmt.Errorf("the event does not list the services that link %s affects: %s", is.Link, cmp.Or(words.Abridge(slices.Concat(is.Services, is.Switched, is.Impaired), ", "), "none"))
	}
	s.setLink(l, up)
	for _, svc := range over {
		s.editLight(svc).relight(s.down)
	}
	s.addTrigger(seq, e.Planners...)
	return nil
}

func (s *Tx) setLink(l topology.Link, up bool) {
	s.down = slices.Clone(s.down)
	s.down[l], s.detours = !up, nil
	if up {
		s.cuts--
	} else {
		s.cuts++
	}
}
