package projections_test

import (
	"testing"

	"flextwin/internal/projections"
	"flextwin/internal/twin/twintest"
)

func marksOf(h *history) map[string][]int64 {
	marks, byKind := projections.NewMarks(h.state().Seq), map[string][]int64{}
	h.fold(marks.Add)
	for _, m := range marks.List {
		byKind[m.Kind] = append(byKind[m.Kind], m.Seq)
	}
	return byKind
}

func TestCutsRepairsAndPlansAreMarked(t *testing.T) {
	h := newHistory(t, twintest.Triangle())
	cut := h.do(twintest.Add("s", 2), twintest.Cut())
	repaired := h.do(repair())
	twintest.Same(t, "the marks", marksOf(h), map[string][]int64{"cut": {cut}, "repair": {repaired}, "plan": {cut + 1, repaired + 1}})
}

func TestOnlyAFrequentKindIsThinned(t *testing.T) {
	h := newHistory(t, twintest.Triangle())
	first := h.do(twintest.Cut())
	for range 900 {
		h.do(repair(), twintest.Cut())
	}
	cut := h.do(repair(), twintest.Add("s", 2), twintest.Cut())
	repaired := h.do(repair())
	marks := marksOf(h)
	twintest.Same(t, "the plans", marks["plan"], []int64{cut + 1, repaired + 1})
	if cuts := marks["cut"]; len(cuts) < 295 || len(cuts) > 300 || cuts[0] != first {
		t.Errorf("%d cuts are kept, from event %d on; want about 300, from %d on", len(cuts), cuts[0], first)
	}
}
