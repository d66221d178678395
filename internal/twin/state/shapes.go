package state

import (
	"fmt"

	"flextwin/events"
	"flextwin/internal/twin/topology"
)

// shape is the rule by which several lightpaths, each with its own ends and size, make up a service.
type shape struct {
	// check holds all of a service's lightpaths and claims together to the rule.
	check func(*Reader, *Service) error
	// served returns the rate and the status that the lit lightpaths give.
	served func(*Service) (gbps float64, status string)
}

var shapes = map[string]shape{
	events.Parts:    {checkParts, servedByParts},
	events.Segments: {checkSegments, servedBySegments},
	events.Trees:    {checkTrees, servedByTrees},
	events.Mesh:     {checkMesh, servedByMesh},
}

// Leg returns what one of the service's lightpaths, by its index, has to carry.
func (svc *Service) Leg(i int) *Demand {
	if leg := svc.Lightpaths[i].leg; leg != nil {
		return leg
	}
	return &svc.Demand
}

// LegOf returns the demand that a lightpath of a service with a shape stands for.
func (s *Reader) LegOf(named *events.Lightpath, route *topology.Route, oneWay bool) *Demand {
	leg := &Demand{Gbps: named.Gbps, OneWay: oneWay, Shared: named.Shared}
	leg.From, leg.To = s.Graph.RouteEnds(route)
	if named.Mode == "" {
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
func (s *Reader) Arrange(service, shape string, legs []Leg, claims ...events.Claim) events.Arrangement {
	a := events.Arrangement{Shape: shape, Claims: claims, Lightpaths: make([]events.Lightpath, len(legs))}
	for i := range legs {
		a.Lightpaths[i] = s.Describe(LightpathID(service, i+1), &legs[i].Demand, legs[i].Placement)
	}
	return a
}

// Arrangement names all that a service holds.
func (s *Reader) Arrangement(svc *Service) events.Arrangement {
	return events.Arrangement{Lightpaths: s.Lightpaths(svc), Shape: svc.Shape, Claims: svc.Claims}
}

// checkShape checks a service against its shape, and against the shape that its terms call for.
func (s *Reader) checkShape(svc *Service) error {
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
