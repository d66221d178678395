// Package orders gives the orders in which the heuristics of Velasco et al. 2017, Tables IX and
// X, take services.
package orders

import (
	"cmp"
	"iter"
	"math/rand/v2"
	"slices"

	"flextwin/internal/twin/state"
)

// Of yields up to count orders of services that come oldest first. The first order has the largest
// first, and the rest are drawn from a fixed seed. In all of them high priority leads.
func Of(services []*state.Service, count int) iter.Seq[[]*state.Service] {
	return func(yield func([]*state.Service) bool) {
		order := slices.Clone(services)
		slices.SortStableFunc(order, func(a, b *state.Service) int { return cmp.Or(cmp.Compare(b.Gbps, a.Gbps), b.Slices-a.Slices) })
		random := rand.New(rand.NewPCG(1, uint64(len(order))))
		for range count {
			slices.SortStableFunc(order, func(a, b *state.Service) int { return rank(b) - rank(a) })
			if !yield(slices.Clone(order)) || len(order) < 2 {
				return
			}
			random.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
		}
	}
}

func rank(svc *state.Service) int {
	if svc.IsHighPriority() {
		return 1
	}
	return 0
}
