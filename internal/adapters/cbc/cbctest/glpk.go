// Package cbctest gives tests a second opinion on CBC's answers, from GLPK.
package cbctest

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"

	"flextwin/internal/adapters/cbc"
	"flextwin/internal/twin/milp"
)

// Both is a milp.Solver that has CBC and GLPK each search to the end. It returns CBC's answer, or
// an error if they disagree on the optimum. It is for small models.
type Both struct{}

func (Both) Search(ctx context.Context, m *milp.Model, o milp.Options) (milp.Result, error) {
	first, err := cbc.Solver{}.Search(ctx, m, milp.Options{Start: o.Start, Progress: o.Progress})
	if err != nil {
		return first, err
	}
	second, err := GLPK{}.Search(ctx, m, milp.Options{})
	if err == nil {
		second, err = m.Vet(second, o.Start)
	}
	if err != nil {
		return first, fmt.Errorf("GLPK: %w", err)
	}
	if first.Status != second.Status || math.Abs(first.Objective-second.Objective) > 1e-6*max(1, math.Abs(first.Objective)) {
		return first, fmt.Errorf("CBC says %s at a cost of %g, and GLPK %s at %g", first.Status, first.Objective, second.Status, second.Objective)
	}
	return first, nil
}

// GLPK is a milp.Solver that runs glpsol to the end. It ignores the Options.
type GLPK struct{}

func (GLPK) Search(ctx context.Context, m *milp.Model, _ milp.Options) (milp.Result, error) {
	r := milp.Result{Bound: math.Inf(-1)}
	dir, err := os.MkdirTemp("", "flextwin-glpk-")
	if err != nil {
		return r, err
	}
	defer os.RemoveAll(dir)
	var lp bytes.Buffer
	if err := m.WriteLP(&lp); err != nil {
		return r, err
	}
	model, answer := filepath.Join(dir, "model.lp"), filepath.Join(dir, "answer.txt")
	if err := os.WriteFile(model, lp.Bytes(), 0o600); err != nil {
		return r, err
	}
	// Without --nopresol an infeasible program of continuous variables gets no status.
	if out, err := exec.CommandContext(ctx, "glpsol", "--lp", model, "--nopresol", "--write", answer).CombinedOutput(); err != nil {
		return r, fmt.Errorf("running glpsol, which `apt-get install glpk-utils` installs: %w\n%s", err, out)
	}
	text, err := os.ReadFile(answer)
	if err != nil {
		return r, err
	}
	valueAt := 0
	for line := range strings.Lines(string(text)) {
		switch f := strings.Fields(line); {
		case len(f) > 5 && f[0] == "s":
			// "s mip ROWS COLUMNS STATUS COST", or "s bas ROWS COLUMNS PRIMAL DUAL COST".
			valueAt = map[string]int{"mip": 2, "bas": 3}[f[1]]
			switch {
			case f[4] == "o" || f[4] == "f" && f[5] == "f":
				r.Status = milp.Optimal
			case f[4] == "n":
				r.Status = milp.Infeasible
			}
		case len(f) > valueAt && f[0] == "j":
			x, err := strconv.ParseFloat(f[valueAt], 64)
			if err != nil {
				return r, err
			}
			r.Values = append(r.Values, x)
		}
	}
	if r.Status == "" {
		return r, fmt.Errorf("glpsol came to no verdict:\n%s", text)
	}
	return r, nil
}
