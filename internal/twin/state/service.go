package state

import (
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/cow"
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

	// outOfReach is set where a degradation or a change of policy has left it out of reach.
	outOfReach bool
	number     int     // within its service, from 1
	gbps       float64 // what Carried returns for it
	leg        *Demand // nil unless its service has a shape
}

// Service is a request that was accepted and has not ended. A pointer to one is valid until
// its state changes.
type Service struct {
	Demand
	ID string
	events.Attributes
	Protected bool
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

	// born orders the services by age. It is zero in an entry of the table that is free.
	born uint64
	// entry is its place in the table, and nextFree the entry after it among the free ones, plus one.
	entry, nextFree int32
	owner           *cow.Owner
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

// NeedsRestoration reports whether the service is down, or has a shape and lacks any of its light.
func (svc *Service) NeedsRestoration() bool {
	return !svc.IsUp() || svc.Shape != "" && svc.IsSqueezed()
}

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

// Move gives a service's lightpath, by its index, another slot on the same route.
type Move struct {
	Service   *Service
	Lightpath int
	To        spectrum.Slot
}

// IDs returns the ids of services.
func IDs(services []*Service) []string {
	ids := make([]string, len(services))
	for i, svc := range services {
		ids[i] = svc.ID
	}
	return ids
}
