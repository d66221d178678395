package milp

import (
	"fmt"
	"math"
)

// tolerance is ten times what CBC allows itself, and as much as GLPK does.
const tolerance = 1e-5

// Values holds a value for each variable of a model, indexed by Var.
type Values []float64

// Zeros returns a value of 0 for each variable made so far, to be filled in as a start.
func (m *Model) Zeros() Values { return make(Values, len(m.columns)) }

// IsSet reports whether a binary variable is 1.
func (x Values) IsSet(v Var) bool { return x[v] > 0.5 }

// Int returns the value of an integer variable.
func (x Values) Int(v Var) int { return int(math.Round(x[v])) }

// Of returns the value of an expression.
func (x Values) Of(e Expr) float64 {
	sum := 0.0
	for _, t := range e {
		sum += t.Coef * x[t.Var]
	}
	return sum
}

// Check returns an error that names the first bound or constraint that x breaks.
func (m *Model) Check(x Values) error {
	if len(x) != len(m.columns) {
		return fmt.Errorf("it has %d values for %d variables", len(x), len(m.columns))
	}
	for v, c := range m.columns {
		if !isFinite(x[v]) || x[v] < c.low-tolerance || x[v] > c.high+tolerance {
			return fmt.Errorf("x%d is %g, outside %g to %g", v, x[v], c.low, c.high)
		}
		if c.integer && math.Abs(x[v]-math.Round(x[v])) > tolerance {
			return fmt.Errorf("x%d is %g, and must be whole", v, x[v])
		}
	}
	for i, r := range m.rows {
		if sum := x.Of(r.terms); !r.allows(sum) {
			return fmt.Errorf("constraint %d (%s) comes to %g, and must be %s %g", i, r.rule, sum, r.relation, r.limit)
		}
	}
	return nil
}

func (r row) allows(sum float64) bool {
	slack := tolerance + 1e-9*math.Abs(r.limit)
	return (r.relation == ">=" || sum <= r.limit+slack) && (r.relation == "<=" || sum >= r.limit-slack)
}

// rounded makes whole what is nearly so. The check comes after it, since a binary of 0.000001
// beside a large coefficient can satisfy a constraint that its 0 does not.
func (m *Model) rounded(x Values) Values {
	out := make(Values, len(x))
	for v, value := range x {
		if whole := math.Round(value); v < len(m.columns) && m.columns[v].integer && math.Abs(value-whole) <= tolerance {
			value = whole
		}
		out[v] = value
	}
	return out
}
