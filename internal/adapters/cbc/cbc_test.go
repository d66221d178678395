package cbc_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"flextwin/internal/adapters/cbc"
	"flextwin/internal/adapters/cbc/cbctest"
	"flextwin/internal/twin/milp"
)

// knapsack returns a model that packs items under several limits at once, and its objective.
func knapsack(seed uint64, items, limits int) (*milp.Model, milp.Expr) {
	random := rand.New(rand.NewPCG(seed, 0))
	var m milp.Model
	var worth milp.Expr
	for range items {
		worth.Add(float64(500+random.IntN(500)), m.Binary())
	}
	for range limits {
		var weight milp.Expr
		for _, t := range worth {
			weight.Add(float64(1+random.IntN(1000)), t.Var)
		}
		m.AtMost("weight", weight, float64(150*items))
	}
	m.Maximize(worth)
	return &m, worth
}

func TestOptimumEqualsExhaustiveSearchAndGLPK(t *testing.T) {
	const items = 10
	for seed := range uint64(8) {
		m, worth := knapsack(seed, items, 3)
		best, x := 0.0, m.Zeros()
		for set := range 1 << items {
			for i := range x {
				x[i] = float64(set >> i & 1)
			}
			if m.Check(x) == nil {
				best = max(best, x.Of(worth))
			}
		}
		var o milp.Options
		if seed%2 == 0 {
			o.Start = m.Zeros()
		}
		r, err := milp.Solve(t.Context(), cbctest.Both{}, m, o)
		if err != nil || r.Status != milp.Optimal || r.Objective != best || r.Bound != best || r.Gap != 0 {
			t.Errorf("seed %d: got %+v, %v; want %g", seed, r, err, best)
		}
	}
}

func TestSmallModels(t *testing.T) {
	inf := math.Inf(1)
	for name, c := range map[string]struct {
		build func(*milp.Model)
		want  milp.Status
		value float64
	}{
		"no constraints": {func(m *milp.Model) { m.Maximize(milp.Sum(m.Integer(-3, 7))) }, milp.Optimal, 7},
		"no objective":   {func(m *milp.Model) { m.Equal("one", milp.Sum(m.Binary(), m.Binary()), 1) }, milp.Optimal, 0},
		"all digits of a free variable": {func(m *milp.Model) {
			x := m.Continuous(-inf, inf)
			m.AtLeast("third", milp.Sum(x, x, x), -1e6)
			m.Minimize(milp.Sum(x))
		}, milp.Optimal, -1e6 / 3},
		"only fractions fit": {func(m *milp.Model) { m.Equal("odd", milp.Expr{}.Plus(2, m.Binary()).Plus(2, m.Binary()), 1) }, milp.Infeasible, 0},
		"nothing fits":       {func(m *milp.Model) { m.AtLeast("high", milp.Sum(m.Continuous(0, 1)), 2) }, milp.Infeasible, 0},
		"an empty sum is 1":  {func(m *milp.Model) { m.Binary(); m.Equal("empty", nil, 1) }, milp.Infeasible, 0},
	} {
		var m milp.Model
		c.build(&m)
		r, err := milp.Solve(t.Context(), cbctest.Both{}, &m, milp.Options{})
		if err != nil || r.Status != c.want || math.Abs(r.Objective-c.value) > 1e-8 {
			t.Errorf("%s: got %+v, %v", name, r, err)
		}
	}
}

func TestTimeLimitLeavesAnAnswerWithBoundAndGap(t *testing.T) {
	t.Parallel()
	m, _ := knapsack(1, 250, 30)
	r, err := milp.Solve(t.Context(), cbc.Solver{}, m, milp.Options{Start: m.Zeros(), TimeLimit: 300 * time.Millisecond})
	if err != nil || r.Status != milp.Feasible || r.Bound <= r.Objective || r.Gap != (r.Bound-r.Objective)/r.Bound {
		t.Fatalf("got %s at %g, bound %g, gap %g, %v", r.Status, r.Objective, r.Bound, r.Gap, err)
	}
}

func TestProgressComesDuringTheSearchAndCancellingEndsIt(t *testing.T) {
	folder := t.TempDir()
	t.Setenv("TMPDIR", folder)
	m, _ := knapsack(1, 250, 30)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := milp.Solve(ctx, cbc.Solver{}, m, milp.Options{Start: m.Zeros(), Progress: func(p milp.Progress) {
		if p.Bound < p.Objective {
			t.Errorf("the bound of %+v is beaten", p)
		}
		if p.Objective > 0 {
			cancel()
		}
	}})
	if left, _ := os.ReadDir(folder); !errors.Is(err, context.Canceled) || len(left) > 0 {
		t.Fatalf("got %v, and %v is left", err, left)
	}
}

func TestMissingProgramSaysHowToInstallIt(t *testing.T) {
	t.Setenv("FLEXTWIN_CBC", filepath.Join(t.TempDir(), "cbc"))
	m, _ := knapsack(1, 3, 1)
	_, err := milp.Solve(t.Context(), cbc.Solver{}, m, milp.Options{})
	if !errors.Is(err, cbc.ErrNotInstalled) || !strings.Contains(err.Error(), "apt-get install coinor-cbc") {
		t.Fatal(err)
	}
}

func standIn(t *testing.T, script string) cbc.Solver {
	path := filepath.Join(t.TempDir(), "cbc")
	if err := os.WriteFile(path, []byte("#!/bin/sh\n"+script+"\n"), 0o700); err != nil {
		t.Fatal(err)
	}
	return cbc.Solver{Program: path}
}

func TestExitWithoutAnAnswerIsAnError(t *testing.T) {
	m, _ := knapsack(1, 3, 1)
	_, err := milp.Solve(t.Context(), standIn(t, "echo '** Current model not valid'"), m, milp.Options{})
	if err == nil || !strings.Contains(err.Error(), "model not valid") {
		t.Fatal(err)
	}
}

func TestProgramThatOverrunsIsEndedAndTheStartStands(t *testing.T) {
	m, _ := knapsack(1, 3, 1)
	stuck := standIn(t, "echo 'Continuous objective value is -12.5 - 0.00 seconds'; exec sleep 600")
	r, err := milp.Solve(t.Context(), stuck, m, milp.Options{Start: m.Zeros(), TimeLimit: 2 * time.Second})
	if err != nil || r.Status != milp.Feasible || r.Objective != 0 || r.Bound != 12 {
		t.Fatalf("got %+v, %v", r, err)
	}
}
