package vnet

import (
	"cmp"
	"context"
	"slices"

	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
)

// exchange is a local search by ruin and repair. A step takes a few networks out, and embeds them
// and the refused ones again in a drawn order. It stands unless it loses a network or takes much
// more spectrum. The searcher holds sol at the start, and nothing at the end.
func (t *set) exchange(ctx context.Context, sol Solution, steps int) Solution {
	best, next := slices.Clone(sol), make(Solution, len(sol))
	// size is the least spectrum that a network takes, for its weight.
	size, keys := make([]float64, len(sol)), make([]float64, len(sol))
	for _, d := range t.hopeful {
		for _, ways := range t.jobs[d].ways {
			size[d] += float64(bySpectrum(slices.MinFunc(ways, func(a, b *way) int { return bySpectrum(a) - bySpectrum(b) })))
		}
		size[d] /= t.networks[d].weight()
	}
	var waiting []int
	for ; steps > 0 && !t.isComplete(best) && ctx.Err() == nil; steps-- {
		copy(next, sol)
		out := t.ruin(next)
		waiting = waiting[:0]
		for _, d := range t.hopeful {
			if next[d] == nil {
				waiting, keys[d] = append(waiting, d), size[d]*(0.25+t.random.Float64())
			}
		}
		slices.SortFunc(waiting, func(a, b int) int { return cmp.Or(cmp.Compare(keys[a], keys[b]), a-b) })
		for _, d := range waiting {
			if ctx.Err() == nil {
				next[d] = t.embed(t.jobs[d])
			}
		}
		if t.accepts(next, sol) {
			sol, next = next, sol
			if t.isBetter(sol, best) {
				copy(best, sol)
			}
			continue
		}
		for _, d := range waiting {
			t.networks[d].Free(t.trial, next[d])
		}
		for _, d := range out {
			t.networks[d].Hold(t.trial, sol[d])
		}
	}
	t.release(sol)
	return best
}

// ruin frees a few networks, and returns them. Half the time they are ones that meet in the
// spectrum, since only those can make room for a transparent network.
func (t *set) ruin(sol Solution) (out []int) {
	for d, e := range sol {
		if e != nil {
			out = append(out, d)
		}
	}
	if len(out) == 0 {
		return nil
	}
	t.random.Shuffle(len(out), func(a, b int) { out[a], out[b] = out[b], out[a] })
	if t.random.IntN(2) == 0 {
		slots := [...]spectrum.Slot{sol[out[0]][0].Slot, sol[out[len(out)/2]][0].Slot}
		out = slices.DeleteFunc(out, func(d int) bool {
			return !slices.ContainsFunc(sol[d], func(p state.Placement) bool { return p.Slot.Overlaps(slots[0]) || p.Slot.Overlaps(slots[1]) })
		})
	}
	out = out[:min(len(out), 2+t.random.IntN(5))]
	for _, d := range out {
		t.networks[d].Free(t.trial, sol[d])
		sol[d] = nil
	}
	return out
}

// accepts lets the spectrum in use drift up a little, which is how the search leaves a local optimum.
func (t *set) accepts(next, sol Solution) bool {
	const drift = 0.03
	if a, b := next.Value(t.networks), sol.Value(t.networks); a != b {
		return a > b
	}
	return float64(next.used()) <= float64(sol.used())*(1+drift*t.random.ExpFloat64())
}
