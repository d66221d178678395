package kernel

import (
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/planners/margin"
	"flextwin/internal/twin/qot"
	"flextwin/internal/twin/state"
)

// decideQuality takes a mending as a degradation of 0 dB.
func decideQuality(s *state.Reader, c *events.DegradeLink) (events.Payload, error) {
	l, part, err := s.Optics.FindPart(c.LinkRef, c.Degradation)
	if err != nil {
		return nil, err
	}
	change := events.QualityChange{
		DegradeLink: events.DegradeLink{LinkRef: s.Graph.Ref(l), Degradation: part, ObservedAt: c.ObservedAt}, Margins: []events.MarginChange{},
	}
	after := s.WithOptics(s.Optics.After(l, part))
	for _, svc := range state.ServicesOf(s.OnLink(l)) {
		for i, lp := range svc.Lightpaths {
			if lp.Mode != state.NoMode && lp.Route.Uses(l) {
				change.Margins = append(change.Margins, events.MarginChange{
					Service: svc.ID, Lightpath: svc.LightpathID(i),
					BeforeDB: qot.Round(s.Margin(&svc.Demand, lp.Placement)), AfterDB: qot.Round(after.Margin(&svc.Demand, lp.Placement)),
				})
			}
		}
	}
	if part.DB > 0 {
		return &events.LinkDegraded{QualityChange: change}, nil
	}
	e := &events.LinkMended{QualityChange: change}
	e.Planners = woken(s, e)
	return e, nil
}

// marginTrigger returns the trigger that a command's events give rise to, or nil. Only those count
// that can put a lightpath out of reach or open a way for one, and the planner's own moves do neither.
func marginTrigger(s *state.Reader, decided []events.Event) *events.PlannerTriggered {
	matters := slices.ContainsFunc(decided, func(e events.Event) bool {
		switch e.Data.(type) {
		case *events.LinkDegraded, *events.LinkMended, *events.LinkRepaired, *events.PolicySet, *events.TopologyImported:
			return true
		}
		return false
	})
	if !matters {
		return nil
	}
	trigger := &events.PlannerTriggered{Planner: margin.Name, On: events.OnMargin, Services: state.IDs(s.OutOfReach())}
	if len(trigger.Services) == 0 {
		return nil
	}
	if s.Policy.Reach == state.ByKM {
		trigger.On = events.OnReach
	}
	return trigger
}
