package state

import (
	"fmt"
	"math"
	"slices"

	"flextwin/events"
	"flextwin/twin/topology"
)

// installed returns each node's transponders, or nil if none can run out.
func installed(g *topology.Graph) []int32 {
	if !slices.ContainsFunc(g.Nodes, func(n events.Node) bool { return n.Transponders != nil }) {
		return nil
	}
	counts := make([]int32, len(g.Nodes))
	for i, n := range g.Nodes {
		if counts[i] = math.MaxInt32; n.Transponders != nil {
			counts[i] = int32(*n.Transponders)
		}
	}
	return counts
}

// CountsTransponders reports whether any node can run out of them.
func (s *State) CountsTransponders() bool { return s.transponders != nil }

// HasTransponders reports whether both ends of a demand can take so many more lightpaths.
func (s *State) HasTransponders(d *Demand, lightpaths int) bool {
	return s.transponders == nil || d.Shared || int(min(s.transponders[d.From], s.transponders[d.To])) >= lightpaths
}

// LackOfTransponders is HasTransponders with an error that names the node.
func (s *State) LackOfTransponders(d *Demand, lightpaths int) error {
	if s.HasTransponders(d, lightpaths) {
		return nil
	}
	node := d.From
	if s.transponders[d.To] < s.transponders[d.From] {
		node = d.To
	}
	return fmt.Errorf("%s has %d of its %s free, and it takes %d", s.Graph.Name(node), s.transponders[node],
		events.Count(*s.Graph.Nodes[node].Transponders, "transponder"), lightpaths)
}

// lackOfTranspondersFor is LackOfTransponders for one lightpath, which may be a light-tree.
func (s *State) lackOfTranspondersFor(d *Demand, route *topology.Route) error {
	for _, drop := range route.Drops() {
		if err := s.LackOfTransponders(&Demand{From: d.From, To: drop}, 1); err != nil {
			return err
		}
	}
	return s.LackOfTransponders(d, 1)
}

func (s *State) returnTransponders(d *Demand, route *topology.Route, n int32) {
	if s.transponders == nil || d.Shared {
		return
	}
	if s.transponders[d.From] += n; !route.IsTree() {
		s.transponders[d.To] += n
	}
	for _, drop := range route.Drops() {
		s.transponders[drop] += n
	}
}

// Fits reports whether what a lightpath takes is free: its slot, and a transponder at each end.
func (s *State) Fits(d *Demand, p Placement) bool {
	return s.lackOfTranspondersFor(d, p.Route) == nil && s.Spectrum.IsFree(p.Route.Fibres(d.OneWay), p.Slot)
}

// Hold takes what a lightpath takes, and adds it to no service. It is for a Scratch.
func (s *State) Hold(d *Demand, p Placement) {
	s.Spectrum.Take(p.Route.Fibres(d.OneWay), p.Slot)
	if s.returnTransponders(d, p.Route, -1); s.trial.active {
		s.trial.hold(d, p)
	}
}

// Free is the inverse of Hold.
func (s *State) Free(d *Demand, p Placement) {
	s.Spectrum.Release(p.Route.Fibres(d.OneWay), p.Slot)
	if s.returnTransponders(d, p.Route, +1); s.trial.active {
		s.trial.free(p)
	}
}
