package kernel

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/events/effects"
	"flextwin/internal/events/phrase"
	"flextwin/internal/twin/planners/reoptimize"
	"flextwin/internal/twin/planners/restore"
	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/state"
)

// The planners of Velasco et al. 2017 move single lightpaths. A service that has a shape or a kind
// is restored, brought home and resized here, by laying it out again.

// askOf returns the request that would give a service its place.
func askOf(s *state.State, svc *state.Service) *ask {
	return &ask{Request: s.Request(svc), demand: svc.Demand, wish: rmsa.Wish{Seed: rmsa.Seed(svc.ID, s.Time)}, at: s.Time, until: svc.End}
}

func isPlain(s *state.State, svc *state.Service) bool {
	return svc.Shape == "" && (svc.Protected || kindOf(s, askOf(s, svc)) == nil)
}

func hasOwnPlanner(s *state.State, svc *state.Service) bool {
	k := kindOf(s, askOf(s, svc))
	return k != nil && k.ownPlanner
}

// planRestoration restores the plain services together, and then the others one by one, those of
// high priority first. A plain one that is still down or is squeezed may be saved by a last resort,
// or by slices that are booked only after its end.
func planRestoration(s *state.State) ([]events.Step, []events.Unserved) {
	steps, unserved := restore.Plan(s, func(svc *state.Service) bool { return isPlain(s, svc) })
	hurt := s.ServicesWhere(func(svc *state.Service) bool {
		if isPlain(s, svc) {
			return !svc.IsUp() && !svc.Protected && !svc.Pinned && (s.HasBookings() || hasLastResort(s))
		}
		return svc.IsHurt() && !hasOwnPlanner(s, svc)
	})
	if len(hurt) == 0 {
		return steps, unserved
	}
	slices.SortStableFunc(hurt, func(a, b *state.Service) int { return cmp.Compare(priorityOrder(a), priorityOrder(b)) })
	w := newWorkbench(s)
	w.tryEach(steps)
	for _, svc := range hurt {
		wasPlain := isPlain(s, svc)
		if svc = w.trial.Service(svc.ID); wasPlain && svc.Status() == events.Up {
			continue
		}
		o := w.mend(svc)
		switch {
		case o.reason == "":
			unserved = slices.DeleteFunc(unserved, func(u events.Unserved) bool { return u.Service == svc.ID })
		case !wasPlain:
			unserved = append(unserved, events.Unserved{Service: svc.ID, Reason: o.reason, Tried: o.tried, Detail: o.detail})
		}
	}
	return w.steps, unserved
}

func priorityOrder(svc *state.Service) int {
	if svc.HighPriority {
		return 0
	}
	return 1
}

// wakesAfterRepair reports whether a repair may leave work for planAfterRepair.
func wakesAfterRepair(before *state.State, event events.Payload) bool {
	_, repaired := event.(*events.LinkRepaired)
	return reoptimize.Wakes(before, event) || repaired && before.Policy.AfterRepair == state.On && len(detoured(before)) > 0
}

func detoured(s *state.State) []*state.Service {
	return s.ServicesWhere(func(svc *state.Service) bool {
		return svc.Detoured && !svc.Pinned && !isPlain(s, svc) && !hasOwnPlanner(s, svc)
	})
}

// planAfterRepair also brings home the services that were rearranged, where a shorter arrangement
// can be lit before the old one goes dark. A plain one that is still squeezed may get all of its rate by
// a last resort.
func planAfterRepair(s *state.State) ([]events.Step, []events.Unserved) {
	steps := reoptimize.Plan(s, func(svc *state.Service) bool { return isPlain(s, svc) })
	away := detoured(s)
	squeezed := s.ServicesWhere(func(svc *state.Service) bool {
		return svc.IsSqueezed() && !svc.Protected && isPlain(s, svc) && hasLastResort(s)
	})
	if len(away)+len(squeezed) == 0 {
		return steps, nil
	}
	w := newWorkbench(s)
	w.tryEach(steps)
	for _, svc := range squeezed {
		if svc = w.trial.Service(svc.ID); svc.IsSqueezed() {
			w.mend(svc)
		}
	}
	for _, svc := range away {
		svc = w.trial.Service(svc.ID)
		o, err := lay(w.trial.Until(svc.End), askOf(w.trial, svc))
		if err == nil && o.reason == "" && o.moves == nil && svc.IsUp() && totalKM(o.Lightpaths) < totalKM(w.trial.Lightpaths(svc))-0.001 {
			_ = w.try(o.steps(svc, nil)...) // it stays where it is
		}
	}
	return w.steps, nil
}

func totalKM(lightpaths []events.Lightpath) (km float64) {
	for _, lp := range lightpaths {
		km += lp.KM
	}
	return km
}

// workbench gathers the steps of a plan, with the state after them.
type workbench struct {
	trial *state.State
	steps []events.Step
}

func newWorkbench(s *state.State) *workbench { return &workbench{trial: s.Clone()} }

