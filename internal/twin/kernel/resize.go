package kernel

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/events/naming"
	"flextwin/internal/twin/planners/spring"
	"flextwin/internal/twin/state"
	"flextwin/internal/words"
)

// elastic is the name in the log of the plans that resize a service.
const elastic = "resize"

// decideResize follows Velasco et al. 2017, Tables III and VII, which leave as little unserved as
// they can: a service in Gb/s that gets only part of what it asks for is squeezed.
func decideResize(s *state.Reader, at time.Time, c *events.ResizeService, src *answerSource) ([]events.Event, error) {
	if s.Booking(c.ID) != nil {
		return decideChange(s, at, &events.ChangeBooking{ID: c.ID, Gbps: c.Gbps, Slices: c.Slices})
	}
	svc, err := s.FindService(c.ID)
	if err != nil {
		return nil, err
	}
	if err := svc.CheckUnit(c); err != nil {
		return nil, err
	}
	if naming.IsCarrier(c.ID) {
		return nil, events.Invalidf("%s carries a virtual link, whose capacity follows the traffic; give the link a further lightpath instead", c.ID)
	}
	if svc.Shape != "" || outgrowsPart(s, svc, c) || widensAcrossDomains(s, svc, c) || !svc.Protected && lackOfMode(s, svc, c.Gbps) != nil {
		rerouted, err := decideRerouted(s, at, svc, c, src)
		// A squeezed service may ask for less, even if that is still more than it can get.
		if err == nil && Refusal(rerouted[0]) != nil && svc.Terms == nil && !svc.HasDark() && svc.IsSqueezed() && svc.ServedGbps() <= c.Gbps && c.Gbps < svc.Gbps {
			return single(s, at, &events.ServiceResized{ResizeService: *c}), nil
		}
		return rerouted, err
	}
	inPlace, err := decideInPlace(s, at, svc, c)
	if err != nil || !maySplitToGrow(s, svc, c) || givesAll(s, inPlace, c.ID) {
		return inPlace, err
	}
	if rerouted, err := decideRerouted(s, at, svc, c, src); err != nil || Refusal(rerouted[0]) == nil {
		return rerouted, err
	}
	return inPlace, nil
}

// givesAll reports whether the events of a resize leave a service with all of its new size.
func givesAll(s *state.Reader, decided []events.Event, id string) bool {
	after := state.Begin(s)
	failed := slices.ContainsFunc(decided, func(e events.Event) bool { return Refusal(e) != nil || after.Apply(e) != nil })
	return !failed && after.Service(id).Status() == events.Up
}

// lackOfMode reports a lightpath whose mode has one rate, which is too low however wide its slot is.
func lackOfMode(s *state.Reader, svc *state.Service, gbps float64) *events.Problem {
	for i, lp := range svc.Lightpaths {
		if lp.Mode == state.NoMode {
			continue
		}
		if mode := s.Graph.Modes[lp.Mode]; !mode.Carries(gbps) {
			return events.Refusedf(events.ReasonReach, "lightpath %s is in mode %s, which carries at most %s", svc.LightpathID(i), mode.Name, words.SizeText(mode.Gbps, 0))
		}
	}
	return nil
}

// resizedWidth returns the slices that a lightpath needs for a new size, in the mode that it has.
func resizedWidth(s *state.Reader, lp *state.Lightpath, c *events.ResizeService) int {
	if lp.Mode == state.NoMode {
		return c.Slices
	}
	return s.Graph.Grid.Width(c.Gbps, s.Graph.Modes[lp.Mode])
}

// decideInPlace widens or narrows a service's slots where they lie.
func decideInPlace(s *state.Reader, at time.Time, svc *state.Service, c *events.ResizeService) ([]events.Event, error) {
	trial := s
	if s.Policy.Defrag == state.NoDefrag { // else its neighbours move too, and may outlast it
		trial = s.Until(svc.End)
	}
	steps, problem := resizeSteps(trial, c)
	switch {
	case problem != nil:
		return single(s, at, &events.ResizeRefused{ResizeService: *c, Reason: problem.Reason, Detail: problem.Detail}), nil
	case len(steps) == 0:
		return single(s, at, &events.ServiceResized{ResizeService: *c}), nil
	}
	// A slot is never narrower than the terms of a service in slices.
	terms := events.Step{Op: events.OpResize, Service: c.ID, Gbps: c.Gbps, Slices: c.Slices}
	if c.Slices > svc.Slices {
		steps = append(steps, terms)
	} else {
		steps = append([]events.Step{terms}, steps...)
	}
	d, err := tryPlan(s, at, 0, &events.PlanStarted{Planner: elastic, For: c.ID, Seen: s.Seq}, steps)
	if noise, found := errors.AsType[*state.ReachError](err); found {
		return single(s, at, &events.ResizeRefused{ResizeService: *c, Reason: events.ReasonReach, Detail: noise.Error()}), nil
	} else if err != nil {
		return nil, fault(err)
	}
	return d.events, nil
}

