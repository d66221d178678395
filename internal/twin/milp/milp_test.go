package milp_test

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"flextwin/internal/twin/milp"
)

// says is a solver whose result is given.
type says milp.Result

func (s says) Search(context.Context, *milp.Model, milp.Options) (milp.Result, error) {
	return milp.Result(s), nil
}

// pickTwo maximises 3a + 2b + c, with at most two of them.
func pickTwo() *milp.Model {
	var m milp.Model
	a, b, c := m.Binary(), m.Binary(), m.Binary()
	m.AtMost("two", milp.Sum(a, b, c), 2)
	m.Maximize(milp.Sum(a, a, a, b, b, c))
	return &m
}

func TestWrongAnswersAreErrors(t *testing.T) {
	start := milp.Values{1, 0, 1}
	for want, s := range map[string]says{
		"constraint 0 (two)": {Status: milp.Optimal, Values: milp.Values{1, 1, 1}},
		"must be whole":      {Status: milp.Optimal, Values: milp.Values{1, 0.5, 0.5}},
		"outside 0 to 1":     {Status: milp.Optimal, Values: milp.Values{2, 0, 0}},
		"2 values for 3":     {Status: milp.Optimal, Values: milp.Values{1, 1}},
		"calls 3 optimal":    {Status: milp.Optimal, Values: milp.Values{1, 0, 0}},
		"there is no answer": {Status: milp.Infeasible},
		"bound 3 is beaten":  {Status: milp.Unknown, Bound: -3},
	} {
		if _, err := milp.Solve(t.Context(), s, pickTwo(), milp.Options{Start: start}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if _, err := milp.Solve(t.Context(), says{}, pickTwo(), milp.Options{Start: milp.Values{1, 1, 1}}); err == nil || !strings.Contains(err.Error(), "the start") {
		t.Errorf("a wrong start: %v", err)
	}
	m := pickTwo()
	m.AtMost("odd", milp.Expr{}.Plus(math.NaN(), 0), 1)
	if _, err := milp.Solve(t.Context(), says{}, m, milp.Options{}); err == nil || !strings.Contains(err.Error(), `"odd"`) {
		t.Errorf("a coefficient that is no number: %v", err)
	}
}

func TestUnfinishedSearch(t *testing.T) {
	for _, c := range []struct {
		solver           says
		status           milp.Status
		objective, bound float64
	}{
		{says{Status: milp.Unknown, Bound: math.Inf(-1)}, milp.Feasible, 4, 6},
		{says{Status: milp.Feasible, Values: milp.Values{0, 0, 1}, Bound: -5.7}, milp.Feasible, 4, 5},
		{says{Status: milp.Feasible, Values: milp.Values{1, 0.9999999, 0}, Bound: -5.7}, milp.Optimal, 5, 5},
	} {
		r, err := milp.Solve(t.Context(), c.solver, pickTwo(), milp.Options{Start: milp.Values{1, 0, 1}})
		if err != nil || r.Status != c.status || r.Objective != c.objective || r.Bound != c.bound || r.Gap != (c.bound-c.objective)/c.bound {
			t.Errorf("%+v gave %+v, %v", c.solver, r, err)
		}
	}
}

func TestWriteLP(t *testing.T) {
	m := pickTwo()
	m.Equal("rest", milp.Sum(m.Continuous(0, math.Inf(1))).Plus(-0.5, 1), -2)
	var text strings.Builder
	if err := m.WriteLP(&text); err != nil {
		t.Fatal(err)
	}
	const want = `Minimize
 cost: - 3 x0 - 2 x1 - 1 x2 + 0 x3
Subject To
 c0: + 1 x0 + 1 x1 + 1 x2 <= 2
 c1: - 0.5 x1 + 1 x3 = -2
Bounds
 0 <= x0 <= 1
 0 <= x1 <= 1
 0 <= x2 <= 1
 0 <= x3 <= +inf
Generals
 x0
 x1
 x2
End
`
	if text.String() != want {
		t.Errorf("got\n%s", &text)
	}
}

// deaf is a solver that finds a bound, and then obeys only its context.
type deaf struct{ told *time.Duration }

func (s deaf) Search(ctx context.Context, _ *milp.Model, o milp.Options) (milp.Result, error) {
	*s.told = o.TimeLimit
	o.Progress(milp.Progress{Objective: math.Inf(1), Bound: -5.7})
	<-ctx.Done()
	return milp.Result{}, ctx.Err()
}

func TestASolverThatOverrunsIsEndedAndItsBoundKept(t *testing.T) {
	s, o := deaf{new(time.Duration)}, milp.Options{Start: milp.Values{1, 0, 1}, TimeLimit: time.Millisecond}
	r, err := milp.Solve(t.Context(), s, pickTwo(), o)
	if err != nil || r.Status != milp.Feasible || r.Objective != 4 || r.Bound != 5 || *s.told <= 0 || *s.told >= o.TimeLimit {
		t.Errorf("told %s, it gave %+v, %v", *s.told, r, err)
	}
	ended, cancel := context.WithTimeout(t.Context(), 0)
	defer cancel()
	if _, err := milp.Solve(ended, s, pickTwo(), o); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("the caller's own deadline gave %v", err)
	}
}
