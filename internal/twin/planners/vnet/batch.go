package vnet

import (
	"math/rand/v2"
	"slices"

	"flextwin/internal/twin/state"
)

// maxBatchEmbeddings bounds the work on one batch, and triesPerNetwork the orders of a small one.
const (
	maxBatchEmbeddings = 10_000
	triesPerNetwork    = 10
)

// Order returns the order, as indexes, in which Embed should take a batch of networks so that the
// greatest weight of them fits. It is the order given unless another does better.
//
// The thesis solves an ILP for each batch (eqs. 3.22 to 3.27). An order decides nearly as much, and
// keeps each network an ordinary request: a history that is decided again, one by one, comes out the
// same. With the thesis's weights no balance makes up for a network, so here the count simply comes first.
func (o Online) Order(s *state.Reader, networks []Network) []int {
	x, random := o.searcher(s), rand.New(rand.NewPCG(uint64(o.Seed), 0))
	best, jobs, detoured := make([]int, len(networks)), make([]*job, len(networks)), make([]*job, len(networks))
	for d := range networks {
		best[d], jobs[d] = d, newJob(s, &networks[d])
	}
	embed := func(d int) Embedding {
		if e := o.embed(x, jobs[d]); e != nil || !networks[d].Transparent {
			return e
		}
		if detoured[d] == nil {
			detoured[d] = newJob(s, &networks[d])
			detoured[d].addDetours(s, nil)
		}
		return o.embed(x, detoured[d])
	}
	try := func(order []int) Solution {
		sol := make(Solution, len(networks))
		for _, d := range order {
			sol[d] = embed(d)
		}
		for d, e := range sol {
			networks[d].Free(x.trial, e)
		}
		return sol
	}

	order, sol := best, try(best)
	// Only one that fits alone can gain by going earlier.
	hopeless := make([]bool, len(networks))
	for d, e := range sol {
		hopeless[d] = e == nil && try([]int{d})[d] == nil
	}
	most := sol.Value(networks)
	for range min(triesPerNetwork*len(networks), maxBatchEmbeddings/max(len(networks), 1)) {
		refused := slices.DeleteFunc(slices.Clone(order), func(d int) bool { return sol[d] != nil || hopeless[d] })
		if len(refused) == 0 {
			break
		}
		d := refused[random.IntN(len(refused))]
		at := slices.Index(order, d)
		next := slices.Insert(slices.Delete(slices.Clone(order), at, at+1), random.IntN(max(at, 1)), d)
		if other := try(next); other.Value(networks) >= most {
			order, sol = next, other
			if sol.Value(networks) > most {
				best, most = order, sol.Value(networks)
			}
		}
	}
	return best
}
