package compact

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/twintest/exhaustive"
)

// course returns the fragmentation, summed over the fibres, before each move and after the last.
func course(s *state.Reader, moves []state.Move) []float64 {
	free, sums := s.Spectrum.Clone(), make([]float64, len(moves)+1)
	for i := range sums {
		for f := range spectrum.Fibre(2 * len(s.Graph.Links)) {
			sums[i] += free.Fragmentation(f)
		}
		if i < len(moves) {
			lp := moves[i].Service.Lightpaths[moves[i].Lightpath]
			free.Release(lp.Route.Fibres(moves[i].Service.OneWay), lp.Slot)
			free.Take(lp.Route.Fibres(moves[i].Service.OneWay), moves[i].To)
		}
	}
	return sums
}

func TestMovesAreValidAndNeverRaiseFragmentation(t *testing.T) {
	var before, after float64
	for seed := range uint64(1000) {
		r := rand.New(rand.NewPCG(seed, 2))
		s, budget := exhaustive.Draw(t, r), r.IntN(8)
		s.Policy.Fit = spectrum.Fit(r.IntN(2))
		moves := Plan(s, budget)
		if _, _, err := exhaustive.Play(s, exhaustive.Jump, moves); err != nil || len(moves) > budget || s.Check() != nil {
			t.Fatalf("seed %d: %d moves of %d: %v", seed, len(moves), budget, err)
		}
		sums := course(s, moves)
		for i := range moves {
			if sums[i+1] > sums[i]+1e-9 || sums[len(moves)] >= sums[0] {
				t.Fatalf("seed %d: fragmentation goes %v", seed, sums)
			}
		}
		before, after = before+sums[0], after+sums[len(moves)]
	}
	if after > 0.6*before {
		t.Errorf("fragmentation fell only from %.0f to %.0f", before, after)
	}
}

func TestOneLinkIsPackedWhole(t *testing.T) {
	for _, fit := range []spectrum.Fit{spectrum.FirstFit, spectrum.LastFit} {
		s := exhaustive.Line(t, 100)
		s.Policy.Fit = fit
		for i := range 20 {
			exhaustive.Add(t, s, fmt.Sprint("s", i), exhaustive.Held{Route: "AB", First: 1 + 5*i, Width: 2})
		}
		if sums := course(s.Reader, Plan(s.Reader, 100)); sums[len(sums)-1] != 0 {
			t.Errorf("fit %d: fragmentation goes %.2f", fit, sums)
		}
	}
}