// try adds some steps, or none if one of them does not fit.
func (w *workbench) try(steps ...events.Step) error {
	d := &draft{trial: w.trial.Clone(), at: w.trial.Time}
	for i := range steps {
		if err := d.step(&steps[i]); err != nil {
			return err
		}
	}
	w.trial, w.steps = d.trial, append(w.steps, steps...)
	return nil
}

// tryEach adds those of some steps that fit, and returns the services of the others.
func (w *workbench) tryEach(steps []events.Step) (dropped []string) {
	if w.try(steps...) == nil {
		return nil
	}
	for _, step := range steps {
		if w.try(step) != nil {
			dropped = append(dropped, step.Service)
		}
	}
	return dropped
}

// mend adds the steps that give a hurt service its light again, or returns an offer with a reason.
func (w *workbench) mend(svc *state.Service) offer {
	if svc.Pinned {
		return offer{reason: events.ReasonPinned}
	}
	s, a := w.trial.Until(svc.End), askOf(w.trial, svc)
	k := kindOf(s, a)
	if k == nil && svc.Shape != "" {
		if o := rerouteDark(s, svc, a); o.reason == "" && w.try(o.steps(svc, nil)...) == nil {
			return o
		}
	}
	var o offer
	if k != nil && k.mend != nil {
		o = k.mend(s, svc, a)
	} else {
		o = layAgain(w.trial, svc, a)
	}
	if o.reason == "" {
		if err := w.try(o.steps(svc, nil)...); err != nil {
			return offer{reason: events.ReasonConflict, detail: err.Error()}
		}
	}
	return o
}

// layAgain lays a service out as if it held nothing.
func layAgain(s *state.State, svc *state.Service, a *ask) offer {
	without := s.Clone()
	without.Release(without.Service(svc.ID))
	o, err := lay(without.Until(svc.End), a)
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
func rerouteDark(s *state.State, svc *state.Service, a *ask) offer {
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
		p, reason := rmsa.Place(trial, svc.Leg(i), &a.wish)
		if reason != "" {
			return offer{reason: reason, tried: rmsa.Explain(trial, svc.Leg(i), &a.wish)}
		}
		trial.Hold(svc.Leg(i), p)
		o.Lightpaths[i] = s.Describe(svc.LightpathID(i), svc.Leg(i), p)
	}
	return o
}

// steps returns the moves, and then the service's change to the offer, under new terms if there are any.
func (o *offer) steps(svc *state.Service, terms *events.Request) []events.Step {
	return append(slices.Clip(o.moves), events.Step{
		Op: events.OpRearrange, Service: svc.ID, Request: terms, Lightpaths: o.Lightpaths, Shape: o.Shape, Claims: o.Claims, Notes: o.notes,
	})
}

// decideRelaid resizes a service that is not plain. It gets all of the new size, or stays as it is.
func decideRelaid(s *state.State, at time.Time, svc *state.Service, c *events.ResizeService) ([]events.Event, error) {
	a := askOf(s, svc)
	a.Gbps, a.Slices, a.demand.Gbps, a.demand.Slices = c.Gbps, c.Slices, c.Gbps, c.Slices
	o := offer{reason: events.ReasonPinned, detail: svc.ID + " is pinned, and would have to be laid out again"}
	switch {
	case c.Gbps == svc.Gbps && c.Slices == svc.Slices && !svc.IsSqueezed():
		return single(s, at, &events.ServiceResized{ResizeService: *c}), nil
	case !svc.Pinned:
		o = layAgain(s, svc, a)
	}
	if o.reason != "" {
		return single(s, at, &events.ResizeRefused{ResizeService: *c, Reason: o.reason, Detail: cmp.Or(o.detail, phrase.Obstacle(o.reason, o.tried))}), nil
	}
	d, err := tryPlan(s, at, 0, &events.PlanStarted{Planner: elastic, For: c.ID, Seen: s.Seq}, o.steps(svc, &a.Request))
	if err != nil {
		return nil, fault(err)
	}
	return d.events, nil
}

// rearrangement writes a step as its event.
func (d *draft) rearrangement(svc *state.Service, step *events.Step) (events.Payload, error) {
	e := &events.ServiceRearranged{Service: svc.ID, From: d.trial.Arrangement(svc), Notes: step.Notes}
	demand, err := svc.Demand, error(nil)
	if step.Request != nil {
		e.OldTerms, e.NewTerms = new(d.trial.Request(svc)), step.Request
		if demand, err = d.trial.Demand(step.Request); err != nil {
			return nil, err
		}
	}
	if e.To, err = d.spellOutAll(svc.ID, &demand, step); err != nil {
		return nil, err
	}
	if out, _ := effects.Relit(e); svc.Pinned && len(out) > 0 && step.Request == nil {
		return nil, fmt.Errorf("lightpath %s is pinned", out[0].ID)
	}
	return e, nil
}
