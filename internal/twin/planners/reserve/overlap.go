package reserve

import "math"

// A request of high priority sets all its pools waking at one instant, so the times in which they
// refuse the next one overlap. The fixed point counts that overlap twice, which at a reserve of 1
// overstates the blocking by about a twentieth. This file works it out, for pools that follow one
// another on a route.

// pair is two pools, the lower number first.
type pair [2]int

func (f *Flow) neighbours(yield func(pair) bool) {
	for i := 1; i < len(f.Pools); i++ {
		if a, b := f.Pools[i-1], f.Pools[i]; !yield(pair{min(a, b), max(a, b)}) {
			return
		}
	}
}

// overlaps returns by what share two pools both have one idle more often than independent ones would.
func (n *Network) overlaps(reserve int, pools []Steady, offered []Load) map[pair]float64 {
	if n.Independent || reserve < 1 {
		return nil
	}
	const rare = 1e-12
	shared := map[pair]float64{}
	for _, f := range n.Flows {
		blocked, _ := f.blocking(pools)
		for p := range f.neighbours {
			if a, b := pools[p[0]], pools[p[1]]; min(a.allWaking, b.allWaking) > rare && blocked < 1 {
				shared[p] += f.High * (1 - blocked) / max(1-a.BlockingHigh, 1-b.BlockingHigh)
			}
		}
	}
	for p, erlangs := range shared {
		a, b := pools[p[0]], pools[p[1]]
		// Two exponential wake-ups that begin together are both under way for half of one.
		both := erlangs * n.Wake / 2
		excess := a.allWaking * b.allWaking * (lift(reserve, offered[p[0]].High*n.Wake-both, offered[p[1]].High*n.Wake-both, both) - 1)
		excess = min(excess, min(a.BlockingHigh, b.BlockingHigh)-a.BlockingHigh*b.BlockingHigh)
		shared[p] = excess / ((1 - a.BlockingHigh) * (1 - b.BlockingHigh))
	}
	return shared
}

// lift returns how many times more often than by chance two pools both have k waking. Their counts
// are taken to be bivariate Poisson up to k, with a mean that each has alone and one in common.
func lift(k int, first, second, both float64) float64 {
	row := make([]float64, k+1) // by the second pool's count, for one count of the first's
	row[0] = 1
	for y := 1; y <= k; y++ {
		row[y] = row[y-1] * second / float64(y)
	}
	var all, firstFull, secondFull float64
	for x := 0; x <= k; x++ {
		firstFull = 0
		for y := k; y >= 0; y-- {
			if x > 0 {
				row[y] *= first / float64(x)
				if y > 0 {
					row[y] += row[y-1] * both / float64(x)
				}
			}
			firstFull += row[y]
		}
		all, secondFull = all+firstFull, secondFull+row[k]
	}
	if times := row[k] / firstFull * all / secondFull; times > 1 && !math.IsInf(times, 0) {
		return times
	}
	return 1
}
