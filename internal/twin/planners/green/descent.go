package green

import (
	"context"
	"math"

	"flextwin/internal/twin/milp"
)

// choice is a mapping.
type choice struct {
	*problem
	chosen  []bool // by candidate
	sharing []int  // by candidate: the chosen ones that share a link with it
}

func (p *problem) choose(isChosen func(candidate int) bool) *choice {
	ch := &choice{p, make([]bool, len(p.candidates)), make([]int, len(p.candidates))}
	for c := range p.candidates {
		if isChosen(c) {
			ch.flip(c)
		}
	}
	return ch
}

func (ch *choice) flip(c int) {
	change := -1
	if ch.chosen[c] = !ch.chosen[c]; ch.chosen[c] {
		change = 1
	}
	for _, other := range ch.candidates[c].shares {
		ch.sharing[other] += change
	}
}

func (ch *choice) score() Score {
	var most, sharing, regens int
	for c, is := range ch.chosen {
		if is {
			most, sharing, regens = max(most, ch.sharing[c]), sharing+ch.sharing[c], regens+ch.candidates[c].regens
		}
	}
	return Score{most, float64(sharing) / float64(ch.mapped), float64(regens) / float64(ch.mapped)}
}

func (ch *choice) objective() float64 {
	s := ch.score()
	perMost, perSharing, perRegen := ch.weights()
	return perMost*float64(s.MaxSharing) + (perSharing*s.MeanSharing+perRegen*s.Regenerators)*float64(ch.mapped)
}

// descend swaps one route at a time for as long as that lowers the objective, or keeps it and
// shortens the route.
func (ch *choice) descend(ctx context.Context, timer milp.Timer) error {
	for best, gained := ch.objective(), true; gained && ctx.Err() == nil && !timer.IsUp(); {
		gained = false
		for out := range ch.chosen {
			for _, in := range ch.links[ch.candidates[out].link] {
				if !ch.chosen[out] || ch.chosen[in] {
					continue
				}
				ch.flip(out)
				ch.flip(in)
				if next := ch.objective(); next < best-tie || math.Abs(next-best) <= tie && in < out {
					best, gained = min(best, next), true
				} else {
					ch.flip(out)
					ch.flip(in)
				}
			}
		}
	}
	return ctx.Err()
}
