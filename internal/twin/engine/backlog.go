package engine

import (
	"slices"

	"flextwin/events"
	"flextwin/internal/events/effects"
)

// mostOpen bounds a backlog, which grows for as long as the devices are away.
const mostOpen = 100_000

// backlog is the work that the devices have not confirmed, among the events from first to last.
// It lets a reply pass slow work that is not its own. Of other events only the watermark tells.
type backlog struct {
	first, last int64
	open        []int64 // in order
}

func (b *backlog) note(e events.Event) {
	if b.first == 0 || e.Seq != b.last+1 || len(b.open) == mostOpen {
		*b = backlog{first: e.Seq}
	}
	if b.last = e.Seq; effects.IsWork(e.Data) {
		b.open = append(b.open, e.Seq)
	}
	if confirmed, ok := e.Data.(*events.HardwareConfirmed); ok {
		done, _ := slices.BinarySearch(b.open, confirmed.Through+1)
		b.open = b.open[done:]
		for _, seq := range confirmed.Also {
			if i, found := slices.BinarySearch(b.open, seq); found {
				b.open = slices.Delete(b.open, i, i+1)
			}
		}
	}
}

func (b *backlog) clone() backlog { return backlog{b.first, b.last, slices.Clone(b.open)} }

// isDone reports whether all work from one event through another is known to be confirmed.
func (b *backlog) isDone(from, through int64) bool {
	if b.first == 0 || from < b.first || through > b.last {
		return false
	}
	next, _ := slices.BinarySearch(b.open, from)
	return next == len(b.open) || b.open[next] > through
}
