// Package protect finds two lightpaths for one demand that no single failure cuts both of.
//
// Taking the shortest route and then avoiding it fails in a trap, where that route crosses every
// other. With risk groups the problem is NP-hard, so the way out is a search: where two
// routes share a risk, one of them must do without it, and both cases are tried.
package protect

import (
	"cmp"
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// budget bounds the cases that one search splits. It is a count and not a time, so that a state
// has one answer on every machine.
const budget = 2000

// Place returns the working and the standby lightpath. The constraints are for the working one. The reason
// is no-route if there are no two such routes, whatever their length and their spectrum.
func Place(s *state.Reader, d *state.Demand, w *rmsa.Constraints) ([]state.Placement, events.Reason) {
	pair, reason := placeEach(s, d, w)
	if reason != "" || !s.Policy.CountsNeighbours() {
		return pair, reason
	}
	// The two share no fibre, but a third lightpath may cross both, and bear only one.
	trial := s.Scratch()
	trial.Hold(d, pair[0])
	if trial.CheckLight(d, pair[1]) == nil {
		return pair, ""
	}
	if pair[1], reason = rmsa.Place(trial.Reader, d, Apart(trial.Reader, d, pair[0].Route, w.Seed)); reason != "" {
		return nil, events.ReasonReach
	}
	return pair, ""
}

func placeEach(s *state.Reader, d *state.Demand, w *rmsa.Constraints) ([]state.Placement, events.Reason) {
	working, reason := rmsa.Place(s, d, w)
	if reason != "" {
		return nil, reason
	}
	if standby, reason := rmsa.Place(s, d, Apart(s, d, working.Route, w.Seed)); reason == "" {
		return []state.Placement{working, standby}, ""
	}

	reason = events.ReasonReach
	fitting := search{s, d, w, budget, func(constraints *rmsa.Constraints) (state.Placement, bool) {
		p, lacks := rmsa.Place(s, d, constraints)
		if lacks == events.ReasonSpectrum || lacks == events.ReasonConflict {
			reason = events.ReasonSpectrum
		}
		return p, lacks == ""
	}}
	if found := fitting.run(); found != nil {
		return []state.Placement{found[0].Placement, found[1].Placement}, ""
	}
	anyRoutes := search{s, d, w, budget, func(constraints *rmsa.Constraints) (state.Placement, bool) {
		return state.Placement{Route: &constraints.Routes[0]}, true
	}}
	if anyRoutes.run() == nil {
		reason = events.ReasonNoRoute
	}
	return nil, reason
}

// Apart returns the constraints for a lightpath that shares no risk with a route.
func Apart(s *state.Reader, d *state.Demand, other *topology.Route, seed uint32) *rmsa.Constraints {
	return &rmsa.Constraints{Routes: s.RoutesAvoiding(d.From, d.To, state.Exposed(s.Graph, state.Risks(s.Graph, other))), Seed: seed}
}

// side is one of the two lightpaths, with the risks that it must do without.
type side struct {
	state.Placement
	avoids []state.Risk
}

// pair is the working side and the standby one.
type pair [2]side

type search struct {
	state       *state.Reader
	demand      *state.Demand
	constraints *rmsa.Constraints
	budget      int
	// place chooses among the constraints' routes, of which there is at least one.
	place func(*rmsa.Constraints) (state.Placement, bool)
}

func (s *search) run() *pair {
	working, okWorking := s.solve(0, nil)
	standby, okStandby := s.solve(1, nil)
	if !okWorking || !okStandby {
		return nil
	}
	return s.part(pair{working, standby})
}

// solve places one side alone. Two that share no link cannot want the same slices.
func (s *search) solve(which int, avoids []state.Risk) (side, bool) {
	excluded := state.Exposed(s.state.Graph, avoids)
	constraints := rmsa.Constraints{Seed: s.constraints.Seed}
	if which == 0 {
		constraints = *s.constraints
	}
	if constraints.Routes == nil {
		constraints.Routes = s.state.RoutesAvoiding(s.demand.From, s.demand.To, excluded)
	} else {
		constraints.Routes = slices.DeleteFunc(slices.Clone(constraints.Routes), func(r topology.Route) bool {
			_, blocked := r.Blocked(excluded)
			return blocked
		})
	}
	if len(constraints.Routes) == 0 {
		return side{}, false
	}
	p, ok := s.place(&constraints)
	return side{p, avoids}, ok
}

func (s *search) shared(p pair) []state.Risk {
	return state.SharedRisks(s.state.Graph, p[0].Route, p[1].Route)
}

// part takes the two sides apart. It splits on the shared risk that leaves the fewest cases, so a
// bridge ends the search at once.
func (s *search) part(p pair) *pair {
	risks := s.shared(p)
	if len(risks) == 0 {
		return &p
	}
	if s.budget--; s.budget < 0 {
		return nil
	}
	var fewest []pair
	for i, risk := range risks {
		if cases := s.split(p, risk); i == 0 || len(cases) < len(fewest) {
			fewest = cases
		}
		if len(fewest) == 0 {
			return nil
		}
	}
	slices.SortStableFunc(fewest, func(a, b pair) int {
		return cmp.Or(len(s.shared(a))-len(s.shared(b)), cmp.Compare(a[0].Route.KM()+a[1].Route.KM(), b[0].Route.KM()+b[1].Route.KM()))
	})
	for _, next := range fewest {
		if found := s.part(next); found != nil {
			return found
		}
	}
	return nil
}

// split returns the pairs in which one side does without a risk, the standby one first.
func (s *search) split(p pair, risk state.Risk) (cases []pair) {
	for _, which := range []int{1, 0} {
		if without, ok := s.solve(which, append(slices.Clip(p[which].avoids), risk)); ok {
			next := p
			next[which] = without
			cases = append(cases, next)
		}
	}
	return cases
}
