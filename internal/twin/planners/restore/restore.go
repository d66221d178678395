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
		return before.Policy.Reach == state.ByGSNR && len(before.ImpairedWhere((*state.Service).IsHurt)) > 0
	case *events.LinkRepaired:
		// The link may open a way for services that it does not bring back by itself.
		return len(before.ImpairedWhere((*state.Service).IsHurt)) > len(e.Services)
	}
	return false
}

// Plan returns the steps of the best solution for the services that are its own, and those that stay down.
func Plan(s *state.Reader, own func(*state.Service) bool) (steps []events.Step, unserved []events.Unserved) {
	var waiting, pinned []*state.Service
	for _, svc := range s.ImpairedWhere(func(svc *state.Service) bool { return svc.IsHurt() && own(svc) }) {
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
	for _, seat := range best.seats {
		if !seat.seated {
			unserved = append(unserved, best.explain(seat))
		}
	}
	for _, svc := range pinned {
		unserved = append(unserved, events.Unserved{Service: svc.ID, Reason: events.ReasonPinned})
	}
	return sequence(s, best.seats), unserved
}

func (sol *solution) explain(st *seat) events.Unserved {
	st.free(sol.trial)
	defer st.hold(sol.trial)
	if !sol.trial.HasTransponders(&st.Demand, 1) {
		return events.Unserved{Service: st.ID, Reason: events.ReasonTransponders}
	}
	_, reason := rmsa.Place(sol.trial.Reader, &st.Demand, &st.constraints)
	if reason == "" {
		reason = events.ReasonSpectrum
	}
	return events.Unserved{Service: st.ID, Reason: reason, Tried: rmsa.Explain(sol.trial.Reader, &st.Demand, &st.constraints)}
}

// sequence lines the moves up so that each finds its place free. Where services wait for one
// another's dark slots, one is released early; it has no light to lose.
func sequence(s *state.Reader, seats []*seat) (steps []events.Step) {
	trial := s.Scratch()
	var waiting []*seat
	release := func(st *seat) {
		st.free(trial)
		st.holds, steps = nil, append(steps, events.Step{Op: events.OpRelease, Service: st.ID, From: &s.Lightpaths(st.Service)[0]})
	}
	targets := map[*seat]state.Placement{}
	for _, solved := range seats {
		if solved.seated {
			st := newSeat(s, solved.Service)
			// The new route need not be apart from a dark partner, so a protected service starts afresh.
			waiting, targets[st] = append(waiting, st), solved.holds[0]
			if len(st.holds) > 1 {
				release(st)
			}
		}
	}
	for len(waiting) > 0 {
		before := len(waiting)
		waiting = slices.DeleteFunc(waiting, func(st *seat) bool {
			to := targets[st]
			st.free(trial)
			if !trial.Fits(&st.Demand, to) {
				st.hold(trial)
				return false
			}
			trial.Hold(&st.Demand, to)
			if len(st.holds) > 0 {
				steps = append(steps, s.MoveStep(st.Service, 0, to))
			} else {
				steps = append(steps, events.Step{Op: events.OpLight, Service: st.ID, Lightpaths: []events.Lightpath{s.Describe("", &st.Demand, to)}})
			}
			return true
		})
		if len(waiting) == before {
			release(waiting[slices.IndexFunc(waiting, func(st *seat) bool { return len(st.holds) > 0 })])
		}
	}
	return steps
}
