package state

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/topology"
	"flextwin/internal/words"
)

// checkPlacement checks a placement against the rules that do not depend on other lightpaths: it
// joins the demand's ends, lies in the grid, and is wide enough for a rate.
func (s *Reader) checkPlacement(d *Demand, p Placement, gbps float64) error {
	g, forward := s.Graph, p.Route.Forward()
	at := d.From
	for _, f := range forward {
		from, to := g.Ends(f)
		if from != at && !p.Route.IsTree() {
			return fmt.Errorf("the route does not go on from %q", g.Name(at))
		}
		if l := topology.LinkOf(f); p.Slot.First < 0 || p.Slot.Width < 1 || p.Slot.First > g.Slices(l)-p.Slot.Width {
			return fmt.Errorf("link %s has %d slices, and no %s", g.Links[l].ID, g.Slices(l), words.SlotText(p.Slot.First, p.Slot.Width))
		}
		at = to
	}
	if p.Route.IsTree() {
		_, at = g.RouteEnds(p.Route)
	}
	if at != d.To {
		return fmt.Errorf("the route ends at %q, not at %q", g.Name(at), g.Name(d.To))
	}
	needed := d.Slices
	if (p.Mode == NoMode) != (d.Slices > 0) {
		return errors.New("a service in Gb/s needs a mode, and one in slices has none")
	}
	if p.Mode != NoMode {
		needed = g.Grid.Width(gbps, g.Modes[p.Mode])
	}
	if gbps < 0 || p.Mode != NoMode && d.Gbps <= 0 {
		return fmt.Errorf("it cannot carry %v Gb/s", gbps)
	}
	if p.Slot.Width < needed {
		return fmt.Errorf("the service needs %s, not %d", words.Count(needed, "slice"), p.Slot.Width)
	}
	return nil
}

// Carried returns the rate that a placement gives a demand: all of it, or what the slot holds.
func (s *Reader) Carried(d *Demand, p Placement) float64 {
	g := s.Graph
	if p.Mode == NoMode || p.Slot.Width >= g.Grid.Width(d.Gbps, g.Modes[p.Mode]) {
		return d.Gbps
	}
	return g.Grid.Holds(p.Slot.Width, g.Modes[p.Mode])
}

// checkCompany holds a new lightpath to the rules that tie it to the rest of its service.
func (s *Reader) checkCompany(svc *Service, number int, route *topology.Route) error {
	if svc.Shape == "" && route.IsTree() {
		return fmt.Errorf("service %q is no multicast", svc.ID)
	}
	if svc.Shape == "" && len(svc.Lightpaths) >= svc.Wants() {
		return fmt.Errorf("service %q has %s already", svc.ID, words.Count(len(svc.Lightpaths), "lightpath"))
	}
	for i, other := range svc.Lightpaths {
		if other.number == number {
			return errors.New("it is there already")
		}
		if svc.Shape != "" {
			continue
		}
		if shared := SharedRisks(s.Graph, route, other.Route); len(shared) > 0 {
			return fmt.Errorf("it shares %s with lightpath %s", shared[0], svc.LightpathID(i))
		}
	}
	return nil
}

// obstacles says which lightpaths hold part of a placement, and where.
func (s *Reader) obstacles(d *Demand, p Placement) string {
	wanted := p.Route.Fibres(d.OneWay)
	var found []string
	for _, other := range oldestFirst(s.Along(wanted)) {
		if lp := &other.svc.Lightpaths[other.i]; lp.Slot.Overlaps(p.Slot) {
			held := lp.Route.Fibres(other.svc.OneWay)
			shared := held[slices.IndexFunc(held, func(f spectrum.Fibre) bool { return slices.Contains(wanted, f) })]
			found = append(found, fmt.Sprintf("lightpath %s holds %s on link %s", other.svc.LightpathID(other.i),
				words.SlotText(lp.Slot.First, lp.Slot.Width), s.Graph.Links[topology.LinkOf(shared)].ID))
		}
	}
	return words.Abridge(found, ", ")
}

// Check tests the whole state against the rules. It works out the spectrum afresh from the
// lightpaths, so it does not lean on the bookkeeping that it is there to check.
func (s *Reader) Check() error {
	fresh, counted := s.Graph.EmptySpectrum(), Reader{Graph: s.Graph, stock: stock{transponders: installed(s.Graph)}}
	for _, svc := range s.Services() {
		if err := s.checkShape(svc); err != nil {
			return err
		}
		for i, lp := range svc.Lightpaths {
			err := s.checkPlacement(svc.Leg(i), lp.Placement, lp.gbps)
			fibres := lp.Route.Fibres(svc.OneWay)
			switch link, dead := s.DeadLink(lp.Route); {
			case err != nil:
			case !fresh.IsFree(fibres, lp.Slot):
				err = fmt.Errorf("a slice is held twice: %s", s.obstacles(&svc.Demand, lp.Placement))
			case lp.gbps != s.Carried(svc.Leg(i), lp.Placement):
				err = fmt.Errorf("it is booked at %v Gb/s, which is not what it carries", lp.gbps)
			case lp.Lit && dead:
				err = fmt.Errorf("it is lit on link %s, which is down", s.Graph.Links[link].ID)
			case !lp.Lit && !dead:
				err = errors.New("it is dark, though all its links are up")
			}
			if err != nil {
				return fmt.Errorf("lightpath %s: %w", LightpathID(svc.ID, lp.number), err)
			}
			fresh.Take(fibres, lp.Slot)
			counted.returnTransponders(svc.Leg(i), lp.Route, -1)
		}
	}
	if !slices.Equal(counted.transponders, s.transponders) {
		return errors.New("the transponders in use are not those of the lightpaths")
	}
	if !fresh.Equal(s.Spectrum.Unreserved()) {
		return errors.New("the spectrum in use is not that of the lightpaths")
	}
	err := cmp.Or(s.checkOccupants(), s.checkLists(), s.checkClaims(), s.checkAllReach())
	for _, p := range s.allParts() {
		err = cmp.Or(err, p.check(s))
	}
	return err
}
