package spectrum_test

import (
	"flag"
	"os"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"flextwin/internal/twin/spectrum"
)

func TestMain(m *testing.M) {
	// Defaults, which the command line can still override.
	_, _ = flag.Set("rapid.seed", "1"), flag.Set("rapid.checks", "500")
	os.Exit(m.Run())
}

// model is the spectrum with one bool for each slice, true while it is free.
type model [][]bool

func (m model) isFree(fibres []spectrum.Fibre, s spectrum.Slot) bool {
	for _, f := range fibres {
		if s.First < 0 || s.Width < 1 || s.End() > len(m[f]) || slices.Contains(m[f][s.First:s.End()], false) {
			return false
		}
	}
	return true
}

func (m model) starts(fibres []spectrum.Fibre, width int) (starts []int) {
	for first := range m[fibres[0]] {
		if m.isFree(fibres, spectrum.Slot{First: first, Width: width}) {
			starts = append(starts, first)
		}
	}
	return starts
}

func (m model) gaps(fibres []spectrum.Fibre) (gaps []spectrum.Slot) {
	for _, slice := range m.starts(fibres, 1) {
		if last := len(gaps) - 1; last >= 0 && gaps[last].End() == slice {
			gaps[last].Width++
		} else {
			gaps = append(gaps, spectrum.Slot{First: slice, Width: 1})
		}
	}
	return gaps
}

var someFibres = rapid.SliceOfNDistinct(rapid.SampledFrom([]spectrum.Fibre{0, 1, 2}), 1, 3, rapid.ID)

// randomMap returns a map and its model after the same takes and releases.
func randomMap(t *rapid.T) (*spectrum.Map, model) {
	sizes := rapid.OneOf(rapid.IntRange(1, 330), rapid.SampledFrom([]int{63, 64, 65, 128, 320}))
	usable := rapid.SliceOfN(sizes, 3, 3).Draw(t, "usable")
	m, want := spectrum.New(usable), model{}
	for _, n := range usable {
		want = append(want, slices.Repeat([]bool{true}, n))
	}
	for range rapid.IntRange(0, 40).Draw(t, "changes") {
		fibres, limit := someFibres.Draw(t, "fibres"), slices.Max(usable)
		for _, f := range fibres {
			limit = min(limit, usable[f])
		}
		// Counted from the top as well, since rapid favours small numbers.
		first := rapid.IntRange(0, limit-1).Draw(t, "first")
		if rapid.Bool().Draw(t, "from the top") {
			first = limit - 1 - first
		}
		slot := spectrum.Slot{First: first, Width: rapid.IntRange(1, limit-first).Draw(t, "width")}
		free := rapid.Bool().Draw(t, "release")
		if free {
			m.Release(fibres, slot)
		} else {
			m.Take(fibres, slot)
		}
		for _, f := range fibres {
			copy(want[f][first:], slices.Repeat([]bool{free}, slot.Width))
		}
	}
	return m, want
}

func TestMapAgreesWithOneBoolForEachSlice(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m, want := randomMap(t)
		fibres := someFibres.Draw(t, "route")
		if got := slices.Collect(m.Gaps(fibres...)); !slices.Equal(got, want.gaps(fibres)) {
			t.Fatalf("gaps are %v, want %v", got, want.gaps(fibres))
		}
		width := rapid.IntRange(0, 140).Draw(t, "width")
		for first := -2; first < 400; first++ {
			if slot := (spectrum.Slot{First: first, Width: width}); m.IsFree(fibres, slot) != want.isFree(fibres, slot) {
				t.Fatalf("IsFree(%v) is wrong", slot)
			}
		}
		f, free, widest, fragmentation := fibres[0], 0, 0, 0.0
		for _, gap := range want.gaps(fibres[:1]) {
			free, widest = free+gap.Width, max(widest, gap.Width)
			fragmentation = float64(free-widest) / float64(free)
		}
		if m.FreeSlices(f) != free || m.Widest(f) != widest || m.Fragmentation(f) != fragmentation {
			t.Fatalf("free, widest and fragmentation are %d, %d, %v; want %d, %d, %v",
				m.FreeSlices(f), m.Widest(f), m.Fragmentation(f), free, widest, fragmentation)
		}
	})
}

func TestFitsAgreeWithTryingEverySlot(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m, want := randomMap(t)
		fibres := someFibres.Draw(t, "route")
		widths := []int{1, 2, 3, 7, 63, 64, 65, 129, 400}
		for _, gap := range want.gaps(fibres) {
			widths = append(widths, gap.Width, gap.Width+1)
		}
		for _, width := range widths {
			starts := want.starts(fibres, width)
			first, last, best, exact := spectrum.None, spectrum.None, spectrum.None, spectrum.None
			if len(starts) > 0 {
				wide := slices.DeleteFunc(want.gaps(fibres), func(gap spectrum.Slot) bool { return gap.Width < width })
				narrowest := slices.MinFunc(wide, func(a, b spectrum.Slot) int { return a.Width - b.Width })
				first, last, best, exact = starts[0], starts[len(starts)-1], narrowest.First, starts[0]
				if narrowest.Width == width {
					exact = best
				}
			}
			for fit, want := range []int{spectrum.FirstFit: first, spectrum.LastFit: last, spectrum.BestFit: best, spectrum.ExactFit: exact} {
				if got := m.Find(fibres, width, spectrum.Fit(fit), 0); got != want {
					t.Fatalf("fit %d puts %d slices at %d, want %d", fit, width, got, want)
				}
			}
			got := m.Find(fibres, width, spectrum.RandomFit, rapid.Uint32().Draw(t, "seed"))
			if !slices.Contains(starts, got) && (got != spectrum.None || len(starts) > 0) {
				t.Fatalf("random fit puts %d slices at %d, want one of %v", width, got, starts)
			}
		}
	})
}

