// Package restore finds new routes for all the services that are down, together, after Velasco
// et al. 2017, section V and Table IX (MF_RESTORATION).
//
// It adds three things to the paper. High priority goes first. Each order is also tried with
// everyone at full width, because slots of least width can leave gaps that waste room which would
// have held them all. And a service that finds no place keeps its dark slot for the repair.
package restore

import (
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/planners/internal/orders"
	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/state"
)

// Name is the planner's name in the log.
const Name = "restoration"

// Wakes reports whether an event leaves work for the planner.
func Wakes(before *state.Reader, event events.Payload) bool {
	if before.Policy.Restoration == state.Off {
		return false
	}
	switch e := event.(type) {
	case *events.LinkFailed:
		return len(e.Services)+len(e.Impaired) > 0
	case *events.LinkMended:
		return before.Policy.Reach == state.ByGSNR && len(before.ImpairedWhere((*state.Service).NeedsRestoration)) > 0
	case *events.LinkRepaired:
		// The link may open a way for services that it does not bring back by itself.
		return len(before.ImpairedWhere((*state.Service).NeedsRestoration)) > len(e.Services)
	}
	return false
}

// Plan returns the steps of the best solution for the services that are its own, and those that stay down.
func Plan(s *state.Reader, own func(*state.Service) bool) (steps []events.Step, unserved []events.Unserved) {
	var waiting, pinned []*state.Service
	for _, svc := range s.ImpairedWhere(func(svc *state.Service) bool { return svc.NeedsRestoration() && own(svc) }) {
		if svc.Pinned {
			pinned = append(pinned, svc)
		} else {
			waiting = append(waiting, svc)
			s.Route(svc.From, svc.To, 0) // found once, and shared by every trial
		}
	}
	var best *solution
	for order := range orders.Of(waiting, s.Policy.Orders) {
		for _, leastFirst := range []bool{false, true} {
			next := solve(s, order, leastFirst)
			if best == nil || slices.Compare(next.fitness(), best.fitness()) > 0 { // line 15
				best = next
			}
			if next.isWhole() {
				break
			}
		}
	}
	for _, a := range best.assignments {
		if !a.placed {
			unserved = append(unserved, best.explain(a))
		}
	}
	for _, svc := range pinned {
		unserved = append(unserved, events.Unserved{Service: svc.ID, Reason: events.ReasonPinned})
	}
	return sequence(s, best.assignments), unserved
}

func (sol *solution) explain(a *assignment) events.Unserved {
	a.free(sol.trial)
	defer a.hold(sol.trial)
	if !sol.trial.HasTransponders(&a.Demand, 1) {
		return events.Unserved{Service: a.ID, Reason: events.ReasonTransponders}
	}
	_, reason := rmsa.Place(sol.trial.Reader, &a.Demand, &a.constraints)
	if reason == "" {
		reason = events.ReasonSpectrum
	}
	return events.Unserved{Service: a.ID, Reason: reason, Tried: rmsa.Explain(sol.trial.Reader, &a.Demand, &a.constraints)}
}

// sequence lines the moves up so that each finds its place free. Where services wait for one
// another's dark slots, one is released early; it has no light to lose.
func sequence(s *state.Reader, assignments []*assignment) (steps []events.Step) {
	trial := s.Scratch()
	var waiting []*assignment
	release := func(a *assignment) {
		a.free(trial)
		a.holds, steps = nil, append(steps, events.Step{Op: events.OpRelease, Service: a.ID, From: &s.Lightpaths(a.Service)[0]})
	}
	targets := map[*assignment]state.Placement{}
	for _, solved := range assignments {
		if solved.placed {
			a := newAssignment(s, solved.Service)
			// The new route need not be apart from a dark partner, so a protected service starts afresh.
			waiting, targets[a] = append(waiting, a), solved.holds[0]
			if len(a.holds) > 1 {
				release(a)
			}
		}
	}
	for len(waiting) > 0 {
		before := len(waiting)
		waiting = slices.DeleteFunc(waiting, func(a *assignment) bool {
			to := targets[a]
			a.free(trial)
			if !trial.Fits(&a.Demand, to) {
				a.hold(trial)
				return false
			}
			trial.Hold(&a.Demand, to)
			if len(a.holds) > 0 {
				steps = append(steps, s.MoveStep(a.Service, 0, to))
			} else {
				steps = append(steps, events.Step{Op: events.OpLight, Service: a.ID, Lightpaths: []events.Lightpath{s.Describe("", &a.Demand, to)}})
			}
			return true
		})
		if len(waiting) == before {
			release(waiting[slices.IndexFunc(waiting, func(a *assignment) bool { return len(a.holds) > 0 })])
		}
	}
	return steps
}
