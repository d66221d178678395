package state

import (
	"errors"
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/cow"
)

// ImpairedWhere returns the services that are down or squeezed and pass a test, the oldest first. It
// looks at no others.
func (s *Reader) ImpairedWhere(keep func(*Service) bool) []*Service {
	return slices.DeleteFunc(s.listed(&s.services.impaired), func(svc *Service) bool { return !keep(svc) })
}

// Tied returns the services for which IsTied holds, the oldest first.
func (s *Reader) Tied() []*Service { return s.listed(&s.services.tied) }

// HasTied reports whether there are any.
func (s *Reader) HasTied() bool { return s.services.tied.Len() > 0 }

func (s *Reader) listed(list *cow.Map[int32]) (all []*Service) {
	if list.Len() == 0 {
		return nil
	}
	for _, entry := range list.All() {
		all = append(all, s.services.entries.At(int(entry)))
	}
	slices.SortFunc(all, older)
	return all
}

// relist brings the lists up to date with the services that have been edited.
func (s *Tx) relist() {
	list := func(in *cow.Map[int32], svc *Service, belongs bool) {
		if belongs {
			in.Set(s.owner, svc.ID, svc.entry)
		} else {
			in.Delete(s.owner, svc.ID)
		}
	}
	for _, svc := range s.edited {
		if svc.born != 0 { // or else it has been released
			list(&s.services.impaired, svc, svc.Status() != events.Up)
			list(&s.services.tied, svc, svc.IsTied())
		}
	}
	s.edited = s.edited[:0]
}

func (s *Reader) checkLists() error {
	if !slices.Equal(s.listed(&s.services.impaired), s.ServicesWhere(func(svc *Service) bool { return svc.Status() != events.Up })) {
		return errors.New("the services that are listed as impaired are not those that are down or squeezed")
	}
	if !slices.Equal(s.Tied(), s.ServicesWhere((*Service).IsTied)) {
		return errors.New("the services that are listed as tied are not the transparent virtual networks")
	}
	return nil
}
