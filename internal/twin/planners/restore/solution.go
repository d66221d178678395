package restore

import (
	"math"
	"slices"

	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/state"
)

// seat is one service in a solution.
type seat struct {
	*state.Service
	constraints rmsa.Constraints
	// holds is its new place once it is seated, and until then the dark slots that it keeps.
	holds  []state.Placement
	seated bool
	gbps   float64
}

func newSeat(s *state.Reader, svc *state.Service) *seat {
	return &seat{Service: svc, constraints: rmsa.Constraints{Seed: rmsa.Seed(svc.ID, s.Time)}, holds: darkSlots(svc)}
}

func darkSlots(svc *state.Service) []state.Placement {
	slots := make([]state.Placement, len(svc.Lightpaths))
	for i, lp := range svc.Lightpaths {
		slots[i] = lp.Placement
	}
	return slots
}

func (st *seat) free(trial *state.Scratch) {
	for _, p := range st.holds {
		trial.Free(&st.Demand, p)
	}
}

func (st *seat) hold(trial *state.Scratch) {
	for _, p := range st.holds {
		trial.Hold(&st.Demand, p)
	}
}

func (st *seat) isWhole() bool { return st.seated && st.gbps == st.Gbps }

// improve gives the service the place that carries the most, up to a rate, if that is more than
// it has. The route and the mode may change.
func (st *seat) improve(trial *state.Scratch, upToGbps float64) bool {
	st.free(trial)
	defer st.hold(trial)
	wanted := st.Demand
	wanted.Gbps = min(wanted.Gbps, upToGbps)
	p, ok := rmsa.Widest(trial.Reader, &wanted, &st.constraints)
	if !ok || !trial.HasTransponders(&wanted, 1) || st.seated && trial.Carried(&st.Demand, p) <= st.gbps {
		return false
	}
	st.holds, st.seated, st.gbps = append(st.holds[:0], p), true, trial.Carried(&st.Demand, p)
	return true
}

// solution is a place, or none, for each service, and the spectrum that results.
type solution struct {
	trial *state.Scratch
	seats []*seat
}

// solve is one pass of lines 5 to 14. If others have taken the dark slot of a service that stays
// down, it is done again, and those that stayed down hold on to theirs until they have a new one.
func solve(s *state.Reader, order []*state.Service, leastFirst bool) *solution {
	keeps := make([]bool, len(order))
	for {
		sol := &solution{trial: s.Scratch()}
		for i, svc := range order {
			st := newSeat(s, svc)
			if sol.seats = append(sol.seats, st); !keeps[i] {
				st.free(sol.trial) // line 2
				st.holds = st.holds[:0]
			}
		}
		if leastFirst {
			for _, st := range sol.seats { // lines 7 to 11
				st.improve(sol.trial, math.SmallestNonzeroFloat64)
			}
		}
		sol.widen()
		if sol.takeBackDarkSlots() {
			return sol
		}
		for i, st := range sol.seats {
			keeps[i] = keeps[i] || !st.seated
		}
	}
}

// widen is lines 12 to 14. A service that moves leaves a gap, so it goes round until none gains.
func (sol *solution) widen() {
	for gained := true; gained; {
		gained = false
		for _, st := range sol.seats {
			if !st.isWhole() && st.improve(sol.trial, st.Gbps) {
				gained = true
			}
		}
	}
}

func (sol *solution) takeBackDarkSlots() bool {
	for _, st := range sol.seats {
		if len(st.holds) > 0 {
			continue
		}
		st.holds = darkSlots(st.Service)
		for _, p := range st.holds {
			if !sol.trial.Fits(&st.Demand, p) {
				return false
			}
			sol.trial.Hold(&st.Demand, p)
		}
	}
	return true
}

func (sol *solution) isWhole() bool {
	return !slices.ContainsFunc(sol.seats, func(st *seat) bool { return !st.isWhole() })
}

// fitness is the paper's Φ, as figures of falling weight, of which more is better.
func (sol *solution) fitness() []int64 {
	var seatedHigh, seated, mbpsHigh, mbps, width, used int64
	for _, st := range sol.seats {
		if !st.seated {
			continue
		}
		// Whole numbers, so that a sum does not depend on the order.
		served := int64(math.Round(st.gbps * 1000))
		if st.IsHighPriority() {
			seatedHigh, mbpsHigh = seatedHigh+1, mbpsHigh+served
		}
		seated, mbps, width = seated+1, mbps+served, width+int64(st.Slices)
		used += int64(st.holds[0].Slot.Width * len(st.holds[0].Route.Fibres(st.OneWay)))
	}
	return []int64{seatedHigh, seated, mbpsHigh, mbps, width, -used}
}
