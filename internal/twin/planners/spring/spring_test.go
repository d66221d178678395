package spring

import (
	"math/rand/v2"
	"slices"
	"testing"

	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/twintest/exhaustive"
)

func TestAgreesWithExhaustiveSearch(t *testing.T) { exhaustive.Compare(t, exhaustive.Sweep, MakeRoom) }

func TestWidenAgreesWithExhaustiveSearch(t *testing.T) {
	shifted := 0
	for seed := range uint64(600) {
		r := rand.New(rand.NewPCG(seed, 1))
		s := exhaustive.Draw(t, r)
		svc := s.Services()[r.IntN(s.ServiceCount())]
		which, before := r.IntN(len(svc.Lightpaths)), exhaustive.Read(s)
		old := svc.Lightpaths[which].Slot
		width, most := old.Width+1+r.IntN(4), r.IntN(4)
		own := before[slices.IndexFunc(before, func(p exhaustive.Path) bool { return p.ID == s.Lightpaths(svc)[which].ID })]

		// The widest, then the fewest moves, then the nearest centre.
		want := []int{0}
		before.Reach(exhaustive.Sweep, most, func(n exhaustive.Network, c exhaustive.Cost) bool {
			p := own
			for p.Width = old.Width; p.Width <= width; p.Width++ {
				for p.First = old.End() - p.Width; p.First <= old.First; p.First++ {
					rank := []int{-p.Width, c.Moves, offCentre(old, spectrum.Slot{First: p.First, Width: p.Width})}
					if slices.Compare(rank, want) < 0 && slices.ContainsFunc(n, func(q exhaustive.Path) bool { return q.ID == p.ID && q.First == old.First }) && n.Fits(p) {
						want = rank
					}
				}
			}
			return true
		})

		slot, moves := Widen(s, svc, which, width, most)
		after, _, err := exhaustive.Play(s, exhaustive.Sweep, moves)
		own.First, own.Width = slot.First, slot.Width
		if got := []int{-slot.Width, len(moves), offCentre(old, slot)}; err != nil || !after.Fits(own) || !slices.Equal(got, want) {
			t.Fatalf("seed %d: %s gets %v, which ranks %v and not %v, in %+v (%v)", seed, own.ID, slot, got, want, before, err)
		}
		shifted += min(1, len(moves))
	}
	if shifted < 50 {
		t.Errorf("only %d cases needed a shift", shifted)
	}
}

func TestShrinkingKeepsTheCentre(t *testing.T) {
	s := exhaustive.Line(t, 12)
	svc := exhaustive.Add(t, s, "a", exhaustive.Held{Route: "AB", First: 3, Width: 6})
	for width, first := range map[int]int{6: 3, 5: 3, 4: 4, 2: 5, 1: 5} {
		if slot, moves := Widen(s.Reader, svc, 0, width, 10); slot != (spectrum.Slot{First: first, Width: width}) || moves != nil {
			t.Errorf("to %d slices: %v after %v", width, slot, moves)
		}
	}
}
