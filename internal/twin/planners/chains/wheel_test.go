package chains

import (
	"math/rand/v2"
	"slices"
	"testing"

	"flextwin/internal/twin/topology"
)

func TestAttributesCombineByTheirKind(t *testing.T) {
	a := way{arrives: true, metres: 5, hops: 1, segments: 1, room: 7, clear: 0.5}
	b := way{arrives: true, metres: 9, hops: 3, segments: 1, room: 4, clear: 0.25}
	want := way{arrives: true, metres: 14, hops: 4, segments: 2, room: 4, clear: 0.125, first: &a, second: &b}
	if got := a.then(&b); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
	if got := stay.then(&a); got.metres != 5 || got.room != 7 || got.clear != 0.5 || a.then(&way{}).arrives {
		t.Errorf("staying must change nothing, and a way that does not arrive must spoil any: %+v", got)
	}
}

// lengths lists those of all ways from a row of the first matrix to a column of the last.
func lengths(wheels []wheel, row, column int) (all []int64) {
	if len(wheels) == 0 && row == column {
		return []int64{0}
	}
	for next := 0; len(wheels) > 0 && next < wheels[0].columns; next++ {
		for _, rest := range lengths(wheels[1:], next, column) {
			if w := wheels[0].at(row, next); w.arrives {
				all = append(all, w.metres+rest)
			}
		}
	}
	return all
}

func TestRollsAgainstAllWays(t *testing.T) {
	random, m := rand.New(rand.NewPCG(1, 2)), metric(topology.ByKM)
	for round := range 300 {
		var wheels []wheel
		for rows := 1 + random.IntN(3); len(wheels) < 2+round%3; rows = wheels[len(wheels)-1].columns {
			w := newWheel(rows, 1+random.IntN(4))
			for i := range w.ways {
				w.ways[i] = way{arrives: random.IntN(4) > 0, metres: random.Int64N(20), room: random.IntN(9), clear: random.Float64()}
			}
			wheels = append(wheels, w)
		}
		rolled := wheels[0]
		for _, w := range wheels[1:] {
			rolled = m.roll(rolled, w)
		}
		x, y := random.IntN(rolled.rows), random.IntN(rolled.columns)
		want := slices.Sorted(slices.Values(lengths(wheels, x, y)))
		var got []int64
		for w := range m.continuousRoll(wheels, x, y) {
			got = append(got, w.metres)
		}
		if !slices.Equal(got, want) {
			t.Fatalf("round %d: the continuous roll gives %v, want %v", round, got, want)
		}
		// Eq. 18: with no constraint, a series of rolls finds the best too.
		if best := rolled.at(x, y); best.arrives != (len(want) > 0) || best.arrives && best.metres != want[0] {
			t.Fatalf("round %d: rolls give %+v of %v", round, best, want)
		}
	}
}
