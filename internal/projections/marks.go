package projections

import (
	"slices"
	"time"

	"flextwin/events"
)

// Mark is an event that deserves a place on a time line.
type Mark struct {
	Seq     int64     `json:"seq"`
	Time    time.Time `json:"time"`
	Kind    string    `json:"kind" enum:"cut,repair,plan"`
	Summary string    `json:"summary"`
}

// MarkTypes lists the events that can be marks.
func MarkTypes() []string { return []string{"link.failed", "link.repaired", "plan.started"} }

// MarkKind returns the kind of mark that an event is, or "". A plan for one request is routine.
func MarkKind(event events.Payload) string {
	switch e := event.(type) {
	case *events.LinkFailed:
		return "cut"
	case *events.LinkRepaired:
		return "repair"
	case *events.PlanStarted:
		if e.Steps > 0 && e.For == "" {
			return "plan"
		}
	}
	return ""
}

// Marks is a history's marks up to Seq, the oldest first.
type Marks struct {
	Seq  int64  `json:"seq"`
	List []Mark `json:"marks"`

	// seen counts the marks of each kind, kept or not.
	seen map[string]int
}

// mostMarks is how many of one kind are worth telling apart on a screen.
const mostMarks = 300

// NewMarks returns an empty list for a history that ends at an event.
func NewMarks(seq int64) *Marks { return &Marks{seq, []Mark{}, map[string]int{}} }

// Add takes the next event. Of a kind that has over 300 marks, it keeps the first in each 300th of the history.
func (m *Marks) Add(e events.Event) {
	kind := MarkKind(e.Data)
	if kind == "" {
		return
	}
	if m.seen[kind]++; m.seen[kind] == mostMarks+1 {
		m.thin(kind)
	}
	if m.seen[kind] > mostMarks {
		for i := len(m.List) - 1; i >= 0 && m.part(m.List[i].Seq) == m.part(e.Seq); i-- {
			if m.List[i].Kind == kind {
				return
			}
		}
	}
	m.List = append(m.List, Mark{e.Seq, e.Time, kind, e.Summary()})
}

// part returns the 300th of the history in which an event lies.
func (m *Marks) part(seq int64) int64 { return (seq - 1) * mostMarks / m.Seq }

// thin leaves of a kind the first mark in each part.
func (m *Marks) thin(kind string) {
	last := int64(-1)
	m.List = slices.DeleteFunc(m.List, func(mark Mark) bool {
		if mark.Kind != kind {
			return false
		}
		before := last
		last = m.part(mark.Seq)
		return last == before
	})
}
