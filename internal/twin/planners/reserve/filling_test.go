package reserve

import (
	"fmt"
	"testing"

	"flextwin/internal/twin/pool"
)

// exactly solves three pools of one size with no wake-up, from the balance of all their states. Flow i
// takes pools i and i+1.
func exactly(size, reserve int, loads [3]Load) (high, low float64) {
	type held [3]int
	fits := func(h held, i, kept int) bool { return h[i]+max(h[(i+1)%3], h[(i+2)%3]) < size-kept }
	rate := func(h held, i int) (erlangs float64) {
		if fits(h, i, 0) {
			erlangs = loads[i].High
		}
		if fits(h, i, max(reserve, 0)) {
			erlangs += loads[i].Low
		}
		return erlangs
	}
	var states []held
	p := map[held]float64{}
	for n := range (size + 1) * (size + 1) * (size + 1) {
		if h := (held{n % (size + 1), n / (size + 1) % (size + 1), n / (size + 1) / (size + 1)}); fits(h, 0, -1) && fits(h, 1, -1) {
			states, p[h] = append(states, h), 1
		}
	}
	for range 300 {
		for _, h := range states {
			var in, out float64
			for i := range h {
				fewer, more := h, h
				fewer[i]--
				more[i]++
				in, out = in+p[fewer]*rate(fewer, i)+p[more]*float64(more[i]), out+rate(h, i)+float64(h[i])
			}
			p[h] = in / out
		}
	}
	var offered Load
	for _, h := range states {
		for i, l := range loads {
			offered = (Load{offered.High + p[h]*l.High, offered.Low + p[h]*l.Low})
			if !fits(h, i, 0) {
				high += p[h] * l.High
			}
			if !fits(h, i, max(reserve, 0)) {
				low += p[h] * l.Low
			}
		}
	}
	return high / offered.High, low / offered.Low
}

func TestPoolsThatSharePartOfTheirTrafficFillTogether(t *testing.T) {
	for size, loads := range map[int][3]Load{
		4: {{0.25, 0.25}, {0.25, 0.25}, {0.25, 0.25}},
		6: {{2, 2}, {2, 2}, {2, 2}},
		8: {{2, 2}, {0, 0}, {0.1, 0.1}}, // independent pools would block half as much again
	} {
		n := Network{Sizes: []int{size, size, size}}
		for i, l := range loads {
			n.Flows = append(n.Flows, Flow{[]int{i, (i + 1) % 3}, l})
		}
		for _, reserve := range []int{pool.AllOn, 1, 2} {
			got := n.Solve(reserve)
			high, low := exactly(size, reserve, loads)
			near(t, fmt.Sprint("high blocking of ", size, " with a reserve of ", reserve), got.BlockingHigh, high, 0.06)
			near(t, fmt.Sprint("low blocking of ", size, " with a reserve of ", reserve), got.BlockingLow, low, 0.06)
		}
	}
}
