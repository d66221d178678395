// Package opaque places a demand in a network whose nodes receive and send again all that passes
// them (Pagès 2014, section 5.2.1). Each link of the route has a lightpath of its own, with its own
// slot and mode, and a transponder from the pool at each of its ends.
package opaque

import (
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// Claimant says which of a pool's spare transponders a demand may have.
type Claimant uint8

// The claimants.
const (
	LowPriority Claimant = iota
	HighPriority
	// Restoration may have any.
	Restoration
)

// Of returns the claimant that a request is.
func Of(high bool) Claimant {
	if high {
		return HighPriority
	}
	return LowPriority
}

// Placer serves one graph. It allocates nothing once it has seen every fibre.
type Placer struct {
	hops [][]topology.Route // by fibre, as a constraint to the route over it alone
	legs []state.Leg
	// Visit, if set, is told of each pool before it is looked at.
	Visit func(pool int)
	// Passed, if set, is told of each route that is passed over, with the hop that stood in the way.
	Passed func(route *topology.Route, hop *state.Demand, w *rmsa.Constraints, reason events.Reason)
}

// closeness orders the reasons: the later ones are closer to fitting.
var closeness = []events.Reason{events.ReasonNoRoute, events.ReasonReach, events.ReasonSpectrum, events.ReasonConflict, events.ReasonTransponders}

// Place returns the legs of the first candidate route on which every link has room, or the reason
// that came closest. The legs are valid until the next call.
func (p *Placer) Place(s *state.Reader, d *state.Demand, w *rmsa.Constraints, by Claimant) ([]state.Leg, events.Reason) {
	if p.hops == nil {
		p.hops = make([][]topology.Route, 2*len(s.Graph.Links))
	}
	closest := 0
	for route := range w.Candidates(s, d) {
		reason := p.try(s, d, *w, by, route)
		if reason == "" {
			return p.legs, ""
		}
		closest = max(closest, slices.Index(closeness, reason))
	}
	return nil, closeness[closest]
}

func (p *Placer) try(s *state.Reader, d *state.Demand, w rmsa.Constraints, by Claimant, route *topology.Route) (reason events.Reason) {
	p.legs = p.legs[:0]
	for _, f := range route.Forward() {
		if p.hops[f] == nil {
			p.hops[f] = []topology.Route{*s.Graph.RouteOver([]spectrum.Fibre{f})}
		}
		p.legs = append(p.legs, state.Leg{Demand: *d})
		leg, pool := &p.legs[len(p.legs)-1], int(topology.LinkOf(f))
		leg.From, leg.To = s.Graph.Ends(f)
		w.Routes = p.hops[f]
		leg.Placement, reason = rmsa.Place(s, &leg.Demand, &w)
		if p.Visit != nil {
			p.Visit(pool)
		}
		// Where a link has as many wavelengths as transponders, it runs out of both at once.
		if reason != events.ReasonNoRoute && reason != events.ReasonReach &&
			(s.Spare(pool) == 0 || by != Restoration && s.Available(pool, by == HighPriority) < 1) {
			reason = events.ReasonTransponders
		}
		if reason != "" {
			if p.Passed != nil {
				p.Passed(route, &leg.Demand, new(w), reason)
			}
			return reason
		}
	}
	return ""
}
