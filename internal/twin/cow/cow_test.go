package cow_test

import (
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"flextwin/internal/twin/cow"
)

// twins is a vector and a map, each beside Go's own.
type twins struct {
	owner  *cow.Owner
	vector cow.Vector[int]
	slice  []int
	table  cow.Map[int]
	plain  map[string]int
}

func TestCopiesGoTheirOwnWays(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	all := []*twins{{owner: new(cow.Owner), vector: cow.Zeros[int](200), slice: make([]int, 200), plain: map[string]int{}}}
	for step := range 60_000 {
		w, key := all[random.IntN(len(all))], strconv.Itoa(random.IntN(1500))
		switch n := random.IntN(1000); {
		case n == 0 && len(all) < 12:
			c := *w
			c.owner, c.slice, c.plain, w.owner = new(cow.Owner), slices.Clone(w.slice), maps.Clone(w.plain), new(cow.Owner)
			all = append(all, &c)
		case n < 200:
			w.vector.Append(w.owner, step)
			w.slice = append(w.slice, step)
		case n < 350 && len(w.slice) > 0:
			if got, want := w.vector.Pop(), w.slice[len(w.slice)-1]; got != want {
				t.Fatalf("step %d popped %d, not %d", step, got, want)
			}
			w.slice = w.slice[:len(w.slice)-1]
		case n < 500 && len(w.slice) > 0:
			i := random.IntN(len(w.slice))
			w.vector.Set(w.owner, i, step)
			w.slice[i] = step
		case n < 800:
			w.table.Set(w.owner, key, step)
			w.plain[key] = step
		default:
			w.table.Delete(w.owner, key)
			delete(w.plain, key)
		}
		got, found := w.table.Get(key)
		if want, there := w.plain[key]; got != want || found != there {
			t.Fatalf("after step %d, key %s has %d, not %d", step, key, got, want)
		}
	}
	for n, w := range all {
		var items []int
		for i := range w.vector.Len() {
			items = append(items, w.vector.At(i))
		}
		if !slices.Equal(items, w.slice) || !maps.Equal(maps.Collect(w.table.All()), w.plain) || w.table.Len() != len(w.plain) {
			t.Errorf("copy %d has been changed by another", n)
		}
	}
}
