package state

import (
	"fmt"
	"math"

	"flextwin/events"
	"flextwin/internal/twin/topology"
	"flextwin/internal/words"
)

// Transponders are counted in pools, which go by the numbers of the nodes. In an opaque network they
// go by those of the links, and a link's pool stands for both its ends, which do all things together.

// unlimited is the size of a pool that has no count.
const unlimited = math.MaxInt32

func poolSize(g *topology.Graph, i int) int {
	var count *int
	if g.Opaque {
		count = g.Links[i].Transponders
	} else {
		count = g.Nodes[i].Transponders
	}
	if count == nil {
		return unlimited
	}
	return *count
}

// installed returns each pool's transponders, or nil if none can run out and any route will do.
func installed(g *topology.Graph) []int32 {
	counts, counted := make([]int32, len(g.Nodes)), g.Opaque
	if g.Opaque {
		counts = make([]int32, len(g.Links))
	}
	for i := range counts {
		counts[i] = int32(poolSize(g, i))
		counted = counted || counts[i] != unlimited
	}
	if !counted {
		return nil
	}
	return counts
}

// CountsTransponders reports whether a lightpath can be refused for their sake.
func (s *Reader) CountsTransponders() bool { return s.transponders != nil }

// PoolCount is one more than the highest number of a pool, and zero unless transponders are counted.
func (s *Reader) PoolCount() int { return len(s.transponders) }

// InUse returns how many of a pool's transponders lightpaths have.
func (s *Reader) InUse(pool int) int { return poolSize(s.Graph, pool) - int(s.transponders[pool]) }

// PoolPlace returns where a pool is.
func (s *Reader) PoolPlace(pool int) events.PoolPlace {
	if s.Graph.Opaque {
		return events.PoolPlace{LinkRef: s.Graph.Ref(topology.Link(pool))}
	}
	return events.PoolPlace{Node: s.Graph.Nodes[pool].Name}
}

// PoolsOf appends the pools from each of which a lightpath takes a transponder.
func (s *Reader) PoolsOf(pools []int, d *Demand, route *topology.Route) []int {
	switch {
	case s.transponders == nil || d.Shared:
	case s.Graph.Opaque:
		for _, f := range route.Forward() {
			pools = append(pools, int(topology.LinkOf(f)))
		}
	case route.IsTree():
		pools = append(pools, int(d.From))
		for _, drop := range route.Drops() {
			pools = append(pools, int(drop))
		}
	default:
		pools = append(pools, int(d.From), int(d.To))
	}
	return pools
}

// PoolsOfNamed is PoolsOf by names. It passes over any that the network no longer has.
func (s *Reader) PoolsOfNamed(pools []int, lp *events.Lightpath) []int {
	names := lp.LinkIDs
	if s.transponders == nil || lp.Shared {
		return pools
	} else if !s.Graph.Opaque {
		names = lp.Ends()
	}
	for _, name := range names {
		if i, known := s.FindPool(name); known {
			pools = append(pools, i)
		}
	}
	return pools
}

// FindPool returns a pool by its node's name, or its link's id.
func (s *Reader) FindPool(name string) (int, bool) {
	if s.Graph.Opaque {
		l, known := s.Graph.LinkByID(name)
		return int(l), known
	}
	n, err := s.Graph.FindNode(name)
	return int(n), err == nil && s.transponders != nil
}

// HasTransponders reports whether both ends of a demand can take so many more lightpaths. In an
// opaque network that depends on the route, and Fits tells.
func (s *Reader) HasTransponders(d *Demand, lightpaths int) bool {
	return s.transponders == nil || d.Shared || s.Graph.Opaque || int(min(s.transponders[d.From], s.transponders[d.To])) >= lightpaths
}

// LackOfTransponders is HasTransponders with an error that names the node.
func (s *Reader) LackOfTransponders(d *Demand, lightpaths int) error {
	if s.HasTransponders(d, lightpaths) {
		return nil
	}
	if s.transponders[d.To] < s.transponders[d.From] {
		return s.lackIn(int(d.To), lightpaths)
	}
	return s.lackIn(int(d.From), lightpaths)
}

func (s *Reader) lackIn(pool, wanted int) error {
	return fmt.Errorf("%s has %d of its %s free, and it takes %d", s.PoolPlace(pool).Where(), s.transponders[pool],
		words.Count(poolSize(s.Graph, pool), "transponder"), wanted)
}

// lackOfTranspondersFor is LackOfTransponders for one lightpath on its route.
func (s *Reader) lackOfTranspondersFor(d *Demand, route *topology.Route) error {
	if s.Graph.Opaque && route.Hops() > 1 {
		return fmt.Errorf("it spans %d links, and in an opaque network each has a lightpath of its own", route.Hops())
	}
	for _, pool := range s.PoolsOf(make([]int, 0, 2), d, route) {
		if s.transponders[pool] < 1 {
			return s.lackIn(pool, 1)
		}
	}
	return nil
}

func (s *Reader) returnTransponders(d *Demand, route *topology.Route, n int32) {
	if s.transponders != nil {
		s.addToPools(d, route, n) // apart, so that the test above is inlined
	}
}

func (s *Reader) addToPools(d *Demand, route *topology.Route, n int32) {
	for _, pool := range s.PoolsOf(make([]int, 0, 2), d, route) {
		s.transponders[pool] += n
	}
}

// Fits reports whether what a lightpath takes is free: its slot, and a transponder at each end.
func (s *Reader) Fits(d *Demand, p Placement) bool {
	return s.lackOfTranspondersFor(d, p.Route) == nil && s.Spectrum.IsFree(p.Route.Fibres(d.OneWay), p.Slot)
}
