package reserve

import (
	"math"
)

// Two pools that share some of their traffic tend to be full at the same times, and the fixed point
// counts those times twice. With all on, two pools alone have a product form, which tells by how much.
// This file takes that share off, for pools that follow one another on a route.

// filling is by what share two pools both have room for a priority more often than independent ones would.
type filling struct{ high, low float64 }

func (n *Network) fillings(reserve int, pools []Steady, offered []Load) map[pair]filling {
	if n.Independent {
		return nil
	}
	shared := map[pair]Load{}
	for _, f := range n.Flows {
		for p := range f.neighbours {
			high, low := f.blocking(pools, p[0], p[1])
			shared[p] = Load{shared[p].High + f.High*(1-high), shared[p].Low + f.Low*(1-low)}
		}
	}
	all := make(map[pair]filling, len(shared))
	for p, both := range shared {
		a, b := pools[p[0]], pools[p[1]]
		alone := func(o Load, other Steady) float64 {
			return max(0, o.High+o.Low-both.High*(1-other.BlockingHigh)-both.Low*(1-other.BlockingLow))
		}
		// A priority is refused once all but those that are kept from it are in use.
		lift := func(kept int, full, passing float64) float64 {
			const rare = 1e-12
			first, second := n.Sizes[p[0]]-kept, n.Sizes[p[1]]-kept
			if full < rare || passing < rare || min(first, second) < 1 {
				return 0
			}
			return full / passing * countedTwice(first, second, alone(offered[p[0]], b), alone(offered[p[1]], a), both.High+both.Low)
		}
		all[p] = filling{
			lift(0, min(a.BlockingHigh-a.allWaking, b.BlockingHigh-b.allWaking), (1-a.BlockingHigh)*(1-b.BlockingHigh)),
			lift(max(reserve, 0), min(a.BlockingLow, b.BlockingLow), (1-a.BlockingLow)*(1-b.BlockingLow)),
		}
	}
	return all
}

// countedTwice returns by how much the fixed point overstates the blocking of the traffic that two pools
// have in common, as a share of the lesser of their own blockings. Loads are in Erlang.
func countedTwice(sizeA, sizeB int, onlyA, onlyB, both float64) float64 {
	// With n held in common, each pool is an Erlang system of what is left, for its own traffic.
	fullA, fullB := erlangB(nil, onlyA, sizeA), erlangB(nil, onlyB, sizeB)
	exact, last := 0.0, 1.0 // the blocking among the states up to n, and the share of state n in them
	for n := 0; n <= min(sizeA, sizeB); n++ {
		a, b := fullA[sizeA-n], fullB[sizeB-n]
		exact += last * (a + b - a*b - exact)
		next := last * both * (1 - a) * (1 - b) / float64(n+1)
		last = next / (1 + next)
	}
	var a, b float64
	for range 200 {
		before := b
		a = erlangB(fullA[:0], onlyA+both*(1-b), sizeA)[sizeA]
		if b = erlangB(fullB[:0], onlyB+both*(1-a), sizeB)[sizeB]; math.Abs(b-before) <= 1e-6*b {
			break
		}
	}
	return max(0, share(a+b-a*b-exact, min(a, b)))
}

// erlangB appends the blocking of a load at each number of servers from none to size.
func erlangB(blocking []float64, erlangs float64, size int) []float64 {
	for n, b := 0, 1.0; n <= size; n++ {
		blocking = append(blocking, b)
		b = erlangs * b / (float64(n+1) + erlangs*b)
	}
	return blocking
}
