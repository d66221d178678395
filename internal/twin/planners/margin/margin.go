// Package margin gives another mode or route to the lightpaths whose margin has run out.
//
// Each gets the policy's whole margin back. A lightpath under its threshold delivers nothing that
// can be relied on, so a place that carries only part of its rate is better than staying.
package margin

import (
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// Name is the planner's name in the log.
const Name = "margin"

// Plan returns the moves, those of high priority first, and the services that stay out of reach.
func Plan(s *state.Reader) (steps []events.Step, unserved []events.Unserved) {
	trial, services := s.Scratch(), s.OutOfReach()
	for _, high := range []bool{true, false} {
		for _, svc := range services {
			if svc.IsHighPriority() == high {
				moves, stays := rescue(trial, svc)
				steps = append(steps, moves...)
				if stays != nil {
					unserved = append(unserved, *stays)
				}
			}
		}
	}
	return steps, unserved
}

func rescue(trial *state.Scratch, svc *state.Service) (steps []events.Step, stays *events.Unserved) {
	now := slices.Clone(svc.Lightpaths)
	for i, lp := range svc.Lightpaths {
		d := svc.Leg(i)
		// A neighbour that has just left may have been all that it needed.
		if !lp.Lit || trial.InReach(d, lp.Placement) {
			continue
		}
		if svc.Pinned {
			return nil, &events.Unserved{Service: svc.ID, Reason: events.ReasonPinned}
		}
		if svc.IsTied() || lp.Route.IsTree() {
			return nil, &events.Unserved{Service: svc.ID, Reason: events.ReasonReach, Detail: "its lightpaths cannot move one by one"}
		}
		constraints := constraintsFor(trial.Reader, svc, now, i)
		// A place that is free already can be lit before the old one goes dark.
		to, reason := rmsa.Place(trial.Reader, d, constraints)
		trial.Free(d, lp.Placement)
		if reason != "" {
			var found bool
			if to, found = rmsa.Widest(trial.Reader, d, constraints); !found {
				_, reason = rmsa.Place(trial.Reader, d, constraints)
				stays = &events.Unserved{Service: svc.ID, Reason: reason, Tried: rmsa.Explain(trial.Reader, d, constraints)}
				trial.Hold(d, lp.Placement)
				continue
			}
		}
		trial.Hold(d, to)
		now[i].Placement, steps = to, append(steps, trial.MoveStep(svc, i, to))
	}
	return steps, stays
}

// constraintsFor offers a lightpath its own route, the policy's candidates, and then those that avoid
// every degraded link, which need not be among them. All keep apart from its partner.
func constraintsFor(s *state.Reader, svc *state.Service, now []state.Lightpath, i int) *rmsa.Constraints {
	avoid := make([]bool, len(s.Graph.Links))
	if svc.Protected && len(now) > 1 {
		avoid = state.Exposed(s.Graph, state.Risks(s.Graph, now[1-i].Route))
	}
	constraints := &rmsa.Constraints{Routes: []topology.Route{*now[i].Route}, Seed: rmsa.Seed(svc.ID, s.Time)}
	offer := func() {
		for _, r := range s.RoutesAvoiding(svc.Leg(i).From, svc.Leg(i).To, avoid) {
			if !slices.ContainsFunc(constraints.Routes, func(old topology.Route) bool { return slices.Equal(old.Forward(), r.Forward()) }) {
				constraints.Routes = append(constraints.Routes, r)
			}
		}
	}
	offer()
	for l := range avoid {
		avoid[l] = avoid[l] || len(s.Optics.Degradations(topology.Link(l))) > 0
	}
	offer()
	return constraints
}
