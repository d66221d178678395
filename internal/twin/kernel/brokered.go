package kernel

import (
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/domains"
	"flextwin/internal/twin/state"
)

// NeedsBroker reports whether deciding a command takes a negotiation between domains.
func NeedsBroker(s *state.Reader, command events.Command) bool {
	if !s.Graph.Partition.IsDivided() {
		return false
	}
	var a *ask
	switch c := command.(type) {
	case *events.AddService:
		if !s.Has(c.ID) && !c.IsBooking() {
			a, _ = newAsk(s, s.Time, c.Request) // Decide says what is wrong with it
		}
	case *events.ResizeService:
		if svc := s.Service(c.ID); svc != nil {
			a = askOf(s, svc)
		}
	}
	return a != nil && kindOf(s, a) == brokered
}

// widensAcrossDomains reports a resize that needs slices which only the domains can give.
func widensAcrossDomains(s *state.Reader, svc *state.Service, c *events.ResizeService) bool {
	if !s.Graph.Partition.IsDivided() {
		return false
	}
	k := kindOf(s, askOf(s, svc))
	return (k == brokered || k == energyRouted) &&
		slices.ContainsFunc(svc.Lightpaths, func(lp state.Lightpath) bool { return resizedWidth(s, &lp, c) > lp.Slot.Width })
}

func placeBrokered(s *state.Reader, a *ask) offer {
	if err := s.LackOfTransponders(&a.demand, 1); err != nil {
		return offer{reason: events.ReasonTransponders, detail: err.Error()}
	}
	found := domains.PlacerOf(s).Place(s, &a.demand, &a.constraints)
	o := offer{reason: found.Reason, detail: found.Detail, notes: found.Notes}
	if o.reason != "" {
		return o
	}
	o.Arrangement, o.moves, o.planner = found.Arrangement, slices.Clip(found.Moves), domains.Planner
	o.Lightpaths = slices.Clone(o.Lightpaths)
	for i := range o.Lightpaths {
		o.Lightpaths[i].ID = state.LightpathID(a.ID, i+1)
	}
	if reason := brokeredMisfit(s, a, &o); reason != "" {
		return offer{reason: reason, detail: brokeredMisfits[reason], notes: o.notes[:max(0, len(o.notes)-1)]}
	}
	return o
}

// brokeredMisfits names nothing, as the one who has asked may be bound to a domain.
var brokeredMisfits = map[events.Reason]string{
	events.ReasonConflict:     "the broker had a path, but a domain changed before it was set up",
	events.ReasonReach:        "the broker had a path, but it has too much noise, for itself or for a neighbour",
	events.ReasonTransponders: "the broker had a path, but a border that was to convert it has too few transponders free",
}

// brokeredMisfit holds what the domains have handed in to the state as it is now. They may have seen an
// earlier one, and none of them has seen the whole.
func brokeredMisfit(s *state.Reader, a *ask, o *offer) events.Reason {
	if len(o.moves) > 0 {
		w := newWorkbench(s)
		if w.try(o.moves...) != nil {
			return events.ReasonConflict
		}
		s = w.trial.Reader
	}
	for _, c := range o.Claims {
		if _, free := s.Stock(c.Kind, c.At, c.Name); free < c.Units {
			return events.ReasonConflict
		}
	}
	var trial *state.Scratch
	if len(o.Lightpaths) > 1 {
		trial = s.Scratch()
		s = trial.Reader
	}
	for i := range o.Lightpaths {
		p, err := s.Locate(&o.Lightpaths[i])
		if err != nil || s.Carried(&a.demand, p) < a.demand.Gbps {
			return events.ReasonConflict
		}
		leg := a.demand
		leg.From, leg.To = s.Graph.RouteEnds(p.Route)
		switch _, dead := s.DeadLink(p.Route); {
		case dead || !s.Spectrum.IsFree(p.Route.Fibres(leg.OneWay), p.Slot):
			return events.ReasonConflict
		case !s.HasTransponders(&leg, 1):
			return events.ReasonTransponders
		case s.CheckLight(&leg, p) != nil:
			return events.ReasonReach
		case trial != nil:
			trial.Hold(&leg, p)
		}
	}
	return ""
}
