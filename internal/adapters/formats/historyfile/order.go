package historyfile

import (
	"cmp"
	"math"
	"slices"

	"flextwin/events"
)

// noSeq puts a row that has no seq after those of its instant that have one.
const noSeq = math.MaxInt64

// inOrder sorts rows by time, then by seq. Where that leaves a tie, what ends goes first.
func inOrder(rows []events.Row, seqs []int64) []events.Row {
	// Rows are large, so their keys are sorted and each row is moved once.
	type key struct {
		micros, seq int64
		index       int
	}
	keys := make([]key, len(rows))
	for i := range rows {
		keys[i] = key{rows[i].Time.UnixMicro(), seqs[i], i}
	}
	compare := func(a, b key) int {
		return cmp.Or(cmp.Compare(a.micros, b.micros), cmp.Compare(a.seq, b.seq), cmp.Compare(a.index, b.index))
	}
	if !slices.IsSortedFunc(keys, compare) {
		slices.SortFunc(keys, compare)
		sorted := make([]events.Row, len(rows))
		for i, k := range keys {
			sorted[i] = rows[k.index]
		}
		rows = sorted
	}
	for start, end := 0, 0; start < len(keys); start = end {
		for end < len(keys) && keys[end].micros == keys[start].micros && keys[end].seq == keys[start].seq {
			end++
		}
		if end-start > 1 && keys[start].seq == noSeq {
			endsFirst(rows[start:end])
		}
	}
	return rows
}

// endsFirst moves an instant's removals, repairs and mendings to its front, but none past a row
// about the same service or link.
func endsFirst(rows []events.Row) {
	var later []events.Row
	var held subjects
	front := rows[:0]
	for _, r := range rows {
		if (r.Action == events.ActionRemove || r.Action == events.ActionRepair || r.Action == events.ActionMend) && !held.mayInclude(&r) {
			front = append(front, r)
		} else {
			later = append(later, r)
			held.add(&r)
		}
	}
	copy(rows[len(front):], later)
}

// subjects is a set of services and links. Only the network knows whether an id and a pair of
// ends are the same link, so here they may be.
type subjects struct {
	named        map[subject]bool
	byID, byEnds bool
}

type subject struct {
	service, link string
	ends          [2]string
}

func subjectOf(r *events.Row) subject {
	switch {
	case !slices.Contains([]string{events.ActionFail, events.ActionRepair, events.ActionDegrade, events.ActionMend}, r.Action):
		return subject{service: r.ID}
	case r.Link != "":
		return subject{link: r.Link}
	}
	return subject{ends: events.Link{A: r.From, B: r.To}.Ends()}
}

func (s *subjects) add(r *events.Row) {
	if s.named == nil {
		s.named = map[subject]bool{}
	}
	about := subjectOf(r)
	s.named[about], s.byID, s.byEnds = true, s.byID || about.link != "", s.byEnds || about.ends[0] != ""
}

func (s *subjects) mayInclude(r *events.Row) bool {
	about := subjectOf(r)
	return s.named[about] || about.link != "" && s.byEnds || about.ends[0] != "" && s.byID
}
