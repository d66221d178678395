// Package state holds one branch's network at one moment, and folds events into it.
//
// It has two faces. Apply takes an event, which goes by names; it looks them up, checks the
// rules, and calls the methods that work on dense integers, such as Establish and Release. The
// simulator calls those same methods directly.
package state

import (
	"maps"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/qot"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/topology"
	"flextwin/twin"
)

// State is not safe for concurrent use. Its exported fields are for reading.
type State struct {
	Seq      int64
	Time     time.Time
	Graph    *topology.Graph
	Optics   *qot.Model
	Policy   Policy
	Spectrum *spectrum.Map
	Devices  Devices
	Pace     Pace

	router  *topology.Router
	down    []bool // by link
	cuts    int
	detours map[[2]topology.Node][]topology.Route // the candidates while these links are down

	services []*Service // in no order
	byID     map[string]*Service
	endings  endings
	spare    []*Service // released, and kept so that a steady load allocates nothing
	born     uint64

	// transponders counts those that are free, by node. It is nil where no node lists any.
	transponders []int32

	// horizon is set in a state from Until.
	horizon Micros
	claimed map[stock]int
	parts   []part

	pending   []Trigger
	proposals []twin.Proposal

	trial trial
}

// Devices says how far the hardware has followed the events. It means something only on main.
type Devices struct {
	// Work is the last event that asks anything of them.
	Work int64 `json:"work"`
	// Confirmed is the event up to which they have done all that was asked.
	Confirmed int64 `json:"confirmed"`
}

// Trigger is an event that a planner has yet to answer.
type Trigger struct {
	Seq     int64  `json:"seq"`
	Planner string `json:"planner"`
}

// New returns the state before the first event.
func New() *State { return empty(topology.New(events.Network{}), DefaultPolicy()) }

func empty(g *topology.Graph, p Policy) *State {
	return &State{
		Graph: g, Optics: qot.New(g), Policy: p, Spectrum: g.EmptySpectrum(), router: topology.NewRouter(g, p.K, p.Order),
		down: make([]bool, len(g.Links)), byID: map[string]*Service{}, transponders: installed(g), parts: emptyParts(),
	}
}

// Clone returns a copy that can be changed on its own, also in another goroutine.
func (s *State) Clone() *State {
	c := s.Scratch()
	c.down, c.pending, c.spare, c.detours = slices.Clone(s.down), slices.Clone(s.pending), nil, nil
	c.proposals, c.trial, c.claimed, c.parts = slices.Clone(s.proposals), trial{}, maps.Clone(s.claimed), s.cloneParts()
	c.services = make([]*Service, len(s.services))
	c.byID = make(map[string]*Service, len(s.services))
	c.endings = make(endings, len(s.endings))
	copies := make([]Service, len(s.services))
	for i, original := range s.services {
		svc := &copies[i]
		*svc = *original
		svc.Lightpaths = slices.Clone(svc.Lightpaths)
		c.services[i] = svc
		if svc.ID != "" {
			c.byID[svc.ID] = svc
		}
		if !svc.End.IsZero() {
			c.endings[svc.endingIndex] = svc
		}
	}
	return c
}

// Scratch returns a copy that only Spectrum, Hold and Free may change: a cheap place for a planner
// to try slots. It is valid until s changes.
func (s *State) Scratch() *State {
	c := *s
	c.Spectrum, c.transponders = s.Spectrum.Clone(), slices.Clone(s.transponders)
	c.trial = trial{s.Policy.CountsNeighbours(), slices.Clone(s.trial.freed), slices.Clone(s.trial.held)}
	return &c
}

// Vacated returns a Scratch in which a service's slots and transponders are free.
func (s *State) Vacated(svc *Service) *State {
	c := s.Scratch()
	for i, lp := range svc.Lightpaths {
		c.Free(svc.Leg(i), lp.Placement)
	}
	return c
}

// Route returns the nth candidate route over the links that are up, or nil after the last.
func (s *State) Route(from, to topology.Node, n int) *topology.Route {
	if s.cuts == 0 {
		return s.router.Route(from, to, n)
	}
	pair := [2]topology.Node{from, to}
	routes, known := s.detours[pair]
	if !known {
		if s.detours == nil {
			s.detours = map[[2]topology.Node][]topology.Route{}
		}
		routes = s.router.Avoiding(from, to, s.down)
		s.detours[pair] = routes
	}
	if n < len(routes) {
		return &routes[n]
	}
	return nil
}

// ShortestEver returns the first candidate route as it is while no link is down, or nil.
func (s *State) ShortestEver(from, to topology.Node) *topology.Route {
	return s.router.Route(from, to, 0)
}

// RoutesAvoiding returns the candidate routes over the links that are up and not marked in avoid.
// It is never nil.
func (s *State) RoutesAvoiding(from, to topology.Node, avoid []bool) []topology.Route {
	barred := slices.Clone(avoid)
	for l, down := range s.down {
		barred[l] = barred[l] || down
	}
	return append([]topology.Route{}, s.router.Avoiding(from, to, barred)...)
}

// IsUp reports whether a link carries light.
func (s *State) IsUp(l topology.Link) bool { return !s.down[l] }

// DeadLink returns the first link of a route that is down.
func (s *State) DeadLink(r *topology.Route) (topology.Link, bool) { return r.Blocked(s.down) }

// Pending returns the triggers that have no plan yet, the oldest first.
func (s *State) Pending() []Trigger { return s.pending }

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

func (s *State) setPolicy(p Policy) {
	if p.K != s.Policy.K || p.Order != s.Policy.Order {
		s.router, s.detours = topology.NewRouter(s.Graph, p.K, p.Order), nil
	}
	rejudged := p.Reach != s.Policy.Reach || p.Load != s.Policy.Load
	if s.Policy = p; rejudged {
		s.excuse()
	}
}
