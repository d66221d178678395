package kernel

import (
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/domains"
	"flextwin/internal/twin/state"
)

// widensAcrossDomains reports a resize that needs slices which only the domains can give.
func widensAcrossDomains(s *state.Reader, svc *state.Service, c *events.ResizeService) bool {
	if !s.Graph.Partition.IsDivided() {
		return false
	}
	k := kindOf(s, requestOf(s, svc))
	return (k == brokered || k == energyRouted) &&
		slices.ContainsFunc(svc.Lightpaths, func(lp state.Lightpath) bool { return resizedWidth(s, &lp, c) > lp.Slot.Width })
}

func placeBrokered(s *state.Reader, a *resolvedRequest) offer {
	if err := s.LackOfTransponders(&a.demand, 1); err != nil {
		return offer{reason: events.ReasonTransponders, detail: err.Error()}
	}
	question := &Question{s, a.demand, a.constraints}
	answer, found := a.answers.answerTo(question)
	if !found {
		return a.answers.leaveOpen(question)
	}
	o := brokeredOffer(s, a, answer.outcome)
	if o.reason == events.ReasonConflict && !answer.Final {
		return a.answers.leaveOpen(question)
	}
	return o
}

// brokeredOffer returns the broker's outcome as an offer, if it fits the state.
func brokeredOffer(s *state.Reader, a *resolvedRequest, found *domains.Outcome) offer {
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
func brokeredMisfit(s *state.Reader, a *resolvedRequest, o *offer) events.Reason {
	if len(o.moves) > 0 {
		w := newPlanBuilder(s)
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
