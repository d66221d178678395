// Package stats has the estimates and exact values that experiments are judged by.
package stats

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// Ratio is part/whole, or zero if the whole is.
func Ratio(part, whole float64) float64 {
	if whole == 0 {
		return 0
	}
	return part / whole
}

// Estimate returns Σpart/Σwhole over n independent observations, and half of Student's 95% interval
// for a ratio of sums. Where the wholes are equal, that is the usual one for a mean.
func Estimate(n int, observe func(i int) (part, whole float64)) (value, ci95 float64) {
	var parts, wholes, squares float64
	for i := range n {
		part, whole := observe(i)
		parts, wholes = parts+part, wholes+whole
	}
	value = Ratio(parts, wholes)
	if n < 2 {
		return value, 0
	}
	for i := range n {
		part, whole := observe(i)
		squares += (part - value*whole) * (part - value*whole)
	}
	t := distuv.StudentsT{Sigma: 1, Nu: float64(n - 1)}.Quantile(0.975)
	return value, t * Ratio(math.Sqrt(squares*float64(n)/float64(n-1)), wholes)
}
