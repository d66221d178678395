package kernel

import (
	"cmp"
	"slices"
	"strings"

	"flextwin/events"
	"flextwin/internal/events/phrase"
	"flextwin/internal/twin/planners/green"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
	"flextwin/internal/words"
)

// Standby fibres and regenerators, after Pagès 2014, section 5.1.

func picksCables(s *state.Reader) bool {
	return s.HasStandby() || s.Policy.EnergyRouting.Regeneration == state.AtBorders
}

func isRegeneratedAtBorders(s *state.Reader, a *resolvedRequest) bool {
	return s.Policy.EnergyRouting.Regeneration == state.AtBorders && isBetweenDomains(s, a)
}

// takesAlongCables picks the fibres for a new request that has room. One that has none goes on to
// defragmentation and the last resorts, and a service that is there is a plain one to every planner.
func takesAlongCables(s *state.Reader, a *resolvedRequest) bool {
	switch {
	case isRegeneratedAtBorders(s, a):
		return true
	case !s.HasStandby() || s.Service(a.ID) != nil:
		return false
	}
	cables := abstractionOf(s).Cables
	return slices.ContainsFunc(physicalRoutes(s, a), func(r *topology.Route) bool {
		_, lack := cables.Place(s, &a.demand, r, state.NoRegeneration, &a.constraints)
		return lack == nil
	})
}

func placeAlongCables(s *state.Reader, a *resolvedRequest) offer {
	if isRegeneratedAtBorders(s, a) {
		return placeAlong(s, a, physicalRoutes(s, a), state.AtBorders)
	}
	return placeAlong(s, a, physicalRoutes(s, a), state.NoRegeneration)
}

func mayRegenerate(s *state.Reader) bool {
	return s.HasStandby() || s.Policy.EnergyRouting.Regeneration != state.NoRegeneration
}

func placeRegenerated(s *state.Reader, a *resolvedRequest, lacking events.Reason) (offer, bool) {
	o := placeAlong(s, a, physicalRoutes(s, a), s.Policy.EnergyRouting.Regeneration)
	// Its refusal says more than that a route is long, or than one route's lack in each of its fibres.
	return o, o.reason == "" || s.HasStandby() || lacking == events.ReasonReach
}

// physicalRoutes returns the request's own routes or else the policy's, no two along the same cables.
func physicalRoutes(s *state.Reader, a *resolvedRequest) (routes []*topology.Route) {
	abstraction := abstractionOf(s)
	if a.constraints.Routes == nil {
		return abstraction.Physical(a.demand.From, a.demand.To)
	}
	for i := range a.constraints.Routes {
		if r := &a.constraints.Routes[i]; abstraction.Cables.IsAlongFirst(r) {
			routes = append(routes, r)
		}
	}
	return routes
}

// placeAlong offers the first of some routes that has a place.
func placeAlong(s *state.Reader, a *resolvedRequest, routes []*topology.Route, rule state.Regeneration) offer {
	if err := s.LackOfTransponders(&a.demand, 1); err != nil {
		return offer{reason: events.ReasonTransponders, detail: err.Error()}
	}
	cables, o := abstractionOf(s).Cables, offer{reason: events.ReasonNoRoute}
	var lacks []string
	for _, route := range routes {
		legs, lack := cables.Place(s, &a.demand, route, rule, &a.constraints)
		if lack == nil {
			shape := ""
			if len(legs) > 1 {
				shape = events.Segments
			}
			return offer{Arrangement: s.Arrange(a.ID, shape, legs), tried: o.tried, notes: tellLegs(s, legs, rule)}
		}
		if lack.Reason == events.ReasonTransponders {
			lacks = append(lacks, words.RouteText(lack.Route)+" has no two transponders free where it needs a regenerator")
		} else {
			lacks, o.tried = append(lacks, lack.String()), append(o.tried, *lack)
		}
		if o.reason == events.ReasonNoRoute || o.reason == events.ReasonReach && lack.Reason != events.ReasonNoRoute {
			o.reason = lack.Reason
		}
	}
	o.detail = strings.Join(lacks, "; ")
	if o.reason == events.ReasonSpectrum && s.HasStandby() {
		o.detail += "; no choice of standby fibres has room either"
	}
	o.detail = cmp.Or(o.detail, phrase.Obstacle(o.reason, nil))
	return o
}

// tellLegs says where the regenerators are and why, and which standby fibres are used.
func tellLegs(s *state.Reader, legs []state.Leg, rule state.Regeneration) (notes []string) {
	g := s.Graph
	var atBorders, forReach, standby []string
	for i, leg := range legs {
		forward := leg.Route.Forward()
		for _, f := range forward {
			if link := &g.Links[topology.LinkOf(f)]; link.Standby {
				standby = append(standby, link.ID)
			}
		}
		switch {
		case i == 0:
		case rule == state.AtBorders && len(green.Domains(g, slices.Concat(legs[i-1].Route.Forward(), forward))) > 1:
			atBorders = append(atBorders, g.Name(leg.From))
		default:
			forReach = append(forReach, g.Name(leg.From))
		}
	}
	for _, told := range [...]struct {
		before, after string
		names         []string
	}{
		{"It is regenerated at ", ", as it is at every border.", atBorders},
		{"It is regenerated at ", ", since no mode reaches all the way.", forReach},
		{"The fibres that are always on had no place for it, so it uses the standby ", ".", standby},
	} {
		if told.names != nil {
			notes = append(notes, told.before+strings.Join(told.names, ", ")+told.after)
		}
	}
	return notes
}
