package state

import (
	"errors"
	"slices"

	"flextwin/events"
)

// ImpairedWhere returns the services that are down or squeezed and pass a test, the oldest first. It
// looks at no others.
func (s *Reader) ImpairedWhere(keep func(*Service) bool) (kept []*Service) {
	if s.services.impaired.Len() == 0 {
		return nil
	}
	for _, entry := range s.services.impaired.All() {
		if svc := s.services.entries.At(int(entry)); keep(svc) {
			kept = append(kept, svc)
		}
	}
	slices.SortFunc(kept, older)
	return kept
}

// relist brings the list of impaired services up to date with those that have been edited.
func (s *Tx) relist() {
	for _, svc := range s.edited {
		switch {
		case svc.born == 0: // it has been released
		case svc.Status() == events.Up:
			s.services.impaired.Delete(s.owner, svc.ID)
		default:
			s.services.impaired.Set(s.owner, svc.ID, svc.entry)
		}
	}
	s.edited = s.edited[:0]
}

func (s *Reader) checkImpaired() error {
	listed := s.ImpairedWhere(func(*Service) bool { return true })
	if !slices.Equal(listed, s.ServicesWhere(func(svc *Service) bool { return svc.Status() != events.Up })) {
		return errors.New("the services that are listed as impaired are not those that are down or squeezed")
	}
	return nil
}
