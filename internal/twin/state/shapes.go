package state

import (
	"errors"
	"fmt"
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/topology"
	"flextwin/internal/words"
)

// shape is the rule by which several lightpaths, each with its own ends and size, make up a service.
type shape struct {
	// check holds all of a service's lightpaths and claims together to the rule.
	check func(*State, *Service) error
	// served returns the rate and the status that the lit lightpaths give. Without it, a service is up
	// if all are lit, and else down.
	served func(*Service) (gbps float64, status string)
	// tied reports whether no lightpath may change its slot alone. It may be nil.
	tied func(*Service) bool
}

// shapes is added to by each subject's file, from an init function.
var shapes = map[string]shape{events.Segments: {check: checkSegments}}

// Leg returns what one of the service's lightpaths, by its index, has to carry.
func (svc *Service) Leg(i int) *Demand {
	if leg := svc.Lightpaths[i].leg; leg != nil {
		return leg
	}
	return &svc.Demand
}

// IsTied reports whether the service's lightpaths can only be moved together.
func (svc *Service) IsTied() bool {
	return svc.Shape != "" && shapes[svc.Shape].tied != nil && shapes[svc.Shape].tied(svc)
}

// LegOf returns the demand that a lightpath of a service with a shape stands for.
func (s *State) LegOf(named *events.Lightpath, route *topology.Route, oneWay bool) *Demand {
	leg := &Demand{Gbps: named.Gbps, OneWay: oneWay, Shared: named.Shared}
	if leg.From, leg.To = s.Graph.RouteEnds(route); named.Mode == "" {
		leg.Gbps, leg.Slices = 0, named.Slices
	}
	return leg
}

// Leg is a demand with its place: one lightpath of an arrangement that is being made.
type Leg struct {
	Demand
	Placement
}

// Arrange names some legs as a service's lightpaths, numbered from 1.
func (s *State) Arrange(service, shape string, legs []Leg, claims ...events.Claim) events.Arrangement {
	a := events.Arrangement{Shape: shape, Claims: claims, Lightpaths: make([]events.Lightpath, len(legs))}
	for i := range legs {
		a.Lightpaths[i] = s.Describe(LightpathID(service, i+1), &legs[i].Demand, legs[i].Placement)
	}
	return a
}

// Arrangement names all that a service holds.
func (s *State) Arrangement(svc *Service) events.Arrangement {
	return events.Arrangement{Lightpaths: s.Lightpaths(svc), Shape: svc.Shape, Claims: svc.Claims}
}

func (svc *Service) servedByShape() (gbps float64, status string) {
	switch served := shapes[svc.Shape].served; {
	case svc.Incomplete:
	case served != nil:
		return served(svc)
	case !slices.ContainsFunc(svc.Lightpaths, func(lp Lightpath) bool { return !lp.Lit }):
		return svc.Gbps, events.Up
	}
	return 0, events.Down
}

// checkShape holds a service to its shape, and to the shape that its terms call for.
func (s *State) checkShape(svc *Service) error {
	needed := svc.Shape
	switch t := svc.Terms; {
	case t != nil && t.Virtual != nil:
		needed = events.Mesh
	case t != nil && len(t.Destinations) > 0:
		needed = events.Trees
	case t != nil && len(t.Chain) > 0:
		needed = events.Segments
	case svc.Protected || needed == events.Mesh || needed == events.Trees:
		needed = ""
	}
	rule, known := shapes[svc.Shape]
	switch {
	case svc.Shape != needed:
		return fmt.Errorf("service %q needs the shape %q, not %.80q", svc.ID, needed, svc.Shape)
	case svc.Shape == "" && len(svc.Claims) > 0:
		return fmt.Errorf("service %q has no shape, and so no claims", svc.ID)
	case svc.Shape == "" || svc.Incomplete:
		return nil
	case !known:
		return fmt.Errorf("there is no shape %.80q", svc.Shape)
	case len(svc.Lightpaths) == 0:
		return fmt.Errorf("service %q has no lightpath", svc.ID)
	}
	if err := rule.check(s, svc); err != nil {
		return fmt.Errorf("the %s of service %q: %w", svc.Shape, svc.ID, err)
	}
	return nil
}

// checkChain holds the segments of a service with a function chain to its functions and widths.
var checkChain = func(*State, *Service) error { return errors.New("function chains are not supported") }

