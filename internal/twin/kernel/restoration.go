package kernel

import (
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/planners/restore"
	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/state"
)

// The planners of Velasco et al. 2017 move single lightpaths. A service that has a shape or a kind
// is restored after them, by laying it out again.

func isPlain(s *state.Reader, svc *state.Service) bool {
	return svc.Shape == "" && (svc.Protected || !hasKinds(s) || kindOf(s, requestOf(s, svc)) == plain)
}

// planRestoration restores the plain services together, and then the others one by one, those of
// high priority first. A plain one that is still down or is squeezed may be saved by a last resort,
// or by slices that are booked only after its end.
func planRestoration(s *state.Reader, src *answerSource) ([]events.Step, []events.Unserved) {
	steps, unserved := restore.Plan(s, func(svc *state.Service) bool { return isPlain(s, svc) })
	affected := s.ImpairedWhere(func(svc *state.Service) bool {
		return svc.NeedsRestoration() && (!isPlain(s, svc) || !svc.Protected && !svc.Pinned && (s.HasBookings() || hasLastResort(s)))
	})
	if len(affected) == 0 && !s.Policy.CountsNeighbours() {
		return steps, unserved
	}
	w := newPlanBuilder(s)
	w.answers = src
	// Where neighbours count, a place that was good when it was found may not be in the order of the steps.
	for _, id := range w.tryEach(steps) {
		unserved = append(unserved, w.restoreAlone(id)...)
	}
	for _, high := range []bool{true, false} {
		// No service is squeezed into the room that another of its priority could have had whole.
		refusals := map[string]offer{}
		class := slices.DeleteFunc(slices.Clone(affected), func(svc *state.Service) bool { return svc.IsHighPriority() != high })
		for _, svc := range class {
			if now := w.trial.Service(svc.ID); !isPlain(s, svc) || now.Status() != events.Up {
				refusals[svc.ID] = w.restoreService(now)
			}
		}
		for _, svc := range class {
			switch o := refusals[svc.ID]; {
			case o.reason == "" || w.squeeze(w.trial.Service(svc.ID), o.reason):
				unserved = slices.DeleteFunc(unserved, func(u events.Unserved) bool { return u.Service == svc.ID })
			case !isPlain(s, svc):
				unserved = append(unserved, events.Unserved{Service: svc.ID, Reason: o.reason, Tried: o.tried, Detail: o.detail})
			}
		}
	}
	return w.steps, unserved
}

// restoreAlone places a plain service among all that is lit by now, and returns it if it stays down.
func (w *planBuilder) restoreAlone(id string) []events.Unserved {
	steps, unserved := restore.Plan(w.trial.Reader, func(svc *state.Service) bool { return svc.ID == id })
	if err := w.try(steps...); err != nil {
		return []events.Unserved{{Service: id, Reason: events.ReasonReach, Detail: err.Error()}}
	}
	return unserved
}

// squeeze adds the steps that give a service more than it gets, where all of its rate is not to be had.
func (w *planBuilder) squeeze(svc *state.Service, lacking events.Reason) bool {
	s, a := w.trial.Until(svc.End), w.requestOf(svc)
	if !maySqueeze(s, a) {
		return false
	}
	o, found := squeeze(s, svc, a, lacking)
	return found && w.try(o.steps(svc, nil)...) == nil
}

// restoreService adds the steps that give an affected service its light again, or returns an offer with a reason.
func (w *planBuilder) restoreService(svc *state.Service) offer {
	if svc.Pinned {
		return offer{reason: events.ReasonPinned}
	}
	s, a := w.trial.Until(svc.End), w.requestOf(svc)
	isSqueezedLeg := svc.Shape == events.Segments && len(svc.Lightpaths) > 0 && svc.Leg(0).Gbps < svc.Gbps
	if svc.Shape != "" && kindOf(s, a) == plain && !isSqueezedLeg {
		if o := rerouteDark(s, svc, a); o.reason == "" && w.try(o.steps(svc, nil)...) == nil {
			return o
		}
	}
	o := restoreService(s, svc, a)
	if o.reason == "" {
		if err := w.try(o.steps(svc, nil)...); err != nil {
			return offer{reason: events.ReasonConflict, detail: err.Error()}
		}
	}
	return o
}

// placeAgain lays a service out as if it held nothing.
func placeAgain(s *state.Reader, svc *state.Service, a *resolvedRequest) offer {
	without := state.Begin(s)
	without.Release(without.Service(svc.ID))
	o, err := place(without.Until(svc.End), a)
	if err != nil {
		return offer{reason: events.ReasonConflict, detail: err.Error()}
	}
	if o.reason == "" && o.moves != nil && len(svc.Lightpaths) > 0 {
		// The others may move to where it lies.
		o.moves = slices.Insert(o.moves, 0, events.Step{Op: events.OpRelease, Service: svc.ID})
	}
	return o
}

// rerouteDark keeps the lightpaths that are lit, and finds each of the others another route.
func rerouteDark(s *state.Reader, svc *state.Service, a *resolvedRequest) offer {
	if svc.Incomplete {
		return offer{reason: events.ReasonConflict}
	}
	trial, o := s.Scratch(), offer{Arrangement: s.Arrangement(svc)}
	for i, lp := range svc.Lightpaths {
		if !lp.Lit {
			trial.Free(svc.Leg(i), lp.Placement)
		}
	}
	for i, lp := range svc.Lightpaths {
		if lp.Lit {
			continue
		}
		p, reason := rmsa.Place(trial.Reader, svc.Leg(i), &a.constraints)
		if reason != "" {
			return offer{reason: reason, tried: rmsa.Explain(trial.Reader, svc.Leg(i), &a.constraints)}
		}
		trial.Hold(svc.Leg(i), p)
		o.Lightpaths[i] = s.Describe(svc.LightpathID(i), svc.Leg(i), p)
	}
	return o
}
