package state

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"flextwin/events"
	"flextwin/twin/spectrum"
	"flextwin/twin/topology"
)

// checkPlacement holds a placement to the rules that do not depend on other lightpaths: it
// joins the demand's ends, lies in the grid, is wide enough, and is within reach.
func (s *State) checkPlacement(d *Demand, p Placement) error {
	g, forward := s.Graph, p.Route.Forward()
	at := d.From
	for _, f := range forward {
		from, to := g.Ends(f)
		if from != at {
			return fmt.Errorf("the route does not go on from %q", g.Name(at))
		}
		if l := topology.LinkOf(f); p.Slot.First < 0 || p.Slot.Width < 1 || p.Slot.First > g.Slices(l)-p.Slot.Width {
			return fmt.Errorf("link %s has %d slices, and no %s", g.Links[l].ID, g.Slices(l), events.SlotText(p.Slot.First, p.Slot.Width))
		}
		at = to
	}
	if at != d.To {
		return fmt.Errorf("the route ends at %q, not at %q", g.Name(at), g.Name(d.To))
	}
	needed := d.Slices
	if (p.Mode == NoMode) != (d.Slices > 0) {
		return errors.New("a service in Gb/s needs a mode, and one in slices has none")
	}
	if p.Mode != NoMode {
		mode := g.Modes[p.Mode]
		if !g.Reaches(p.Mode, p.Route) {
			return fmt.Errorf("%s reaches %.10g km, and the route is %.10g km long", mode.Name, mode.ReachKM, p.Route.KM())
		}
		needed = g.Grid.Width(d.Gbps, mode)
	}
	if p.Slot.Width < needed {
		return fmt.Errorf("the service needs %s, not %d", events.Count(needed, "slice"), p.Slot.Width)
	}
	return nil
}

// Obstacles says which lightpaths hold part of a placement, and where.
func (s *State) Obstacles(d *Demand, p Placement) string {
	const mostNamed = 5
	wanted := p.Route.Fibres(d.OneWay)
	var found []string
	for _, svc := range s.Services() {
		for _, lp := range svc.Lightpaths {
			held := lp.Route.Fibres(svc.OneWay)
			i := slices.IndexFunc(held, func(f spectrum.Fibre) bool { return slices.Contains(wanted, f) })
			if i >= 0 && lp.Slot.Overlaps(p.Slot) {
				found = append(found, fmt.Sprintf("lightpath %s holds %s on link %s", LightpathID(svc.ID, lp.number),
					events.SlotText(lp.Slot.First, lp.Slot.Width), s.Graph.Links[topology.LinkOf(held[i])].ID))
			}
		}
	}
	if len(found) > mostNamed {
		found = append(found[:mostNamed], fmt.Sprintf("and %d more", len(found)-mostNamed))
	}
	return strings.Join(found, ", ")
}

// Check tests the whole state against the rules. It works out the spectrum afresh from the
// lightpaths, so it does not lean on the bookkeeping that it is there to check.
func (s *State) Check() error {
	fresh := s.Graph.EmptySpectrum()
	for _, svc := range s.Services() {
		for _, lp := range svc.Lightpaths {
			err := s.checkPlacement(&svc.Demand, lp.Placement)
			fibres := lp.Route.Fibres(svc.OneWay)
			switch link, dead := s.DeadLink(lp.Route); {
			case err != nil:
			case !fresh.IsFree(fibres, lp.Slot):
				err = fmt.Errorf("a slice is held twice: %s", s.Obstacles(&svc.Demand, lp.Placement))
			case lp.Lit && dead:
				err = fmt.Errorf("it is lit on link %s, which is down", s.Graph.Links[link].ID)
			case !lp.Lit && !dead:
				err = errors.New("it is dark, though all its links are up")
			}
			if err != nil {
				return fmt.Errorf("lightpath %s: %w", LightpathID(svc.ID, lp.number), err)
			}
			fresh.Take(fibres, lp.Slot)
		}
	}
	if !fresh.Equal(s.Spectrum) {
		return errors.New("the spectrum in use is not that of the lightpaths")
	}
	return nil
}