func TestRandomFitFavoursNoSlot(t *testing.T) {
	m, fibres := spectrum.New([]int{70}), []spectrum.Fibre{0}
	m.Take(fibres, spectrum.Slot{First: 2, Width: 58})
	hits := map[int]int{}
	for seed := range uint32(10_000) {
		hits[m.Find(fibres, 2, spectrum.RandomFit, seed)]++
	}
	for _, first := range []int{0, 60, 61, 62, 63, 64, 65, 66, 67, 68} {
		if hits[first] < 900 || hits[first] > 1100 {
			t.Errorf("slice %d was chosen %d times, want about 1000", first, hits[first])
		}
	}
}

func TestCloneChangesOnItsOwn(t *testing.T) {
	m := spectrum.New([]int{8})
	clone := m.Clone()
	if !clone.Equal(&m.View) {
		t.Fatal("a clone differs from its original")
	}
	clone.Take([]spectrum.Fibre{0}, spectrum.Slot{Width: 1})
	if clone.Equal(&m.View) || m.FreeSlices(0) != 8 {
		t.Fatal("a change to the clone reached the original")
	}
}

func TestBusyPairsAreThoseOnWhichASlotIsNotFree(t *testing.T) {
	m := spectrum.New([]int{130, 130, 70, 70, 130, 130})
	m.Take([]spectrum.Fibre{1}, spectrum.Slot{First: 64, Width: 1})
	m.Take([]spectrum.Fibre{4}, spectrum.Slot{First: 3, Width: 9})
	for first := range 200 {
		slot := spectrum.Slot{First: first, Width: 1 + first%7}
		for pair := range spectrum.Fibre(3) {
			if busy := m.BusyPairs(slot)>>pair&1 == 1; busy == m.IsFree([]spectrum.Fibre{2 * pair, 2*pair + 1}, slot) {
				t.Errorf("%v on pair %d: busy is %t", slot, pair, busy)
			}
		}
	}
}

// A map of many fibres lies in pages that its copies share. Each copy must behave like a small map of its own.
func TestALargeMapAndItsCopiesAreLikeSmallOnes(t *testing.T) {
	type pair struct{ large, small *spectrum.Map }
	const spread, top = 333, 200 // fibre f of the small map is fibre f*spread of the large one
	rapid.Check(t, func(t *rapid.T) {
		all := []pair{{spectrum.New(slices.Repeat([]int{top}, 3*spread+500)), spectrum.New([]int{top, top, top})}}
		for range rapid.IntRange(0, 60).Draw(t, "changes") {
			p, few := all[rapid.IntRange(0, len(all)-1).Draw(t, "copy")], someFibres.Draw(t, "fibres")
			var many []spectrum.Fibre
			for _, f := range few {
				many = append(many, f*spread)
			}
			first := rapid.IntRange(0, top-1).Draw(t, "first")
			slot := spectrum.Slot{First: first, Width: rapid.IntRange(1, top-first).Draw(t, "width")}
			switch rapid.SampledFrom([]string{"take", "release", "reserve", "drop", "clone"}).Draw(t, "change") {
			case "take":
				p.large.Take(many, slot)
				p.small.Take(few, slot)
			case "release":
				p.large.Release(many, slot)
				p.small.Release(few, slot)
			case "reserve":
				p.large.Reserve(many[0], spectrum.SetOf(slot))
				p.small.Reserve(few[0], spectrum.SetOf(slot))
			case "drop":
				p.large.DropReservations()
				p.small.DropReservations()
			default:
				all = append(all, pair{p.large.Clone(), p.small.Clone()})
			}
		}
		for n, p := range all {
			for f := range spectrum.Fibre(3) {
				one, its := []spectrum.Fibre{f}, []spectrum.Fibre{f * spread}
				if !slices.Equal(p.large.Free(its...), p.small.Free(one...)) || !slices.Equal(p.large.Unreserved().Free(its...), p.small.Unreserved().Free(one...)) ||
					p.large.Find(its, 5, spectrum.FirstFit, 0) != p.small.Find(one, 5, spectrum.FirstFit, 0) || p.large.FreeSlices(f*spread+1) != top {
					t.Fatalf("copy %d differs on fibre %d", n, f)
				}
			}
		}
	})
}
