package state

import (
	"cmp"
	"container/heap"
	"errors"
	"iter"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/cow"
)

// services is the table of a state's services, with its indexes.
type services struct {
	// entries keeps a service that was released for the next one to use, so that a steady load allocates nothing.
	entries cow.Vector[*Service]
	// firstFree is such an entry plus one, or zero.
	firstFree int32
	count     int
	born      uint64

	byID   cow.Map[int32]
	onLink cow.Vector[*occupants]
	// impaired has those that are down or squeezed, and tied the transparent virtual networks.
	impaired, tied cow.Map[int32]
	endings        endings
}

// Service returns the service that has an id, or nil.
func (s *Reader) Service(id string) *Service {
	if entry, found := s.services.byID.Get(id); found {
		return s.services.entries.At(int(entry))
	}
	return nil
}

// FindService is Service with an error for one that is not there.
func (s *Reader) FindService(id string) (*Service, error) {
	if svc := s.Service(id); svc != nil {
		return svc, nil
	}
	return nil, events.NotFoundf("there is no service %q", id)
}

// ServiceCount counts the services.
func (s *Reader) ServiceCount() int { return s.services.count }

// Services returns all services, the oldest first.
func (s *Reader) Services() []*Service { return s.ServicesWhere(func(*Service) bool { return true }) }

// ServicesWhere returns the services that pass a test, the oldest first.
func (s *Reader) ServicesWhere(keep func(*Service) bool) []*Service {
	var kept []*Service
	for svc := range s.All() {
		if keep(svc) {
			kept = append(kept, svc)
		}
	}
	slices.SortFunc(kept, older)
	return kept
}

// All yields the services in no particular order, which must not decide anything.
func (s *Reader) All() iter.Seq[*Service] {
	return func(yield func(*Service) bool) {
		for i := range s.services.entries.Len() {
			if svc := s.services.entries.At(i); svc.born != 0 && !yield(svc) {
				return
			}
		}
	}
}

// Entry is a small number that no other service of the state has, by which a search can index a table.
func (svc *Service) Entry() int { return int(svc.entry) }

// older orders services from the oldest on, the same way after any replay or snapshot.
func older(a, b *Service) int { return cmp.Compare(a.born, b.born) }

var errReleased = errors.New("a service is changed after it has been released")

// edit returns the present form of a service, which this Tx alone has and so may change.
func (s *Tx) edit(svc *Service) *Service {
	if svc.owner == s.owner {
		return svc
	}
	return s.copyService(svc)
}

func (s *Tx) copyService(old *Service) *Service {
	entry := old.entry
	svc := s.services.entries.At(int(entry))
	if svc.born != old.born {
		panic(errReleased)
	}
	if svc.owner != s.owner {
		svc = new(*svc)
		svc.owner, svc.Lightpaths = s.owner, slices.Clone(svc.Lightpaths)
		s.services.entries.Set(s.owner, int(entry), svc)
	}
	return svc
}

// findToEdit is FindService for one that is about to be changed.
func (s *Tx) findToEdit(id string) (*Service, error) {
	svc, err := s.FindService(id)
	if err != nil {
		return nil, err
	}
	return s.editLight(svc), nil
}

// editLight is edit for a change that may bear on the service's status.
func (s *Tx) editLight(svc *Service) *Service {
	svc = s.edit(svc)
	s.edited = append(s.edited, svc)
	return svc
}

// SetRate changes what a service asks for and nothing else, so that a trial can go on to Retune it.
func (s *Tx) SetRate(svc *Service, gbps float64) *Service {
	s.own()
	svc = s.edit(svc)
	svc.Gbps = gbps
	return svc
}

// Retune makes a move that is known to be valid.
func (s *Tx) Retune(m Move) {
	s.own()
	svc := s.edit(m.Service)
	lp := &svc.Lightpaths[m.Lightpath]
	fibres := lp.Route.Fibres(svc.OneWay)
	s.slices.Release(fibres, lp.Slot)
	s.slices.Take(fibres, m.To)
	s.services.occupy(s.owner, svc, lp, false)
	lp.Slot = m.To
	s.services.occupy(s.owner, svc, lp, true)
}

// Establish adds a service with no id, and lights it at a placement that is known to be free
// and wide enough.
func (s *Tx) Establish(d *Demand, p Placement) *Service {
	s.own()
	svc := s.register(d)
	s.light(svc, Lightpath{p, true, false, 1, d.Gbps, nil})
	return svc
}

// Release ends a service and frees its spectrum.
func (s *Tx) Release(svc *Service) {
	s.own()
	svc, t := s.edit(svc), &s.services
	if svc.born == 0 {
		panic(errReleased)
	}
	for i := range svc.Lightpaths {
		lp := &svc.Lightpaths[i]
		s.slices.Release(lp.Route.Fibres(svc.OneWay), lp.Slot)
		s.returnTransponders(svc.Leg(i), lp.Route, +1)
		if t.onLink.Len() > 0 {
			t.occupy(s.owner, svc, lp, false)
		}
	}
	if svc.ID != "" {
		s.dropTerms(svc)
	}
	t.count--
	svc.born, svc.nextFree, t.firstFree = 0, t.firstFree, svc.entry+1
}

func (s *Tx) register(d *Demand) (svc *Service) {
	t := &s.services
	if t.firstFree > 0 {
		svc = s.edit(t.entries.At(int(t.firstFree - 1)))
		t.firstFree = svc.nextFree
	} else {
		svc = &Service{entry: int32(t.entries.Len()), owner: s.owner}
		t.entries.Append(s.owner, svc)
	}
	t.count++
	t.born++
	svc.Demand, svc.Lightpaths, svc.born = *d, svc.Lightpaths[:0], t.born
	return svc
}

// setTerms gives a service its id and all else that routing does not need.
func (s *Tx) setTerms(svc *Service, r *events.Request, end time.Time) {
	svc.ID, svc.Attributes, svc.End = r.ID, AttributesOf(r), end
	svc.Protected, svc.Terms, svc.Start = r.Protect, termsOf(r), r.Start
	s.services.byID.Set(s.owner, r.ID, svc.entry)
	if !end.IsZero() {
		heap.Push(endingsOf{s}, svc)
	}
}

func (s *Tx) dropTerms(svc *Service) {
	s.services.byID.Delete(s.owner, svc.ID)
	s.services.impaired.Delete(s.owner, svc.ID)
	s.services.tied.Delete(s.owner, svc.ID)
	if !svc.End.IsZero() {
		heap.Remove(endingsOf{s}, int(s.services.endings.places.At(int(svc.entry))))
	}
	s.unclaim(svc)
	*svc = Service{Lightpaths: svc.Lightpaths, entry: svc.entry, owner: svc.owner}
}

func (s *Tx) light(svc *Service, lp Lightpath) {
	s.slices.Take(lp.Route.Fibres(svc.OneWay), lp.Slot)
	svc.Lightpaths = append(svc.Lightpaths, lp)
	last := len(svc.Lightpaths) - 1
	s.returnTransponders(svc.Leg(last), lp.Route, -1)
	if s.services.onLink.Len() > 0 {
		s.services.occupy(s.owner, svc, &svc.Lightpaths[last], true)
	}
}

func (s *Tx) unlight(svc *Service, i int) {
	s.giveBack(svc.Leg(i), svc.Lightpaths[i].Placement)
	s.services.occupy(s.owner, svc, &svc.Lightpaths[i], false)
	svc.Lightpaths = slices.Delete(svc.Lightpaths, i, i+1)
}
