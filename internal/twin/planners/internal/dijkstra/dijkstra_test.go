package dijkstra_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"flextwin/internal/twin/planners/internal/dijkstra"
)

const unreached = 1 << 40

func TestCostsAreThoseOfBellmanAndFord(t *testing.T) {
	type arc struct {
		from, to int
		cost     int64
	}
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 0))
		vertices := 1 + random.IntN(12)
		arcs := make([]arc, random.IntN(40))
		for i := range arcs {
			arcs[i] = arc{random.IntN(vertices), random.IntN(vertices), random.Int64N(5)}
		}
		want := slices.Repeat([]int64{unreached}, vertices)
		want[0] = 0
		for range vertices {
			for _, a := range arcs {
				want[a.to] = min(want[a.to], want[a.from]+a.cost)
			}
		}

		var settled []int64
		search := dijkstra.From(0, vertices, unreached)
		for at, cost := range search.Settled {
			settled = append(settled, cost)
			for _, a := range arcs {
				if a.from == at {
					search.Relax(a.to, cost+a.cost)
				}
			}
		}
		inOrder := slices.DeleteFunc(slices.Sorted(slices.Values(want)), func(cost int64) bool { return cost == unreached })
		if !slices.Equal(search.Cost, want) || !slices.Equal(settled, inOrder) {
			t.Fatalf("seed %d: got costs %v, settled as %v; want %v", seed, search.Cost, settled, want)
		}
	}
}

func TestOfEqualPathsTheFirstStays(t *testing.T) {
	search := dijkstra.From(0, 2, unreached)
	if got := []bool{search.Relax(1, 5), search.Relax(1, 5), search.Relax(1, 4)}; !slices.Equal(got, []bool{true, false, true}) {
		t.Errorf("paths of 5, 5 and 4 were taken: %v", got)
	}
}
