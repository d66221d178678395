package domains

import (
	"math"
	"slices"
	"sync"

	"flextwin/events"
	"flextwin/internal/twin/planners/broker"
	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// Outcome is a demand's place, or with a Reason its refusal. Its lightpaths have no ids yet.
type Outcome struct {
	events.Arrangement
	// Moves must be made first.
	Moves  []events.Step
	Reason events.Reason
	Detail string
	Notes  []string
}

// Federation is a broker with its ways to the domains. It negotiates one request at a time, on any
// state, and is quickest where each state is much like the one before.
type Federation struct {
	coordinator *Coordinator
	reach       func(name string) broker.Domain

	mu     sync.Mutex
	graph  *topology.Graph
	names  []string
	broker *broker.Broker
}

// NewFederation returns one whose controllers hand their segments to a coordinator, and are reached by a function.
func NewFederation(coordinator *Coordinator, reach func(name string) broker.Domain) *Federation {
	return &Federation{coordinator: coordinator, reach: reach}
}

// InProcess returns a federation whose broker calls the controllers directly.
func InProcess() *Federation {
	coordinator := &Coordinator{}
	return NewFederation(coordinator, func(name string) broker.Domain { return NewController(name, coordinator.AccessFor(name), 0) })
}

// Place finds a demand its place across domains. It changes nothing.
func (f *Federation) Place(s *state.Reader, d *state.Demand, w *rmsa.Constraints) *Outcome {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.graph != s.Graph {
		if f.graph = s.Graph; !slices.Equal(f.names, s.Graph.Partition.Names()) {
			f.names = s.Graph.Partition.Names()
			f.broker = broker.New(f.names, f.reach)
		}
	}
	o := order(s, d, w)
	f.coordinator.open(s)
	defer f.coordinator.open(nil)
	result := f.broker.Negotiate(o)
	if result.Reason != "" {
		return &Outcome{Reason: result.Reason, Detail: result.Detail, Notes: result.Notes}
	}
	outcome, faultyDomain := f.coordinator.assemble(d, result)
	if outcome == nil {
		return &Outcome{Reason: events.ReasonDomain, Detail: "the broker got a key from domain " + faultyDomain + " that is not that of its segment"}
	}
	return outcome
}

// order writes a demand as the broker gets it.
func order(s *state.Reader, d *state.Demand, w *rmsa.Constraints) *broker.Order {
	g := s.Graph
	end := func(n topology.Node) broker.End {
		return broker.End{Node: g.Name(n), Domain: g.Partition.Domains[g.Partition.Of(n)].Name}
	}
	o := &broker.Order{
		From: end(d.From), To: end(d.To), OneWay: d.OneWay, Slices: g.Grid.Slices, FirstSlice: w.FirstSlice,
		K: s.Policy.Broker.K, Retests: s.Policy.Broker.Retests == state.On, Fit: s.Policy.Fit, Seed: w.Seed,
	}
	if d.Slices > 0 {
		o.Formats = []broker.Format{{Width: d.Slices}}
		return o
	}
	for i, mode := range g.Modes {
		f := broker.Format{Mode: mode.Name, Width: g.Grid.Width(d.Gbps, mode), ReachKM: mode.ReachKM}
		if s.Policy.Reach == state.ByGSNR {
			f.ReachKM, f.MaxNoise = 0, math.Pow(10, -(s.Optics.Thresholds()[i]+s.Policy.MarginDB)/10)-s.Optics.EndNoise(d.From, d.To)
			if f.MaxNoise <= 0 {
				continue
			}
		}
		o.Formats = append(o.Formats, f)
	}
	slices.SortStableFunc(o.Formats, func(a, b broker.Format) int { return a.Width - b.Width })
	return o
}
