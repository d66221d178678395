package state

import (
	"cmp"
	"container/heap"
	"iter"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/topology"
)

// Demand is what routing needs to know of a request. It has either Gbps or Slices.
type Demand struct {
	From, To topology.Node
	Gbps     float64
	Slices   int
	OneWay   bool
	// Shared is set for a flow of transponders that another lightpath has taken.
	Shared bool
}

// NoMode is the mode of a lightpath whose service was asked for in slices.
const NoMode = -1

// Placement is a route, a slot on it, and an index into the graph's modes.
type Placement struct {
	Route *topology.Route
	Slot  spectrum.Slot
	Mode  int
}

// Lightpath is a placement that holds its spectrum, lit or dark.
type Lightpath struct {
	Placement
	Lit bool

	// excused is set where a degradation or a change of policy has left it out of reach.
	excused bool
	number  int     // within its service, from 1
	gbps    float64 // what Carried returns for it
	leg     *Demand // nil unless its service has a shape
}

// Service is a request that was accepted and has not ended. A pointer to one is valid until
// it is released or the network is replaced.
type Service struct {
	Demand
	ID           string
	Pinned       bool
	HighPriority bool
	Protected    bool
	// End is zero for a service that stays until it is removed.
	End time.Time
	// Start is zero unless it was booked.
	Start time.Time
	// Lightpaths is in the order of their numbers.
	Lightpaths []Lightpath
	// Shape, Claims and Terms are empty for most services. Claims and Terms are never changed in place.
	Shape  string
	Claims []events.Claim
	Terms  *Terms
	// Incomplete is set where a service with a shape has lost a lightpath. It is down until it is rearranged.
	Incomplete bool
	// Detoured is set once a planner has rearranged the service.
	Detoured bool

	born        uint64
	index       int
	endingIndex int
}

// Terms is what a request asks for beyond a demand.
type Terms struct {
	Destinations []string
	Chain        []events.Stage
	Virtual      *events.VirtualNetwork
}

func termsOf(r *events.Request) *Terms {
	if r.Virtual == nil && len(r.Destinations)+len(r.Chain) == 0 {
		return nil
	}
	return &Terms{r.Destinations, r.Chain, r.Virtual}
}

// IsUp reports whether the service has light, if only for a part of it.
func (svc *Service) IsUp() bool { return svc.Status() != events.Down }

// IsHurt reports whether the service is down, or has a shape and lacks any of its light.
func (svc *Service) IsHurt() bool { return !svc.IsUp() || svc.Shape != "" && svc.IsSqueezed() }

// HasDark reports whether any of the service's lightpaths lies across a cut.
func (svc *Service) HasDark() bool {
	return slices.ContainsFunc(svc.Lightpaths, func(lp Lightpath) bool { return !lp.Lit })
}

// working returns the index of the lightpath that carries the traffic, or -1. It is the first that
// is lit, so a protected service goes back to its first lightpath with the repair.
func (svc *Service) working() int {
	return slices.IndexFunc(svc.Lightpaths, func(lp Lightpath) bool { return lp.Lit })
}

// Wants returns how many lightpaths the service has when it lacks none.
func (svc *Service) Wants() int {
	if svc.Protected {
		return 2
	}
	return 1
}

func (svc *Service) served() (gbps float64, status string) {
	switch i := svc.working(); {
	case i < 0 || svc.Incomplete:
		return 0, events.Down
	case svc.Shape != "":
		return shapes[svc.Shape].served(svc)
	case svc.Lightpaths[i].gbps < svc.Gbps:
		return svc.Lightpaths[i].gbps, events.Squeezed
	}
	return svc.Gbps, events.Up
}

// ServedGbps is the rate that the service gets now.
func (svc *Service) ServedGbps() float64 {
	gbps, _ := svc.served()
	return gbps
}

// IsSqueezed reports whether the service has light, but less than it asked for.
func (svc *Service) IsSqueezed() bool { return svc.Status() == events.Squeezed }

// Status returns events.Up, events.Squeezed or events.Down.
func (svc *Service) Status() string {
	_, status := svc.served()
	return status
}

func statusOf(lit bool) string {
	if lit {
		return events.Up
	}
	return events.Down
}

// Service returns the service that has an id, or nil.
func (s *State) Service(id string) *Service { return s.byID[id] }

// FindService is Service with an error for one that is not there.
func (s *State) FindService(id string) (*Service, error) {
	if svc := s.byID[id]; svc != nil {
		return svc, nil
	}
	return nil, events.NotFoundf("there is no service %q", id)
}

