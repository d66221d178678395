package restore

import (
	"math"
	"slices"

	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/state"
)

// assignment is one service in a solution.
type assignment struct {
	*state.Service
	constraints rmsa.Constraints
	// holds is its new place once it is placed, and until then the dark slots that it keeps.
	holds  []state.Placement
	placed bool
	gbps   float64
}

func newAssignment(s *state.Reader, svc *state.Service) *assignment {
	return &assignment{Service: svc, constraints: rmsa.Constraints{Seed: rmsa.Seed(svc.ID, s.Time)}, holds: darkSlots(svc)}
}

func darkSlots(svc *state.Service) []state.Placement {
	slots := make([]state.Placement, len(svc.Lightpaths))
	for i, lp := range svc.Lightpaths {
		slots[i] = lp.Placement
	}
	return slots
}

func (a *assignment) free(trial *state.Scratch) {
	for _, p := range a.holds {
		trial.Free(&a.Demand, p)
	}
}

func (a *assignment) hold(trial *state.Scratch) {
	for _, p := range a.holds {
		trial.Hold(&a.Demand, p)
	}
}

func (a *assignment) isWhole() bool { return a.placed && a.gbps == a.Gbps }

// improve gives the service the place that carries the most, up to a rate, if that is more than
// it has. The route and the mode may change.
func (a *assignment) improve(trial *state.Scratch, upToGbps float64) bool {
	a.free(trial)
	defer a.hold(trial)
	wanted := a.Demand
	wanted.Gbps = min(wanted.Gbps, upToGbps)
	p, ok := rmsa.Widest(trial.Reader, &wanted, &a.constraints)
	if !ok || !trial.HasTransponders(&wanted, 1) || a.placed && trial.Carried(&a.Demand, p) <= a.gbps {
		return false
	}
	a.holds, a.placed, a.gbps = append(a.holds[:0], p), true, trial.Carried(&a.Demand, p)
	return true
}

// solution is a place, or none, for each service, and the spectrum that results.
type solution struct {
	trial       *state.Scratch
	assignments []*assignment
}

// solve is one pass of lines 5 to 14. If others have taken the dark slot of a service that stays
// down, it is done again, and those that stayed down hold on to theirs until they have a new one.
func solve(s *state.Reader, order []*state.Service, leastFirst bool) *solution {
	keeps := make([]bool, len(order))
	for {
		sol := &solution{trial: s.Scratch()}
		for i, svc := range order {
			a := newAssignment(s, svc)
			sol.assignments = append(sol.assignments, a)
			if !keeps[i] {
				a.free(sol.trial) // line 2
				a.holds = a.holds[:0]
			}
		}
		if leastFirst {
			for _, a := range sol.assignments { // lines 7 to 11
				a.improve(sol.trial, math.SmallestNonzeroFloat64)
			}
		}
		sol.widen()
		if sol.takeBackDarkSlots() {
			return sol
		}
		for i, a := range sol.assignments {
			keeps[i] = keeps[i] || !a.placed
		}
	}
}

// widen is lines 12 to 14. A service that moves leaves a gap, so it goes round until none gains.
func (sol *solution) widen() {
	for gained := true; gained; {
		gained = false
		for _, a := range sol.assignments {
			if !a.isWhole() && a.improve(sol.trial, a.Gbps) {
				gained = true
			}
		}
	}
}

func (sol *solution) takeBackDarkSlots() bool {
	for _, a := range sol.assignments {
		if len(a.holds) > 0 {
			continue
		}
		a.holds = darkSlots(a.Service)
		for _, p := range a.holds {
			if !sol.trial.Fits(&a.Demand, p) {
				return false
			}
			sol.trial.Hold(&a.Demand, p)
		}
	}
	return true
}

func (sol *solution) isWhole() bool {
	return !slices.ContainsFunc(sol.assignments, func(a *assignment) bool { return !a.isWhole() })
}

// fitness is the paper's Φ, as figures of falling weight, of which more is better.
func (sol *solution) fitness() []int64 {
	var placedHigh, placed, mbpsHigh, mbps, width, used int64
	for _, a := range sol.assignments {
		if !a.placed {
			continue
		}
		// Whole numbers, so that a sum does not depend on the order.
		served := int64(math.Round(a.gbps * 1000))
		if a.IsHighPriority() {
			placedHigh, mbpsHigh = placedHigh+1, mbpsHigh+served
		}
		placed, mbps, width = placed+1, mbps+served, width+int64(a.Slices)
		used += int64(a.holds[0].Slot.Width * len(a.holds[0].Route.Fibres(a.OneWay)))
	}
	return []int64{placedHigh, placed, mbpsHigh, mbps, width, -used}
}
