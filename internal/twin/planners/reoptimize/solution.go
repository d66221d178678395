package reoptimize

import (
	"cmp"
	"math"
	"slices"

	"flextwin/internal/twin/planners/protect"
	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// change moves a lightpath, or lights a new one if it comes from nowhere.
type change struct {
	service, id string
	demand      *state.Demand
	from, to    state.Placement
}

type solution struct {
	trial *state.Scratch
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
func betterPlace(trial *state.Scratch, svc *state.Service, i int) (best state.Placement, found bool) {
	d, lp := &svc.Demand, &svc.Lightpaths[i]
	best = lp.Placement
	if !lp.Lit {
		return best, false
	}
	constraints := &rmsa.Constraints{Seed: rmsa.Seed(svc.ID, trial.Time)}
	if len(svc.Lightpaths) > 1 {
		constraints = protect.Apart(trial.Reader, d, svc.Lightpaths[1-i].Route, constraints.Seed)
	}
	consider := func(constraints *rmsa.Constraints) {
		if p, ok := rmsa.Widest(trial.Reader, d, constraints); ok &&
			cmp.Or(cmp.Compare(trial.Carried(d, p), trial.Carried(d, best)), trial.Policy.Order.Compare(best.Route, p.Route)) > 0 {
			best, found = p, true
		}
	}
	consider(constraints)
	trial.Free(d, lp.Placement)
	defer trial.Hold(d, lp.Placement)
	consider(constraints)
	if trial.Carried(d, best) < d.Gbps {
		// Line 13. Its own route need not be among the k shortest.
		consider(&rmsa.Constraints{Routes: []topology.Route{*lp.Route}, Seed: constraints.Seed})
	}
	return best, found
}

// protect gives a service that lacks one a standby lightpath, squeezed if it must be.
func (sol *solution) protect(svc *state.Service) {
	trial, d := sol.trial, &svc.Demand
	if len(svc.Lightpaths) == svc.Wants() || !trial.HasTransponders(d, 1) {
		return
	}
	only, seed := svc.Lightpaths[0].Placement, rmsa.Seed(svc.ID, trial.Time)
	apart, found := protect.Apart(trial.Reader, d, only.Route, seed), false
	standby, reason := rmsa.Place(trial.Reader, d, apart)
	if reason != "" {
		// Its route may be a trap, which it must leave first.
		trial.Free(d, only)
		pair, reason := protect.Place(trial.Reader, d, &rmsa.Constraints{Seed: seed})
		trial.Hold(d, only)
		if reason == "" {
			sol.move(svc, 0, pair[0])
			standby = pair[1]
		} else if standby, found = rmsa.Widest(trial.Reader, d, apart); !found || takesOver(svc) && trial.Carried(d, standby) < trial.Carried(d, only) {
			return
		}
	}
	trial.Hold(d, standby)
	sol.changes = append(sol.changes, change{service: svc.ID, demand: d, to: standby})
}

// takesOver reports whether a service's next lightpath would be its first, and so the working one.
func takesOver(svc *state.Service) bool { return svc.LightpathID(0) != state.LightpathID(svc.ID, 1) }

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
