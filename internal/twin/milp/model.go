// Package milp states mixed-integer linear programs, and checks what a solver makes of them.
//
// Build a Model and hand it to Solve with a Solver, such as that of package cbc. No answer is
// taken on trust: each is checked against the model's bounds and constraints, and its objective is worked
// out afresh.
package milp

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// Var is a variable of a Model. They count from 0 in the order of their making.
type Var int32

// Term is a variable times a coefficient.
type Term struct {
	Coef float64
	Var  Var
}

// Expr is a sum of terms. A variable may occur in several, and the zero value is 0.
type Expr []Term

// Sum adds variables up.
func Sum(vars ...Var) Expr {
	e := make(Expr, len(vars))
	for i, v := range vars {
		e[i] = Term{1, v}
	}
	return e
}

// Add appends a term to e.
func (e *Expr) Add(coef float64, v Var) { *e = append(*e, Term{coef, v}) }

// Plus returns e with a further term, and leaves e as it is.
func (e Expr) Plus(coef float64, v Var) Expr { return append(slices.Clip(e), Term{coef, v}) }

// merged returns a copy with each variable at most once, as LP files demand.
func (e Expr) merged() Expr {
	sorted := slices.Clone(e)
	slices.SortStableFunc(sorted, func(a, b Term) int { return cmp.Compare(a.Var, b.Var) })
	out := sorted[:0]
	for _, t := range sorted {
		if last := len(out) - 1; last >= 0 && out[last].Var == t.Var {
			out[last].Coef += t.Coef
		} else {
			out = append(out, t)
		}
	}
	return slices.DeleteFunc(out, func(t Term) bool { return t.Coef == 0 })
}

type column struct {
	low, high float64
	integer   bool
}

type row struct {
	rule     string
	terms    Expr
	relation string
	limit    float64
}

// Model is a program. The zero value is empty and ready for use.
type Model struct {
	columns  []column
	rows     []row
	nonzeros int
	// cost is always to be minimised, since CBC misreads a start when it maximises.
	cost      Expr
	maximizes bool
	// fault is the first mistake in building, which Solve reports.
	fault error
}

// Binary makes a variable that is 0 or 1.
func (m *Model) Binary() Var { return m.Integer(0, 1) }

// Integer makes a variable that takes whole values from low to high. Either may be infinite.
func (m *Model) Integer(low, high float64) Var {
	return m.variable(column{math.Ceil(low), math.Floor(high), true})
}

// Continuous makes a variable that takes any value from low to high. Either may be infinite.
func (m *Model) Continuous(low, high float64) Var { return m.variable(column{low, high, false}) }

func (m *Model) variable(c column) Var {
	v := Var(len(m.columns))
	if empty := !(c.low <= c.high) || math.IsInf(c.low, 1) || math.IsInf(c.high, -1); empty {
		m.fault = cmp.Or(m.fault, fmt.Errorf("x%d has no value from %g to %g", v, c.low, c.high))
	}
	m.columns = append(m.columns, c)
	return v
}

// AtMost demands e ≤ limit. The rule names the constraint in errors; many may share one.
func (m *Model) AtMost(rule string, e Expr, limit float64) { m.constrain(rule, e, "<=", limit) }

// AtLeast demands e ≥ limit.
func (m *Model) AtLeast(rule string, e Expr, limit float64) { m.constrain(rule, e, ">=", limit) }

// Equal demands e = value.
func (m *Model) Equal(rule string, e Expr, value float64) { m.constrain(rule, e, "=", value) }

func (m *Model) constrain(rule string, e Expr, relation string, limit float64) {
	if !isFinite(limit) {
		m.fault = cmp.Or(m.fault, fmt.Errorf("%q has the limit %g", rule, limit))
	}
	terms := m.take(rule, e)
	m.rows = append(m.rows, row{rule, terms, relation, limit})
	m.nonzeros += len(terms)
}

// Minimize sets the objective.
func (m *Model) Minimize(e Expr) { m.cost, m.maximizes = m.take("objective", e), false }

// Maximize sets the objective.
func (m *Model) Maximize(e Expr) {
	m.cost, m.maximizes = m.take("objective", e), true
	for i := range m.cost {
		m.cost[i].Coef = -m.cost[i].Coef
	}
}

func (m *Model) take(rule string, e Expr) Expr {
	for _, t := range e {
		if t.Var < 0 || int(t.Var) >= len(m.columns) || !isFinite(t.Coef) {
			m.fault = cmp.Or(m.fault, fmt.Errorf("%q has the term %g x%d, among %d variables", rule, t.Coef, t.Var, len(m.columns)))
		}
	}
	return e.merged()
}

func isFinite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// Size is how large a model is, or would be.
type Size struct {
	Variables   int `json:"variables"`
	Constraints int `json:"constraints"`
	// Nonzeros counts the terms of all constraints, which memory and time go by.
	Nonzeros int `json:"nonzeros"`
}

func (s Size) String() string {
	return fmt.Sprintf("%d variables, %d constraints and %d nonzeros", s.Variables, s.Constraints, s.Nonzeros)
}

// Size counts what has been built.
func (m *Model) Size() Size { return Size{len(m.columns), len(m.rows), m.nonzeros} }
