package state

import (
	"errors"
	"fmt"

	"flextwin/events"
	"flextwin/internal/words"
)

// IsTied reports whether the service's lightpaths can only be moved together, as a transparent network's.
func (svc *Service) IsTied() bool {
	return svc.Shape == events.Mesh && svc.Terms.Virtual.Kind == events.Transparent
}

// servedByMesh takes a virtual network for down as soon as any of its links is.
func servedByMesh(svc *Service) (gbps float64, status string) {
	if svc.HasDark() {
		return 0, events.Down
	}
	return svc.Terms.Virtual.TotalGbps(), events.Up
}

// checkMesh wants a lightpath for each virtual link, in their order, and in a transparent network
// one slot for all.
func checkMesh(s *Reader, svc *Service) error {
	links := svc.Terms.Virtual.Links
	switch {
	case len(svc.Lightpaths) != len(links):
		return fmt.Errorf("it has %s for %s", words.Count(len(svc.Lightpaths), "lightpath"), words.Count(len(links), "virtual link"))
	case svc.OneWay || len(svc.Claims) > 0:
		return errors.New("a virtual network runs both ways, and holds only lightpaths")
	}
	for i, lp := range svc.Lightpaths {
		switch leg, l := svc.Leg(i), &links[i]; {
		case lp.Route.IsTree() || leg.Shared || s.Graph.Name(leg.From) != l.From || s.Graph.Name(leg.To) != l.To:
			return fmt.Errorf("lightpath %s does not lead from %q to %q with transponders of its own", svc.LightpathID(i), l.From, l.To)
		case leg.Gbps != l.Gbps || leg.Slices < l.Slices:
			return fmt.Errorf("lightpath %s does not carry %s", svc.LightpathID(i), words.SizeText(l.Gbps, l.Slices))
		case svc.IsTied() && lp.Slot != svc.Lightpaths[0].Slot:
			return fmt.Errorf("it is transparent, and lightpaths %s and %s have different slots", svc.LightpathID(0), svc.LightpathID(i))
		}
	}
	return nil
}
