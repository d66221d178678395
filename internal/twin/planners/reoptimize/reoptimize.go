// Package reoptimize puts lightpaths on shorter routes after a repair, and makes squeezed
// services whole, after Velasco et al. 2017, section V and Table X (MF_AFRO).
//
// The paper frees all candidates and places them anew. These carry traffic, so here each keeps
// its slot until its turn: no order is infeasible, and no service waits in the dark for another.
// A protected service that has lost its standby lightpath also gets a new one.
package reoptimize

import (
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/planners/internal/orders"
	"flextwin/internal/twin/state"
)

// Name is the planner's name in the log.
const Name = "after_repair"

// Wakes reports whether an event may leave work for the planner.
func Wakes(before *state.Reader, event events.Payload) bool {
	_, repaired := event.(*events.LinkRepaired)
	_, mended := event.(*events.LinkMended)
	return (repaired || mended && before.Policy.Reach == state.ByGSNR) && before.Policy.AfterRepair == state.On && len(candidates(before)) > 0
}

func candidates(s *state.Reader) []*state.Service {
	return s.ServicesWhere(func(svc *state.Service) bool {
		if svc.Pinned || svc.Shape != "" || len(svc.Lightpaths) == 0 {
			return false
		}
		// Two nodes of a domain may be joined only through another, by a route that was asked for.
		shortest := s.ShortestEver(svc.From, svc.To)
		return len(svc.Lightpaths) < svc.Wants() || shortest != nil && s.Policy.Order.Compare(shortest, svc.Lightpaths[0].Route) < 0 ||
			slices.ContainsFunc(svc.Lightpaths, func(lp state.Lightpath) bool { return s.Carried(&svc.Demand, lp.Placement) < svc.Gbps })
	})
}

// Plan returns the steps of the best of several orders, for the services that are its own. No step
// lowers a service's rate.
func Plan(s *state.Reader, own func(*state.Service) bool) []events.Step {
	// The orders are for those that compete for what is free now. Most candidates have no better
	// place, and are looked at again only in the best solution, where others have left gaps.
	var hopeful, rest []*state.Service
	probe := s.Scratch()
	for _, svc := range candidates(s) {
		if !own(svc) {
			continue
		}
		gains := false
		for i := range svc.Lightpaths {
			_, found := betterPlace(probe, svc, i)
			gains = gains || found
		}
		if gains {
			hopeful = append(hopeful, svc)
		} else if svc.IsUp() {
			rest = append(rest, svc)
		}
	}
	var best *solution
	for order := range orders.Of(hopeful, s.Policy.Orders) {
		next := &solution{trial: s.Scratch()}
		next.settle(order)
		if best == nil || slices.Compare(next.fitness(), best.fitness()) > 0 { // line 14
			best = next
		}
	}
	for order := range orders.Of(rest, 1) {
		best.settle(order)
	}
	for _, svc := range best.services {
		best.protect(svc)
	}

	var steps []events.Step
	for _, c := range best.changes {
		to := []events.Lightpath{s.Describe(c.id, c.demand, c.to)}
		if c.from.Route == nil {
			steps = append(steps, events.Step{Op: events.OpLight, Service: c.service, Lightpaths: to})
		} else {
			steps = append(steps, events.Step{Op: events.OpMove, Service: c.service, From: new(s.Describe(c.id, c.demand, c.from)), Lightpaths: to})
		}
	}
	return steps
}
