package sim

// Estimate returns Σpart/Σwhole over n independent observations, and half its 95% interval. It is
// for studies whose runs are no Scenario's.
func Estimate(n int, observe func(i int) (part, whole float64)) (value, ci95 float64) {
	return estimate(n, observe)
}
