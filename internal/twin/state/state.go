// Package state holds one branch's network at one moment, and folds events into it.
//
// It has two faces. Apply takes an event, which goes by names; it looks them up, checks the
// rules, and calls the methods that work on dense integers, such as Establish and Release. The
// simulator calls those same methods directly.
package state

import (
	"maps"
	"slices"
	"sync"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/pool"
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

	// A Scratch shares these with its state.
	bookings      *bookings
	energyRouting *energyRouting
	packets       *packets
	sleep         *sleep
	placer        *any      // see Placer
	derived       *sync.Map // see Derived

	pending   []Trigger
	proposals []twin.Proposal

	trial trial
	// replay is active while Replay runs, and overreached once that has met a lack of GSNR.
	replay struct{ active, overreached bool }
}

// Devices says how far the hardware has followed the events. It means something only on main.
type Devices struct {
	// Work is the last event that asks anything of them.
	Work int64 `json:"work"`
	// Confirmed is the event up to which they have done all that was asked.
	Confirmed int64 `json:"confirmed"`
}

// New returns the state before the first event.
func New() *State { return empty(topology.New(events.Network{}), DefaultPolicy()) }

func empty(g *topology.Graph, p Policy) *State {
	return &State{
		Graph: g, Optics: qot.New(g), Policy: p, Spectrum: g.EmptySpectrum(), router: topology.NewRouter(g, p.K, p.Order),
		down: make([]bool, len(g.Links)), byID: map[string]*Service{}, transponders: installed(g),
		bookings: &bookings{}, energyRouting: &energyRouting{}, packets: &packets{}, sleep: &sleep{advised: pool.AllOn}, placer: new(any), derived: &sync.Map{},
	}
}

// Clone returns a copy that can be changed on its own, also in another goroutine.
func (s *State) Clone() *State {
	c := s.Scratch()
	c.down, c.pending, c.spare, c.detours = slices.Clone(s.down), slices.Clone(s.pending), nil, nil
	c.proposals, c.trial, c.claimed, c.placer = slices.Clone(s.proposals), trial{}, maps.Clone(s.claimed), new(*s.placer)
	c.bookings, c.energyRouting, c.packets, c.sleep = new(*s.bookings), s.energyRouting.clone(), new(*s.packets), s.sleep.clone()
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

// At returns the state as it is at a later time, if nothing happens until then. The result is for
// reading, and valid until s changes.
func (s *State) At(t time.Time) *State {
	if !t.After(s.Time) {
		return s
	}
	c := *s
	c.Time = t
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

func (s *State) changePolicy(changes events.Settings, at time.Time) error {
	p, err := s.Policy.With(changes)
	if err != nil {
		return err
	}
	if p.Compaction != s.Policy.Compaction {
		s.Pace.Changed = at
	}
	if p.K != s.Policy.K || p.Order != s.Policy.Order {
		s.router, s.detours = topology.NewRouter(s.Graph, p.K, p.Order), nil
	}
	rejudged := p.Reach != s.Policy.Reach || p.Load != s.Policy.Load
	if s.Policy = p; rejudged {
		s.excuse()
	}
	s.sleep.followPolicy(s, at)
	return nil
}