func checkSegments(s *State, svc *Service) error {
	at, chained := svc.From, svc.Terms != nil && len(svc.Terms.Chain) > 0
	for i, lp := range svc.Lightpaths {
		leg := svc.Leg(i)
		switch {
		case lp.Route.IsTree() || leg.Shared:
			return fmt.Errorf("lightpath %s is no segment with transponders of its own", svc.LightpathID(i))
		case leg.From != at:
			return fmt.Errorf("lightpath %s does not go on from %q", svc.LightpathID(i), s.Graph.Name(at))
		case !chained && (leg.Gbps != svc.Gbps || leg.Slices != svc.Slices):
			return fmt.Errorf("lightpath %s does not carry %s", svc.LightpathID(i), words.SizeText(svc.Gbps, svc.Slices))
		}
		at = leg.To
	}
	if at != svc.To {
		return fmt.Errorf("they end at %q, not at %q", s.Graph.Name(at), s.Graph.Name(svc.To))
	}
	if chained {
		return checkChain(s, svc)
	}
	return nil
}

// rearrange replaces what a service holds. The lightpaths that stay keep their light, or their darkness.
func (s *State) rearrange(e *events.ServiceRearranged) error {
	svc, err := s.FindService(e.Service)
	if err != nil {
		return err
	}
	next, held := e.To.Lightpaths, s.Lightpaths(svc)
	// A tree that only loses branches is not lit anew, so it need not have the margin of a new lightpath.
	was := map[string]*Lightpath{}
	for i := 0; i < len(held) && e.To.Shape == events.Trees; i++ {
		lp := svc.Lightpaths[i]
		lp.excused = lp.excused && !s.InReach(&svc.Demand, lp.Placement)
		was[held[i].ID] = &lp
	}
	for i := range slices.Backward(held) {
		stays := slices.IndexFunc(next, func(lp events.Lightpath) bool { return lp.ID == held[i].ID && lp.SamePlace(&held[i]) })
		if stays < 0 {
			s.unlight(svc, i)
			continue
		}
		if next, svc.Lightpaths[i].leg = slices.Delete(slices.Clone(next), stays, stays+1), nil; e.To.Shape != "" {
			svc.Lightpaths[i].leg = s.LegOf(&held[i], svc.Lightpaths[i].Route, svc.OneWay)
		}
	}
	s.unclaim(svc)
	if err := s.changeTerms(svc, e.NewTerms); err != nil {
		return err
	}
	svc.Shape, svc.Incomplete, svc.Detoured = e.To.Shape, false, svc.Detoured || e.NewTerms == nil
	for i, lp := range svc.Lightpaths {
		if err := s.checkPlacement(svc.Leg(i), lp.Placement, svc.Leg(i).Gbps); err != nil {
			return fmt.Errorf("lightpath %s: %w", svc.LightpathID(i), err)
		}
		svc.Lightpaths[i].gbps = s.Carried(svc.Leg(i), lp.Placement)
	}
	if svc.Shape == "" && len(e.To.Lightpaths) > svc.Wants() {
		return fmt.Errorf("service %q has no shape, and so at most %s", svc.ID, words.Count(svc.Wants(), "lightpath"))
	}
	return s.arrange(svc, next, e.To.Claims, true, was)
}

// changeTerms gives a service another size or other destinations.
func (s *State) changeTerms(svc *Service, r *events.Request) error {
	if r == nil {
		return nil
	}
	d, err := s.Demand(r)
	if err != nil {
		return err
	}
	if was := s.Request(svc); r.ID != was.ID || r.From != was.From || r.To != was.To && len(r.Destinations) == 0 || d.OneWay != svc.OneWay || r.Protect != was.Protect {
		return fmt.Errorf("only the size and the destinations of service %q can change", svc.ID)
	}
	svc.Demand, svc.Terms = d, termsOf(r)
	return nil
}

// arrange gives a service some lightpaths and its claims, and holds the whole to its shape. was has,
// by their ids, where some of them lay until now.
func (s *State) arrange(svc *Service, lightpaths []events.Lightpath, claims []events.Claim, mustLight bool, was map[string]*Lightpath) error {
	for i := range lightpaths {
		if err := s.addLightpath(svc, &lightpaths[i], mustLight, was[lightpaths[i].ID]); err != nil {
			return err
		}
	}
	if svc.Shape == "" && svc.Terms == nil && claims == nil {
		return nil
	}
	if err := s.claim(svc, claims); err != nil {
		return err
	}
	return s.checkShape(svc)
}
