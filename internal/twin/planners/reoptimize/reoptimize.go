// Package reoptimize puts lightpaths on shorter routes after a repair, and makes squeezed
// services whole, after Velasco et al. 2017, section V and Table X.
//
// The paper frees all candidates and places them anew. These carry traffic, so here each keeps
// its slot until its turn: no order is infeasible, and no service waits in the dark for another.
// A protected service that has lost its standby lightpath also gets a new one.
package reoptimize

import (
	"cmp"
	"math"
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/planners/internal/orders"
	"flextwin/internal/twin/planners/protect"
	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// Name is the planner's name in the log.
const Name = "after_repair"

// Wakes reports whether an event may leave work for the planner.
func Wakes(before *state.State, event events.Payload) bool {
	_, repaired := event.(*events.LinkRepaired)
	_, mended := event.(*events.LinkMended)
	return (repaired || mended && before.Policy.Reach == state.ByGSNR) && before.Policy.AfterRepair == state.On && len(candidates(before)) > 0
}

func candidates(s *state.State) []*state.Service {
	return s.ServicesWhere(func(svc *state.Service) bool {
		if svc.Pinned || svc.Shape != "" || len(svc.Lightpaths) == 0 {
			return false
		}
		// Two nodes of a domain may be joined only through another, by a route that was asked for.
		shortest := s.ShortestEver(svc.From, svc.To)
		return len(svc.Lightpaths) < svc.Wants() || shortest != nil && compareRoutes(s, shortest, svc.Lightpaths[0].Route) < 0 ||
			slices.ContainsFunc(svc.Lightpaths, func(lp state.Lightpath) bool { return s.Carried(&svc.Demand, lp.Placement) < svc.Gbps })
	})
}

func compareRoutes(s *state.State, a, b *topology.Route) int {
	km, hops := cmp.Compare(a.KM(), b.KM()), a.Hops()-b.Hops()
	if s.Policy.Order == topology.ByHops {
		return cmp.Or(hops, km)
	}
	return cmp.Or(km, hops)
}

// Plan returns the steps of the best of several orders, for the services that are its own. No step
// lowers a service's rate.
func Plan(s *state.State, own func(*state.Service) bool) []events.Step {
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
		if next.settle(order); best == nil || slices.Compare(next.fitness(), best.fitness()) > 0 { // line 14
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

// change moves a lightpath, or lights a new one if it comes from nowhere.
type change struct {
	service, id string
	demand      *state.Demand
	from, to    state.Placement
}

type solution struct {
	trial *state.State
	// services has copies, whose lightpaths follow the changes.
	services []*state.Service
	changes  []change
}

// settle takes more services in, and moves lightpaths until none gains: a move leaves a gap that
// an earlier service may have lacked.
func (sol *solution) settle(order []*state.Service) {
	for _, svc := range order {
		copied := *svc
		copied.Lightpaths = slices.Clone(svc.Lightpaths)
		sol.services = append(sol.services, &copied)
	}
	for before := -1; len(sol.changes) > before; {
		before = len(sol.changes)
		for _, svc := range sol.services {
			for i := range svc.Lightpaths {
				if to, found := betterPlace(sol.trial, svc, i); found {
					sol.move(svc, i, to)
				}
			}
		}
	}
}

func (sol *solution) move(svc *state.Service, i int, to state.Placement) {
	lp := &svc.Lightpaths[i]
	sol.trial.Free(&svc.Demand, lp.Placement)
	sol.trial.Hold(&svc.Demand, to)
	sol.changes = append(sol.changes, change{svc.ID, svc.LightpathID(i), &svc.Demand, lp.Placement, to})
	lp.Placement = to
}

// betterPlace finds a lightpath one that carries more, or as much on a shorter route. It prefers
// one that is free already, where it can be lit before the old one goes dark.
func betterPlace(trial *state.State, svc *state.Service, i int) (best state.Placement, found bool) {
	d, lp := &svc.Demand, &svc.Lightpaths[i]
	if best = lp.Placement; !lp.Lit {
		return best, false
	}
	wish := &rmsa.Wish{Seed: rmsa.Seed(svc.ID, trial.Time)}
	if len(svc.Lightpaths) > 1 {
		wish = protect.Apart(trial, d, svc.Lightpaths[1-i].Route, wish.Seed)
	}
	consider := func(wish *rmsa.Wish) {
		if p, ok := rmsa.Widest(trial, d, wish); ok &&
			cmp.Or(cmp.Compare(trial.Carried(d, p), trial.Carried(d, best)), compareRoutes(trial, best.Route, p.Route)) > 0 {
			best, found = p, true
		}
	}
	consider(wish)
	trial.Free(d, lp.Placement)
	defer trial.Hold(d, lp.Placement)
	consider(wish)
	if trial.Carried(d, best) < d.Gbps {
		// Line 13. Its own route need not be among the k shortest.
		consider(&rmsa.Wish{Routes: []topology.Route{*lp.Route}, Seed: wish.Seed})
	}
	return best, found
}

func (sol *solution) protect(svc *state.Service) {
	trial, d := sol.trial, &svc.Demand
	if len(svc.Lightpaths) == svc.Wants() || !trial.HasTransponders(d, 1) {
		return
	}
	only, seed := svc.Lightpaths[0].Placement, rmsa.Seed(svc.ID, trial.Time)
	standby, reason := rmsa.Place(trial, d, protect.Apart(trial, d, only.Route, seed))
	if reason != "" {
		// Its route may be a trap, which it must leave first.
		trial.Free(d, only)
		pair, reason := protect.Place(trial, d, &rmsa.Wish{Seed: seed})
		if trial.Hold(d, only); reason != "" {
			return
		}
		sol.move(svc, 0, pair[0])
		standby = pair[1]
	}
	trial.Hold(d, standby)
	sol.changes = append(sol.changes, change{service: svc.ID, demand: d, to: standby})
}

// fitness is what the moves gain, as figures of falling weight, of which more is better.
func (sol *solution) fitness() []int64 {
	var mbps, freed int64
	served := func(d *state.Demand, p state.Placement) int64 {
		return int64(math.Round(1000 * sol.trial.Carried(d, p)))
	}
	used := func(d *state.Demand, p state.Placement) int64 {
		return int64(p.Slot.Width * len(p.Route.Fibres(d.OneWay)))
	}
	for _, c := range sol.changes {
		mbps += served(c.demand, c.to) - served(c.demand, c.from)
		freed += used(c.demand, c.from) - used(c.demand, c.to)
	}
	return []int64{mbps, freed, -int64(len(sol.changes))}
}
