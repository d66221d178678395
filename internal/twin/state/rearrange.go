package state

import (
	"fmt"
	"slices"

	"flextwin/events"
	"flextwin/internal/events/naming"
	"flextwin/internal/words"
)

// rearrange replaces what a service holds. The lightpaths that stay keep their light, or their darkness.
func (s *Tx) rearrange(e *events.ServiceRearranged) error {
	svc, err := s.findToEdit(e.Service)
	if err == nil {
		err = s.checkAllHeld(svc, e.From.Lightpaths)
	}
	if err != nil {
		return err
	}
	next, held := e.To.Lightpaths, s.Lightpaths(svc)
	// A tree that only loses branches is not lit anew, so it need not have the margin of a new lightpath.
	was := map[string]*Lightpath{}
	for i := 0; i < len(held) && e.To.Shape == events.Trees; i++ {
		lp := svc.Lightpaths[i]
		lp.outOfReach = lp.outOfReach && !s.InReach(&svc.Demand, lp.Placement)
		was[held[i].ID] = &lp
	}
	for i := range slices.Backward(held) {
		stays := slices.IndexFunc(next, func(lp events.Lightpath) bool { return lp.ID == held[i].ID && lp.SamePlace(&held[i]) })
		if stays < 0 {
			s.unlight(svc, i)
			continue
		}
		next, svc.Lightpaths[i].leg = slices.Delete(slices.Clone(next), stays, stays+1), nil
		if e.To.Shape != "" {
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
	if err := s.arrange(svc, next, e.To.Claims, true, was); err != nil || e.NewTerms == nil || !naming.IsCarrier(svc.ID) {
		return err
	}
	return s.packets.check(s.Reader)
}

// changeTerms gives a service another size or other destinations.
func (s *Tx) changeTerms(svc *Service, r *events.Request) error {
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

// arrange gives a service some lightpaths and its claims, and checks the whole against its shape. was has,
// by their ids, where some of them lay until now.
func (s *Tx) arrange(svc *Service, lightpaths []events.Lightpath, claims []events.Claim, mustLight bool, was map[string]*Lightpath) error {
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
