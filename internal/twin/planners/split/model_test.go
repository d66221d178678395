package split

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"flextwin/events"
	"flextwin/internal/adapters/cbc"
	"flextwin/internal/adapters/cbc/cbctest"
	"flextwin/internal/twin/milp"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
)

// everySet calls visit with each set of channels that is free, within the limits, and holds the demand.
func everySet(m *ssrsmla, routes int, visit func([]Part)) {
	var all []Part
	for i := range m.lanes {
		all = slices.AppendSeq(all, m.channelsOf(&m.lanes[i]))
	}
	free := m.state.Spectrum.Clone()
	var grow func(set, rest []Part, left float64)
	grow = func(set, rest []Part, left float64) {
		used := map[any]bool{}
		for _, p := range set {
			used[p.Route] = true
		}
		if len(used) > routes {
			return
		}
		if left <= crumb {
			visit(set)
		}
		for i, p := range rest {
			if fibres := p.Route.Fibres(m.demand.OneWay); len(set) < m.limits.Parts && free.IsFree(fibres, p.Slot) {
				free.Take(fibres, p.Slot)
				grow(append(set, p), rest[i+1:], left-p.Gbps)
				free.Release(fibres, p.Slot)
			}
		}
	}
	grow(nil, all, m.amount)
}

// searchSSRSMLA returns the least of eq. 4.30.
func searchSSRSMLA(q *Problem) float64 {
	m, least := newSSRSMLA(q), math.Inf(1)
	everySet(m, q.Limits.Routes, func(set []Part) { least = min(least, m.cost(set)) })
	return least
}

// searchSSRSA returns the least of eq. 4.11 over the sets that keep eqs. 4.13 and 4.17.
func searchSSRSA(q *Problem) float64 {
	m, least := newSSRSMLA(q), math.Inf(1)
	everySet(m, 1, func(set []Part) {
		mode, held := set[0].Mode, 0.0
		for _, a := range set {
			if q.Limits.MaxSlices == 0 && slices.ContainsFunc(set, func(b Part) bool { return a.Slot.End() == b.Slot.First }) {
				return
			}
			held += a.Gbps
		}
		spare := 1 + max(0, min(q.Limits.MinSlices, m.width(m.amount, mode))-m.width(1e-6, mode))
		if held-m.amount <= float64(spare*len(set))*(m.holds(11, mode)-m.holds(10, mode))+crumb {
			least = min(least, m.costSSRSA(set))
		}
	})
	return least
}

func TestModelsEqualExhaustiveSearch(t *testing.T) {
	for name, c := range map[string]struct {
		solve  func(context.Context, milp.Solver, *Problem, milp.Options) (*Solution, error)
		search func(*Problem) float64
	}{"SSRSA": {SSRSA, searchSSRSA}, "SSRSMLA": {SSRSMLA, searchSSRSMLA}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var split, bettered, hopeless int
			for seed := range uint64(40) {
				q, solver := randomProblem(t, seed, 6+int(seed%6), name == "SSRSMLA"), milp.Solver(cbc.Solver{})
				if seed%4 == 0 {
					solver = cbctest.Both{}
				}
				s, err := c.solve(t.Context(), solver, q, milp.Options{})
				if err != nil {
					t.Fatalf("seed %d: %v", seed, err)
				}
				want := c.search(q)
				if math.IsInf(want, 1) && s.Status == milp.Infeasible && s.Reason != "" {
					hopeless++
					continue
				}
				if err := check(q, s.Parts); err != nil || s.Status != milp.Optimal || math.Abs(s.Objective-want) > 1e-9 {
					t.Fatalf("seed %d: %s at %v, want %v: %s: %v", seed, s.Status, s.Objective, want, describe(q.State, s.Parts, s.Reason), err)
				}
				for _, h := range s.Heuristics {
					if h.Objective < want-1e-9 {
						t.Errorf("seed %d: %s has %v, below the least of %v", seed, h.By, h.Objective, want)
					}
				}
				if !slices.ContainsFunc(s.Heuristics, func(h Answer) bool { return h.Objective < want+1e-9 }) {
					bettered++
				}
				split += min(1, len(s.Parts)-1)
			}
			if min(split, bettered, hopeless) < 3 {
				t.Errorf("the cases are too much alike: %d split, %d better than every heuristic, %d with no answer", split, bettered, hopeless)
			}
		})
	}
}

func TestEquation411(t *testing.T) {
	// One route of one hop, 8 slices, Hmax 4. Two parts take slices 2, 3 and 5, counted from 1,
	// which leaves two runs that are held.
	s := drawn(t, events.Network{}, "#..#..#.")
	q := &Problem{State: s, Demand: state.Demand{To: 1, Slices: 3}, Limits: Limits{Parts: 4, Alpha: 0.5}}
	m, at := newSSRSMLA(q), func(first, width int) Part {
		return Part{Placement: state.Placement{Route: s.Route(0, 1, 0), Slot: spectrum.Slot{First: first, Width: width}}}
	}
	if got, want := m.costSSRSA([]Part{at(1, 2), at(4, 1)}), 0.5*2/4+0.5*2*2/8+epsilon*10/8; math.Abs(got-want) > 1e-12 {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestALargeModelIsRefused(t *testing.T) {
	q := randomProblem(t, 1, 160, false)
	q.MaxNonzeros = 100
	var p *events.Problem
	if _, err := SSRSMLA(t.Context(), cbc.Solver{}, q, milp.Options{}); !errors.As(err, &p) || p.Reason != events.ReasonTooLarge {
		t.Errorf("got %v", err)
	}
}

func TestWithNoTimeToBuildAModelTheHeuristicAnswers(t *testing.T) {
	// The solver would fail if it were asked.
	s, err := SSRSMLA(t.Context(), cbc.Solver{Program: "absent"}, randomProblem(t, 1, 160, false), milp.Options{TimeLimit: 1})
	if err != nil || s.Status != milp.Feasible || s.Parts == nil || s.Size != (milp.Size{}) {
		t.Errorf("got %+v, %v", s, err)
	}
}
