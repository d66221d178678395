package reserve

import (
	"maps"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// Traffic sums up what a Network is offered.
type Traffic struct {
	// Requests is how many it was measured from; zero if it was given.
	Requests     int             `json:"requests"`
	Erlangs      float64         `json:"erlangs"`
	HighPriority float64         `json:"high_priority"`
	Holding      events.Duration `json:"holding"`
}

// mostUniform bounds the nodes between all of which there can be traffic, since pairs are many.
const mostUniform = 200

// Uniform models a state's pools, as if they were empty, under traffic between all pairs of nodes alike.
func Uniform(s *state.Reader, t Traffic) (*Network, error) {
	nodes := len(s.Graph.Nodes)
	if nodes > mostUniform {
		return nil, events.Invalidf("traffic between all pairs is modelled for up to %d nodes, and there are %d; leave out erlangs to go by the log", mostUniform, nodes)
	}
	b, erlangs := newBuilder(s, time.Duration(t.Holding)), t.Erlangs/float64(nodes*(nodes-1))
	for from := range topology.Node(nodes) {
		for to := range topology.Node(nodes) {
			b.add(from, to, Load{erlangs * t.HighPriority, erlangs * (1 - t.HighPriority)})
		}
	}
	return &b.Network, nil
}

// Measured models a state's pools under the traffic that was seen up to a later time than it began.
// Services that were there all along are no part of it: they only make their pools smaller. The
// holding time of the rest follows from Little's law.
func Measured(s *state.Reader, seen *state.Traffic, until time.Time) (*Network, Traffic) {
	seconds := until.Sub(seen.Since).Seconds()
	standing := s.ServicesWhere(func(svc *state.Service) bool { return !seen.IsFresh(svc.ID) })
	holding := seconds // where nothing tells
	if held := seen.HeldSecondsBy(until) - seconds*float64(len(standing)); seen.Accepted > 0 && held > 1e-3 {
		holding = min(held/float64(seen.Accepted), state.MaxDuration.Seconds())
	}
	t := Traffic{Requests: seen.Requests, Holding: events.Duration(time.Duration(holding * float64(time.Second)).Round(time.Microsecond))}
	b := newBuilder(s, time.Duration(t.Holding))
	for _, svc := range standing {
		for i, lp := range svc.Lightpaths {
			for _, pool := range b.counted(s.PoolsOf(nil, svc.Leg(i), lp.Route)) {
				b.Sizes[pool]--
				b.Standing++
			}
		}
	}
	var high float64
	offered := seen.Offered()
	for _, from := range slices.Sorted(maps.Keys(offered)) {
		for _, to := range slices.Sorted(maps.Keys(offered[from])) {
			load := Load{float64(offered[from][to].High) * holding / seconds, float64(offered[from][to].Low) * holding / seconds}
			t.Erlangs, high = t.Erlangs+load.High+load.Low, high+load.High
			start, errFrom := s.Graph.FindNode(from)
			if end, err := s.Graph.FindNode(to); errFrom == nil && err == nil { // either may have gone since
				b.add(start, end, load)
			}
		}
	}
	t.HighPriority = share(high, t.Erlangs)
	return &b.Network, t
}

type builder struct {
	Network
	state *state.Reader
	index map[int]int // of each pool that is counted, by its number in the state
}

func newBuilder(s *state.Reader, holding time.Duration) *builder {
	b := &builder{state: s, index: map[int]int{}}
	b.Wake, b.Ends = s.Policy.Power.WakeTime.Seconds()/holding.Seconds(), s.PoolEnds()
	for i := range s.PoolCount() {
		if p := s.Pool(i); p != nil {
			b.index[i], b.Sizes = len(b.Sizes), append(b.Sizes, p.Size())
		}
	}
	return b
}

func (b *builder) counted(numbers []int) (pools []int) {
	for _, number := range numbers {
		if i, counted := b.index[number]; counted {
			pools = append(pools, i)
		}
	}
	return pools
}

// add offers a load to the pools of the first candidate route.
func (b *builder) add(from, to topology.Node, load Load) {
	if from == to {
		return
	}
	if route := b.state.Route(from, to, 0); route != nil {
		b.Flows = append(b.Flows, Flow{b.counted(b.state.PoolsOf(nil, &state.Demand{From: from, To: to}, route)), load})
	}
}
