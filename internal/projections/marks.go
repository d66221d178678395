package projections

import (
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
}

// mostMarks is how many of one kind are worth telling apart on a screen.
const mostMarks = 300

// NewMarks returns an empty list for a history that ends at an event.
func NewMarks(seq int64) *Marks { return &Marks{seq, []Mark{}} }

// Add takes the next event. Of each kind it keeps the first mark in each 300th of the history.
func (m *Marks) Add(e events.Event) {
	kind := MarkKind(e.Data)
	if kind == "" {
		return
	}
	part := func(seq int64) int64 { return (seq - 1) * mostMarks / m.Seq }
	for i := len(m.List) - 1; i >= 0 && part(m.List[i].Seq) == part(e.Seq); i-- {
		if m.List[i].Kind == kind {
			return
		}
	}
	m.List = append(m.List, Mark{e.Seq, e.Time, kind, e.Summary()})
}
