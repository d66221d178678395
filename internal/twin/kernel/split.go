package kernel

import (
	"fmt"
	"slices"
	"sync"

	"flextwin/events"
	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/planners/split"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
	"flextwin/internal/words"
)

// Split spectrum, after Pagès 2014, chapter 4. The first algorithm begins with one part on every
// route, which is the plain placement, so it is a last resort. The other two weigh a split against
// a single lightpath, and so they decide from the start.

func splits(s *state.Reader) bool { return maySplit(s) || splitsFirst(s) }

func maySplit(s *state.Reader) bool { return s.Policy.Split.MaxParts > 1 }

func splitsFirst(s *state.Reader) bool {
	return s.Policy.Split.Method != state.FewestParts || capsParts(s)
}

func capsParts(s *state.Reader) bool { return maySplit(s) && s.Policy.Split.MaxSlices > 0 }

// maySplitToGrow reports whether a service of one lightpath that has no room to grow where it lies
// may be routed again, in parts if need be.
func maySplitToGrow(s *state.Reader, svc *state.Service, c *events.ResizeService) bool {
	k := kindOf(s, requestOf(s, svc))
	grows := c.Gbps > svc.ServedGbps() || c.Slices > svc.Slices
	return maySplit(s) && (k == plain || k == inParts) && svc.IsUp() && !svc.Pinned && !svc.Protected && grows
}

// outgrowsPart reports whether its lightpath would be wider than a part may be.
func outgrowsPart(s *state.Reader, svc *state.Service, c *events.ResizeService) bool {
	if !capsParts(s) || !maySplitToGrow(s, svc, c) {
		return false
	}
	width := c.Slices
	if mode := svc.Lightpaths[0].Mode; mode != state.NoMode {
		width = s.Graph.Grid.Width(c.Gbps, s.Graph.Modes[mode])
	}
	return width > s.Policy.Split.MaxSlices
}

// takesParts leaves a service that has one lightpath to the plain planners, unless they might make
// it wider than a part may be.
func takesParts(s *state.Reader, a *resolvedRequest) bool {
	if a.FirstSlice != nil {
		return false
	}
	if svc := s.Service(a.ID); svc != nil {
		return svc.Shape == events.Parts || svc.Shape == "" && capsParts(s)
	}
	return splitsFirst(s)
}

func placeSplit(s *state.Reader, a *resolvedRequest) offer {
	if s.Policy.Split.Method != state.FewestParts {
		if o := placeInParts(s, a); o.reason == "" {
			return o
		}
	}
	o := placePlainOrResort(s, a)
	if o.reason == "" && o.Shape == "" && capsParts(s) && o.Lightpaths[0].Slices > s.Policy.Split.MaxSlices {
		return placeInParts(s, a)
	}
	return o
}

func placePartsAtLast(s *state.Reader, a *resolvedRequest, lacking events.Reason) (offer, bool) {
	if a.FirstSlice != nil || lacking != events.ReasonSpectrum && lacking != events.ReasonReach {
		return offer{}, false
	}
	o := placeInParts(s, a)
	return o, o.reason == ""
}

// SplitLimits returns how the policy and the transponders that are free let a demand be split.
func SplitLimits(s *state.Reader, d *state.Demand) split.Limits {
	p := &s.Policy.Split
	limits := split.Limits{Parts: p.MaxParts, Routes: p.MaxRoutes, Alpha: p.Alpha}
	if maySplit(s) {
		limits.MinSlices, limits.MaxSlices = p.MinSlices, p.MaxSlices
	}
	if p.Hardware == state.MultiFlow {
		limits.Parts = min(limits.Parts, p.MaxFlows)
	}
	for limits.Parts > 0 && !s.HasTransponders(d, senders(s, limits.Parts)) {
		limits.Parts--
	}
	return limits
}

// senders returns how many transponders some parts take at each end.
func senders(s *state.Reader, parts int) int {
	if s.Policy.Split.Hardware == state.MultiFlow {
		return 1
	}
	return parts
}

var splitPlanners = sync.Pool{New: func() any { return new(split.Planner) }}

// placeParts runs the policy's heuristic. With multi-flow transponders, the first part takes them.
func placeParts(s *state.Reader, d *state.Demand, w *rmsa.Constraints, limits split.Limits) ([]state.Leg, events.Reason) {
	planner, _ := splitPlanners.Get().(*split.Planner)
	defer splitPlanners.Put(planner)
	parts, reason := planner.Place(s.Policy.Split.Method, s, d, w, limits)
	return legsOfParts(s, d, parts), reason
}

func legsOfParts(s *state.Reader, d *state.Demand, parts []split.Part) []state.Leg {
	legs := make([]state.Leg, len(parts))
	for i, part := range parts {
		legs[i] = state.Leg{Demand: *d, Placement: part.Placement}
		legs[i].Shared = d.Shared || i >= senders(s, len(parts))
		if d.Slices > 0 {
			legs[i].Slices = part.Slot.Width
		} else {
			legs[i].Gbps = part.Gbps
		}
	}
	return legs
}

// ArrangeParts names some parts as a service's lightpaths. One alone is an ordinary lightpath.
func ArrangeParts(s *state.Reader, service string, d *state.Demand, parts []split.Part) events.Arrangement {
	return arrangeLegs(s, service, legsOfParts(s, d, parts))
}

