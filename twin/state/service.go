package state

import (
	"cmp"
	"container/heap"
	"iter"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/twin/spectrum"
	"flextwin/twin/topology"
)

// Demand is what routing needs to know of a request. It has either Gbps or Slices.
type Demand struct {
	From, To topology.Node
	Gbps     float64
	Slices   int
	OneWay   bool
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
	// Lightpaths is in the order of their numbers.
	Lightpaths []Lightpath

	born        uint64
	index       int
	endingIndex int
}

// IsUp reports whether the service has light.
func (svc *Service) IsUp() bool { return svc.Working() >= 0 }

// Working returns the index of the lightpath that carries the traffic, or -1. It is the first that
// is lit, so a protected service goes back to its first lightpath with the repair.
func (svc *Service) Working() int {
	return slices.IndexFunc(svc.Lightpaths, func(lp Lightpath) bool { return lp.Lit })
}

// Wants returns how many lightpaths the service has when it lacks none.
func (svc *Service) Wants() int {
	if svc.Protected {
		return 2
	}
	return 1
}

// ServedGbps is the rate that the service gets now.
func (svc *Service) ServedGbps() float64 {
	if i := svc.Working(); i >= 0 {
		return svc.Lightpaths[i].gbps
	}
	return 0
}

// IsSqueezed reports whether the service has light, but less than its rate.
func (svc *Service) IsSqueezed() bool { return svc.IsUp() && svc.ServedGbps() < svc.Gbps }

// Status returns events.Up, events.Squeezed or events.Down.
func (svc *Service) Status() string {
	if svc.IsSqueezed() {
		return events.Squeezed
	}
	return statusOf(svc.IsUp())
}

func statusOf(lit bool) string {
	if lit {
		return events.Up
	}
	return events.Down
}

// Service returns the service that has an id, or nil.
func (s *State) Service(id string) *Service { return s.byID[id] }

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
	slices.SortFunc(kept, Older)
	return kept
}

// All yields the services in no particular order, which must not decide anything: see Older.
func (s *State) All() iter.Seq[*Service] { return slices.Values(s.services) }

// Older orders services from the oldest on, the same way after any replay or snapshot.
func Older(a, b *Service) int { return cmp.Compare(a.born, b.born) }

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
	s.light(svc, Lightpath{p, true, false, 1, d.Gbps})
	return svc
}

// Release ends a service and frees its spectrum.
func (s *State) Release(svc *Service) {
	for i := range svc.Lightpaths {
		lp := &svc.Lightpaths[i]
		s.Spectrum.Release(lp.Route.Fibres(svc.OneWay), lp.Slot)
		s.returnTransponders(&svc.Demand, +1)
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
	svc.Protected, s.byID[r.ID] = r.Protect, svc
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
}

func (s *State) light(svc *Service, lp Lightpath) {
	s.Spectrum.Take(lp.Route.Fibres(svc.OneWay), lp.Slot)
	s.returnTransponders(&svc.Demand, -1)
	svc.Lightpaths = append(svc.Lightpaths, lp)
}

func (s *State) unlight(svc *Service, i int) {
	s.Free(&svc.Demand, svc.Lightpaths[i].Placement)
	svc.Lightpaths = slices.Delete(svc.Lightpaths, i, i+1)
}
