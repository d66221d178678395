package state

import (
	"errors"
	"fmt"
	"math"

	"flextwin/events"
	"flextwin/internal/words"
)

// rateRounding is the share of a rate by which its parts may fail to add up.
const rateRounding = 1e-9

// PartGuard returns the slices that a guard band takes of each part of a demand in slices. The
// rest of the demand's slot, one slice at least, is what the parts share.
func (s *Reader) PartGuard(d *Demand) int {
	grid := s.Graph.Grid
	return min(d.Slices-1, grid.GuardSlices+int(math.Ceil(grid.GuardGHz/grid.SliceGHz-rateRounding)))
}

// checkParts lets the parts carry less than the rate, since a service in Gb/s may be squeezed.
func checkParts(s *Reader, svc *Service) error {
	gbps, slices, guard, senders := 0.0, 0, s.PartGuard(&svc.Demand), 0
	for i, lp := range svc.Lightpaths {
		switch leg := svc.Leg(i); {
		case lp.Route.IsTree() || leg.From != svc.From || leg.To != svc.To:
			return fmt.Errorf("lightpath %s does not lead from %q to %q", svc.LightpathID(i), s.Graph.Name(svc.From), s.Graph.Name(svc.To))
		case (leg.Slices > 0) != (svc.Slices > 0):
			return errors.New("a service in Gb/s needs a mode for each, and one in slices has none")
		case svc.Slices > 0 && leg.Slices <= guard:
			return fmt.Errorf("lightpath %s is no wider than its guard band", svc.LightpathID(i))
		default:
			gbps, slices = gbps+leg.Gbps, slices+leg.Slices-guard
			if !leg.Shared {
				senders++
			}
		}
	}
	switch {
	case senders == 0:
		return errors.New("all are shared, so none has transponders")
	case gbps > svc.Gbps*(1+rateRounding):
		return fmt.Errorf("they carry %.10g Gb/s, and it asked for %.10g", gbps, svc.Gbps)
	case svc.Slices > 0 && slices < svc.Slices-guard:
		return fmt.Errorf("they have %s beside their guard bands, and it needs %d", words.Count(slices, "slice"), svc.Slices-guard)
	}
	return nil
}

func servedByParts(svc *Service) (gbps float64, status string) {
	lit := 0
	for _, lp := range svc.Lightpaths {
		if lp.Lit {
			gbps, lit = gbps+lp.gbps, lit+1
		}
	}
	switch {
	case lit == 0:
		return 0, events.Down
	case lit < len(svc.Lightpaths) || gbps < svc.Gbps*(1-rateRounding):
		return gbps, events.Squeezed
	}
	return svc.Gbps, events.Up
}
