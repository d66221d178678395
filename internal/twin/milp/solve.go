package milp

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"
)

// Status says how far a search came.
type Status string

// The ways in which a search can end.
const (
	Optimal    Status = "optimal"    // no answer is better
	Feasible   Status = "feasible"   // an answer, with no proof that it is the best
	Infeasible Status = "infeasible" // there is no answer
	Unknown    Status = "unknown"    // time ran out before an answer was found
)

// Solver searches for the least cost of a model as WriteLP states it. Call it through Solve, which
// checks the answer and restores the objective's sign.
type Solver interface {
	// Search returns a Status, the Values if it has any, and a Bound, which may be −Inf. When
	// ctx ends it returns ctx's error.
	Search(ctx context.Context, m *Model, o Options) (Result, error)
}

// Options steer a search. All may be left out.
type Options struct {
	// Start is an answer to begin from, such as a heuristic's. The result is never worse.
	Start Values
	// TimeLimit is wall time; 0 sets none. Solve ends a solver that overruns it.
	TimeLimit time.Duration
	// Progress is called on Solve's goroutine at each advance, and about once a second.
	Progress func(Progress)
}

// Progress is how a search stands. Objective is infinite until there is an answer, and Bound can
// be if a variable is unbounded; JSON holds neither then.
type Progress struct {
	Elapsed          time.Duration
	Objective, Bound float64
}

// Result is the outcome of a search.
type Result struct {
	Status Status
	// Values and Objective are those of the best answer, if the status is Optimal or Feasible.
	Values    Values
	Objective float64
	// Bound is a value that no answer's objective can better.
	Bound float64
	// Gap is Gap(Objective, Bound).
	Gap     float64
	Elapsed time.Duration
}

// HasAnswer reports whether the result holds Values.
func (r Result) HasAnswer() bool { return r.Status == Optimal || r.Status == Feasible }

// Gap is the distance between an objective and its bound as a share of the larger, at most 1.
func Gap(objective, bound float64) float64 {
	switch {
	case objective == bound:
		return 0
	case !isFinite(objective) || !isFinite(bound):
		return 1
	}
	return min(1, math.Abs(objective-bound)/max(math.Abs(objective), math.Abs(bound)))
}

// Solve has s search m, and checks what comes back. A model with no answer and a search that runs
// out of time are statuses, not errors. A start or an answer that breaks the model is an error.
func Solve(ctx context.Context, s Solver, m *Model, o Options) (Result, error) {
	if m.fault != nil {
		return Result{}, fmt.Errorf("the model is malformed: %w", m.fault)
	}
	if len(m.columns) == 0 {
		if m.Check(nil) != nil {
			return Result{Status: Infeasible}, nil
		}
		return Result{Status: Optimal, Values: Values{}}, nil
	}
	startCost := math.Inf(1)
	if o.Start != nil {
		if err := m.Check(o.Start); err != nil {
			return Result{}, fmt.Errorf("the start is no answer to the model: %w", err)
		}
		startCost = o.Start.Of(m.cost)
	}
	tighten := m.tightener()
	if report := o.Progress; report != nil {
		o.Progress = func(p Progress) {
			cost := min(p.Objective, startCost)
			report(Progress{p.Elapsed, m.signed(cost), m.signed(min(cost, tighten(p.Bound)))})
		}
		o.Progress(Progress{Objective: startCost, Bound: math.Inf(-1)})
	}
	r, err := searchInTime(ctx, s, m, o)
	if err != nil {
		return Result{}, err
	}
	if r, err = m.Vet(r, o.Start); err != nil {
		return Result{}, err
	}
	r.Bound = tighten(r.Bound)
	if r.HasAnswer() && (r.Status == Optimal || !isBelow(r.Bound, r.Objective)) {
		r.Status, r.Bound = Optimal, r.Objective
	}
	r.Objective, r.Bound, r.Gap = m.signed(r.Objective), m.signed(r.Bound), 1
	if r.HasAnswer() {
		r.Gap = Gap(r.Objective, r.Bound)
	}
	return r, nil
}

// searchInTime holds a solver to the time limit. CBC looks at the clock only between steps, and the
// first relaxation of a large model is one step. So it is told to stop early, and ended at the limit,
// which loses its answer but not its bound.
func searchInTime(ctx context.Context, s Solver, m *Model, o Options) (Result, error) {
	limit := o.TimeLimit
	if limit == 0 {
		return s.Search(ctx, m, o)
	}
	limited, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	o.TimeLimit -= max(limit/10, min(limit/4, time.Second))
	bound, report := math.Inf(-1), o.Progress
	o.Progress = func(p Progress) {
		bound = max(bound, p.Bound)
		if report != nil {
			report(p)
		}
	}
	r, err := s.Search(limited, m, o)
	if errors.Is(err, context.DeadlineExceeded) && ctx.Err() == nil {
		return Result{Status: Unknown, Bound: bound, Elapsed: limit}, nil
	}
	return r, err
}

// Vet holds a Solver's own result to the model and to the start, which may be nil. It returns the
// result with the better of the two answers, and with that answer's cost. Solve calls it; a Solver
// may too, to learn whether to try again.
func (m *Model) Vet(r Result, start Values) (Result, error) {
	if r.HasAnswer() {
		r.Values = m.rounded(r.Values)
		if err := m.Check(r.Values); err != nil {
			return r, fmt.Errorf("the solver's answer is wrong: %w", err)
		}
		r.Objective = r.Values.Of(m.cost)
	} else {
		r.Values, r.Objective = nil, 0
	}
	if start != nil {
		switch cost := start.Of(m.cost); {
		case r.Status == Infeasible:
			return r, errors.New("the solver says that there is no answer, though it was given one")
		case r.Status == Optimal && isBelow(cost, r.Objective):
			return r, fmt.Errorf("the solver calls %g optimal, though it was given %g", m.signed(r.Objective), m.signed(cost))
		case r.Status == Unknown || r.Status == Feasible && cost < r.Objective:
			r.Status, r.Values, r.Objective = Feasible, m.rounded(start), cost
		}
	}
	if r.Status == Feasible && isBelow(r.Objective, r.Bound) {
		return r, fmt.Errorf("the solver's bound %g is beaten by the answer %g", m.signed(r.Bound), m.signed(r.Objective))
	}
	return r, nil
}

func isBelow(a, b float64) bool { return b-a > tolerance+1e-9*min(math.Abs(a), math.Abs(b)) }

// signed turns a cost into the objective as it was stated.
func (m *Model) signed(cost float64) float64 {
	if m.maximizes && cost != 0 {
		return -cost
	}
	return cost
}

// tightener returns what raises a bound on the cost by what the variables alone show: their
// ranges, and that a sum of whole numbers is whole.
func (m *Model) tightener() func(float64) float64 {
	least, whole := 0.0, true
	for _, t := range m.cost {
		c := m.columns[t.Var]
		least += min(t.Coef*c.low, t.Coef*c.high)
		whole = whole && c.integer && t.Coef == math.Trunc(t.Coef)
	}
	return func(bound float64) float64 {
		if whole {
			bound = math.Ceil(bound - 100*tolerance)
		}
		if bound = max(bound, least); bound == 0 {
			return 0 // and not −0
		}
		return bound
	}
}