func arrangeLegs(s *state.Reader, service string, legs []state.Leg) events.Arrangement {
	if len(legs) == 1 {
		return s.Arrange(service, "", legs)
	}
	return s.Arrange(service, events.Parts, legs)
}

func placeInParts(s *state.Reader, a *resolvedRequest) offer {
	limits := SplitLimits(s, &a.demand)
	legs, reason := placeParts(s, &a.demand, &a.constraints, limits)
	if reason != "" {
		return refuseParts(s, a, limits, reason)
	}
	o := offer{Arrangement: arrangeLegs(s, a.ID, legs)}
	if len(legs) > 1 {
		hardware := "each with its own transponders"
		if legs[1].Shared {
			hardware = "all from one multi-flow transponder at each end"
		}
		o.notes = []string{fmt.Sprintf("It was split into %d parts (split=%s), %s.", len(legs), s.Policy.Split.Method, hardware)}
	}
	return o
}

// refuseParts tells a lack of transponders or flows from one of spectrum.
func refuseParts(s *state.Reader, a *resolvedRequest, limits split.Limits, reason events.Reason) offer {
	p := &s.Policy.Split
	if limits.Parts < p.MaxParts {
		limits.Parts = p.MaxParts
		if legs, lacking := placeParts(s, &a.demand, &a.constraints, limits); lacking == "" {
			why := fmt.Sprintf("a multi-flow transponder sends %d", p.MaxFlows)
			if err := s.LackOfTransponders(&a.demand, senders(s, len(legs))); err != nil {
				why = err.Error()
			}
			return offer{reason: events.ReasonTransponders, detail: fmt.Sprintf("it would fit in %s, but %s", words.Count(len(legs), "part"), why)}
		}
	}
	within := fmt.Sprintf("in up to %s", words.Count(p.MaxParts, "part"))
	if limits.MaxSlices > 0 {
		within += fmt.Sprintf(" of at most %s", words.Count(limits.MaxSlices, "slice"))
	}
	o := offer{reason: reason}
	switch reason {
	case events.ReasonSpectrum:
		o.detail = "no route has room for it " + within
	case events.ReasonReach:
		o.detail = "no mode carries it so far " + within
	}
	return o
}

// restoreParts replaces the parts that are cut. Failing that it lays the service out anew, and failing
// that it squeezes it into one lightpath, as restoration does any other. Where parts have a fixed rate
// or a greatest width, that is left to squeeze.
func restoreParts(s *state.Reader, svc *state.Service, a *resolvedRequest) offer {
	if o, ok := replaceDarkParts(s, svc, a); ok {
		return o
	}
	o := placeAgain(s, svc, a)
	if o.reason != events.ReasonSpectrum || capsParts(s) || s.Graph.FixedRates {
		return o
	}
	if p, ok := rmsa.Widest(s.Vacated(svc), &a.demand, &a.constraints); ok && s.Carried(&a.demand, p) > svc.ServedGbps() {
		return offer{Arrangement: s.Arrange(a.ID, "", []state.Leg{{Demand: a.demand, Placement: p}})}
	}
	return o
}

// replaceDarkParts keeps the parts that have light, if there are any, and places what they lack.
func replaceDarkParts(s *state.Reader, svc *state.Service, a *resolvedRequest) (offer, bool) {
	trial, rest, guard := s.Scratch(), svc.Demand, s.PartGuard(&svc.Demand)
	o, multiFlow := offer{Arrangement: events.Arrangement{Shape: events.Parts}}, s.Policy.Split.Hardware == state.MultiFlow
	var routes []*topology.Route
	hasSender := false
	for i, lp := range svc.Lightpaths {
		leg := svc.Leg(i)
		if !lp.Lit {
			trial.Free(leg, lp.Placement)
			continue
		}
		o.Lightpaths, hasSender = append(o.Lightpaths, s.Describe(svc.LightpathID(i), leg, lp.Placement)), hasSender || !leg.Shared
		rest.Gbps -= leg.Gbps
		if svc.Slices > 0 {
			rest.Slices -= leg.Slices - guard
		}
		if !slices.ContainsFunc(routes, func(r *topology.Route) bool { return slices.Equal(r.Forward(), lp.Route.Forward()) }) {
			routes = append(routes, lp.Route)
		}
	}
	kept := len(o.Lightpaths)
	if kept == 0 || rest.Gbps < 1e-6 && rest.Slices <= max(guard, 0) {
		return o, false
	}
	rest.Shared = multiFlow && hasSender
	limits := SplitLimits(trial.Reader, &rest)
	limits.Parts = min(limits.Parts, s.Policy.Split.MaxParts-kept)
	if multiFlow {
		limits.Parts = min(limits.Parts, s.Policy.Split.MaxFlows-kept)
	}
	if limits.Routes -= len(routes); limits.Routes < 1 {
		return o, false
	}
	legs, reason := placeParts(trial.Reader, &rest, &a.constraints, limits)
	for i := range legs {
		o.Lightpaths = append(o.Lightpaths, s.Describe(unusedLightpathID(a.ID, o.Lightpaths), &legs[i].Demand, legs[i].Placement))
	}
	return o, reason == ""
}
