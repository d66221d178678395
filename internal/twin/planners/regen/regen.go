// Package regen lays a demand along a route that is given: it places the regenerators, and picks
// each segment's fibres, mode and slot, after Pagès 2014, section 5.1.3.1.
//
// Every node can regenerate. A regenerator is two transponders back to back, so the slot and the
// mode may change there.
package regen

import (
	"math"
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// Place returns the consecutive lightpaths that carry a demand along a route, or else what the
// route lacks. It changes nothing. Of the constraints it reads the first slice and the seed.
func (c *Cables) Place(s *state.Reader, d *state.Demand, route *topology.Route, rule state.Regeneration, w *rmsa.Constraints) ([]state.Leg, *events.Attempt) {
	l := &layout{Cables: c, s: s, d: d, rule: rule, constraints: *w, hops: slices.Clone(route.Forward())}
	for i, f := range l.hops {
		var isUp bool
		if l.hops[i], isUp = c.firstUp(s, f); !isUp {
			return nil, l.lack(route, events.Attempt{Reason: events.ReasonNoRoute, Bottleneck: s.Graph.Links[topology.LinkOf(f)].ID})
		}
	}
	if !s.HasTransponders(d, 1) {
		return nil, l.lack(route, events.Attempt{Reason: events.ReasonTransponders})
	}
	l.stops = make([]stop, len(l.hops)+1)
	if l.fewest(0) == never {
		return nil, l.explainReach(route)
	}
	segments := l.from(0, nil)
	if segments == nil {
		return nil, l.explain(l.crowded)
	}
	if len(segments) > 1 && s.Policy.CountsNeighbours() {
		// A neighbour may bear each segment's noise alone, and not that of two.
		trial := s.Scratch()
		for _, leg := range segments {
			if err := trial.CheckLight(&leg.Demand, leg.Placement); err != nil {
				return nil, l.lack(route, events.Attempt{Reason: events.ReasonReach, Noise: err.Error()})
			}
			trial.Hold(&leg.Demand, leg.Placement)
		}
	}
	return segments, nil
}

// layout is the search for one route's segments. Stop i is the node before hop i.
type layout struct {
	*Cables
	s           *state.Reader
	d           *state.Demand
	rule        state.Regeneration
	constraints rmsa.Constraints
	hops        []spectrum.Fibre // of each cable, the first that is up

	stops   []stop
	crowded *topology.Route // the first segment that had no room
}

// stop is what is known of the rest of the route from one node on.
type stop struct {
	fewest int // segments that reach allows; 0 until it is known
	// stretches has those that start here, by their hops less one. One that cannot be has no route.
	stretches []stretch
	hopeless  bool
}

// stretch is a segment on the first fibres, and what it lacks there.
type stretch struct {
	state.Leg
	route *topology.Route
	lacks events.Reason
}

const never = math.MaxInt32

// fewest returns the least number of segments from a stop to the end, whatever spectrum is free.
func (l *layout) fewest(from int) int {
	at := &l.stops[from]
	if from == len(l.hops) || at.fewest > 0 {
		return at.fewest
	}
	at.fewest = never
	last := from + 1
	for last < len(l.hops) && !l.mustRegenerate(last) {
		last++
	}
	at.stretches = make([]stretch, last-from)
	for to := last; to > from; to-- {
		if to < len(l.hops) && !l.mayRegenerate(to) {
			continue
		}
		st := l.try(l.hops[from:to])
		if st.lacks == events.ReasonReach {
			continue
		}
		at.stretches[to-from-1] = st
		at.fewest = min(at.fewest, l.fewest(to)+1)
		if to == last {
			break // every layout has a segment that ends here, so none has fewer
		}
	}
	return at.fewest
}

// from adds the segments from a stop on, each as long as it can be while the rest finds room. It
// never spends a regenerator on a change of slot.
func (l *layout) from(from int, segments []state.Leg) []state.Leg {
	if from == len(l.hops) {
		return segments
	}
	at := &l.stops[from]
	for to := from + len(at.stretches); to > from && !at.hopeless; to-- {
		st := at.stretches[to-from-1]
		if st.route == nil || l.stops[to].fewest != at.fewest-1 {
			continue
		}
		if st.lacks != "" {
			st = l.onStandby(st)
		}
		if st.lacks == "" {
			if all := l.from(to, append(segments, st.Leg)); all != nil {
				return all
			}
		} else if l.crowded == nil {
			l.crowded = st.route
		}
	}
	at.hopeless = true
	return nil
}

func (l *layout) try(fibres []spectrum.Fibre) stretch {
	l.constraints.Routes = []topology.Route{*l.graph.RouteOver(fibres)}
	st := stretch{route: &l.constraints.Routes[0]}
	st.Demand = l.part(st.route)
	st.Placement, st.lacks = rmsa.Place(l.s, &st.Demand, &l.constraints)
	return st
}

// part returns the demand as one of its segments sees it.
func (l *layout) part(segment *topology.Route) state.Demand {
	part := *l.d
	part.From, part.To = l.graph.RouteEnds(segment)
	return part
}

// onStandby looks in the other fibres for a stretch that has no room in the first ones.
func (l *layout) onStandby(st stretch) stretch {
	hops := st.route.Forward()
	if !slices.ContainsFunc(hops, func(f spectrum.Fibre) bool { return len(l.beside[f]) > 1 }) {
		return st
	}
	if fibres := l.fewestAmplifiers(l.s, l.d, hops, l.explain(st.route).Needed, l.constraints.FirstSlice); fibres != nil {
		if other := l.try(fibres); other.lacks == "" {
			return other
		}
	}
	return st
}

func (l *layout) mustRegenerate(stop int) bool {
	return l.rule == state.AtBorders && (l.joinsDomains(l.hops[stop-1]) || l.joinsDomains(l.hops[stop]))
}

func (l *layout) joinsDomains(f spectrum.Fibre) bool {
	from, to := l.graph.Ends(f)
	return l.graph.Partition.Of(from) != l.graph.Partition.Of(to)
}

func (l *layout) mayRegenerate(stop int) bool {
	if l.rule == state.NoRegeneration {
		return false
	}
	node, _ := l.graph.Ends(l.hops[stop])
	return l.s.HasTransponders(&state.Demand{From: node, To: node}, 2)
}

// explain says what a segment lacks in the first fibres.
func (l *layout) explain(segment *topology.Route) *events.Attempt {
	part := l.part(segment)
	l.constraints.Routes = []topology.Route{*segment}
	return &rmsa.Explain(l.s, &part, &l.constraints)[0]
}

// explainReach blames a link that no mode gets across, or else the lack of transponders.
func (l *layout) explainReach(route *topology.Route) *events.Attempt {
	if l.rule == state.NoRegeneration {
		return l.explain(l.graph.RouteOver(l.hops))
	}
	for i := range l.hops {
		if st := l.try(l.hops[i : i+1]); st.lacks == events.ReasonReach {
			return l.explain(st.route)
		}
	}
	return l.lack(route, events.Attempt{Reason: events.ReasonTransponders})
}

func (l *layout) lack(route *topology.Route, a events.Attempt) *events.Attempt {
	a.Route, a.KM = l.graph.NodeNames(route), route.KM()
	return &a
}