// resizeSteps returns the push-pull moves of a service's lightpaths and their neighbours.
func resizeSteps(s *state.Reader, c *events.ResizeService) (steps []events.Step, problem *events.Problem) {
	trial := state.Begin(s)
	svc, allowed := trial.Service(c.ID), 0
	if trial.Policy.Defrag != state.NoDefrag {
		allowed = trial.Policy.MaxMoves
	}
	if !svc.IsUp() {
		return nil, events.Refusedf(events.ReasonConflict, "%s is down", svc.ID)
	}
	// A squeezed service may ask for less, even if that is still more than it can get.
	asksMore := c.Gbps > svc.Gbps || c.Slices > svc.Slices
	if problem := lackOfMode(trial.Reader, svc, c.Gbps); problem != nil && c.Gbps >= svc.Gbps {
		return nil, problem
	}
	svc = trial.SetRate(svc, c.Gbps)
	for i := range svc.Lightpaths {
		lp := &svc.Lightpaths[i]
		width := resizedWidth(trial.Reader, lp, c)
		if width == lp.Slot.Width || lp.Mode != state.NoMode && !trial.Graph.Modes[lp.Mode].Carries(c.Gbps) {
			continue
		}
		if !lp.Lit {
			return nil, events.Refusedf(events.ReasonConflict, "lightpath %s is down", svc.LightpathID(i))
		}
		slot, shifts := spring.Widen(trial.Reader, svc, i, min(width, trial.Graph.Grid.Slices), allowed)
		if slot.Width == lp.Slot.Width && !asksMore {
			continue
		}
		if slot.Width == lp.Slot.Width || slot.Width < c.Slices {
			detail := fmt.Sprintf("lightpath %s needs %s and has room for %d", svc.LightpathID(i), words.Count(width, "slice"), slot.Width)
			if trial.Policy.Defrag == state.NoDefrag {
				detail += "; policy defrag=shift lets neighbours that are not pinned be shifted"
			}
			return nil, events.Refusedf(events.ReasonSpectrum, "%s", detail)
		}
		allowed -= len(shifts)
		moves := append(shifts, state.Move{Service: svc, Lightpath: i, To: slot})
		steps = append(steps, trial.Steps(moves, events.PushPull)...)
		for _, m := range moves {
			trial.Retune(m)
		}
	}
	return steps, nil
}

// decideRerouted resizes a service that is not plain. It gets all of the new size, or stays as it is;
// but one lightpath inside a domain that has outgrown its mode may get a rate between the two.
func decideRerouted(s *state.Reader, at time.Time, svc *state.Service, c *events.ResizeService, src *answerSource) ([]events.Event, error) {
	a := requestOf(s, svc)
	a.answers = src
	a.Gbps, a.Slices, a.demand.Gbps, a.demand.Slices = c.Gbps, c.Slices, c.Gbps, c.Slices
	o := offer{reason: events.ReasonPinned, detail: svc.ID + " is pinned, and would have to be laid out again"}
	switch {
	case c.Gbps == svc.Gbps && c.Slices == svc.Slices && !svc.IsSqueezed():
		return single(s, at, &events.ServiceResized{ResizeService: *c}), nil
	case !svc.Pinned:
		o = placeAgain(s, svc, a)
	}
	if svc.Shape == "" && svc.IsUp() && lackOfMode(s, svc, c.Gbps) != nil && !isBetweenDomains(s, a) {
		if less, found := squeeze(s.Until(svc.End), svc, a, o.reason); found {
			o = less
		}
	}
	if o.reason != "" {
		return single(s, at, &events.ResizeRefused{ResizeService: *c, Reason: o.reason, Detail: o.why()}), nil
	}
	d, err := tryPlan(s, at, 0, &events.PlanStarted{Planner: elastic, For: c.ID, Seen: s.Seq}, o.steps(svc, &a.Request))
	if err != nil {
		return nil, fault(err)
	}
	return d.events, nil
}