// ServiceCount counts the services.
func (s *State) ServiceCount() int { return len(s.services) }

// Services returns all services, the oldest first.
func (s *State) Services() []*Service { return s.ServicesWhere(func(*Service) bool { return true }) }

// ServicesWhere returns the services that pass a test, the oldest first.
func (s *State) ServicesWhere(keep func(*Service) bool) []*Service {
	var kept []*Service
	for _, svc := range s.services {
		if keep(svc) {
			kept = append(kept, svc)
		}
	}
	slices.SortFunc(kept, older)
	return kept
}

// All yields the services in no particular order, which must not decide anything.
func (s *State) All() iter.Seq[*Service] { return slices.Values(s.services) }

// older orders services from the oldest on, the same way after any replay or snapshot.
func older(a, b *Service) int { return cmp.Compare(a.born, b.born) }

// Move gives a service's lightpath, by its index, another slot on the same route.
type Move struct {
	Service   *Service
	Lightpath int
	To        spectrum.Slot
}

// Retune makes a move that is known to be valid, and that keeps the width.
func (s *State) Retune(m Move) {
	lp := &m.Service.Lightpaths[m.Lightpath]
	fibres := lp.Route.Fibres(m.Service.OneWay)
	s.Spectrum.Release(fibres, lp.Slot)
	s.Spectrum.Take(fibres, m.To)
	lp.Slot = m.To
}

// IDs returns the ids of services.
func IDs(services []*Service) []string {
	ids := make([]string, len(services))
	for i, svc := range services {
		ids[i] = svc.ID
	}
	return ids
}

// Establish adds a service with no id, and lights it at a placement that is known to be free
// and wide enough.
func (s *State) Establish(d *Demand, p Placement) *Service {
	svc := s.enrol(d)
	s.light(svc, Lightpath{p, true, false, 1, d.Gbps, nil})
	return svc
}

// Release ends a service and frees its spectrum.
func (s *State) Release(svc *Service) {
	for i := range svc.Lightpaths {
		lp := &svc.Lightpaths[i]
		s.Spectrum.Release(lp.Route.Fibres(svc.OneWay), lp.Slot)
		s.returnTransponders(svc.Leg(i), lp.Route, +1)
	}
	if svc.ID != "" {
		s.dropTerms(svc)
	}
	last := len(s.services) - 1
	moved := s.services[last]
	s.services[svc.index], moved.index = moved, svc.index
	s.services = s.services[:last]
	s.spare = append(s.spare, svc)
}

func (s *State) enrol(d *Demand) *Service {
	var svc *Service
	if last := len(s.spare) - 1; last >= 0 {
		svc, s.spare = s.spare[last], s.spare[:last]
	} else {
		svc = new(Service)
	}
	s.born++
	svc.Demand, svc.Lightpaths, svc.born, svc.index = *d, svc.Lightpaths[:0], s.born, len(s.services)
	s.services = append(s.services, svc)
	return svc
}

// setTerms gives a service its id and all else that routing does not need.
func (s *State) setTerms(svc *Service, r *events.Request, end time.Time) {
	svc.ID, svc.Pinned, svc.HighPriority, svc.End = r.ID, r.Pinned, r.Priority == events.High, end
	svc.Protected, svc.Terms, svc.Start, s.byID[r.ID] = r.Protect, termsOf(r), r.Start, svc
	if !end.IsZero() {
		heap.Push(&s.endings, svc)
	}
}

func (s *State) dropTerms(svc *Service) {
	delete(s.byID, svc.ID)
	if !svc.End.IsZero() {
		heap.Remove(&s.endings, svc.endingIndex)
	}
	svc.ID, svc.Pinned, svc.HighPriority, svc.Protected, svc.End = "", false, false, false, time.Time{}
	svc.Shape, svc.Terms, svc.Incomplete, svc.Detoured, svc.Start = "", nil, false, false, time.Time{}
	s.unclaim(svc)
}

func (s *State) light(svc *Service, lp Lightpath) {
	s.Spectrum.Take(lp.Route.Fibres(svc.OneWay), lp.Slot)
	svc.Lightpaths = append(svc.Lightpaths, lp)
	s.returnTransponders(svc.Leg(len(svc.Lightpaths)-1), lp.Route, -1)
}

func (s *State) unlight(svc *Service, i int) {
	s.Free(svc.Leg(i), svc.Lightpaths[i].Placement)
	svc.Lightpaths = slices.Delete(svc.Lightpaths, i, i+1)
}
