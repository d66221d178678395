package state

import (
	"maps"
	"time"

	"flextwin/events"
)

// Traffic is a measure of what was offered to a network from some time on.
type Traffic struct {
	Since time.Time `json:"since"`
	// Requests counts those between two nodes that were to start at once, in Offered by their ends.
	Requests int                           `json:"requests"`
	Offered  map[string]map[string]Offered `json:"offered"`
	// Accepted counts the new services of any kind, and Fresh has those of them that are still there.
	Accepted int             `json:"accepted"`
	Fresh    map[string]bool `json:"fresh"`
	// HeldSeconds is the integral, up to Last, of the number of services, which has been Held since.
	HeldSeconds float64   `json:"held_seconds"`
	Last        time.Time `json:"last"`
	Held        int       `json:"held"`
}

// Offered counts requests by priority.
type Offered struct {
	High int `json:"high"`
	Low  int `json:"low"`
}

// NewTraffic starts to measure at a time. If that is zero, it starts with the first event.
func NewTraffic(s *Reader, since time.Time) *Traffic {
	return &Traffic{Since: since, Last: since, Held: s.ServiceCount(), Offered: map[string]map[string]Offered{}, Fresh: map[string]bool{}}
}

// Note takes in an event that has been applied to the state.
func (t *Traffic) Note(s *Reader, e events.Event) {
	if t.Since.IsZero() {
		t.Since, t.Last = e.Time, e.Time
	}
	t.HeldSeconds, t.Last, t.Held = t.HeldSecondsBy(e.Time), e.Time, s.ServiceCount()
	switch data := e.Data.(type) {
	case *events.ServiceAdded:
		t.Accepted++
		t.Fresh[data.ID] = true
		t.offer(&data.Request)
	case *events.ServiceStarted:
		t.Accepted++
		t.Fresh[data.ID] = true
	case *events.ServiceRefused:
		t.offer(&data.Request)
	case *events.ServiceRemoved:
		delete(t.Fresh, data.ID)
	}
}

// HeldSecondsBy carries HeldSeconds on to a time.
func (t *Traffic) HeldSecondsBy(at time.Time) float64 {
	return t.HeldSeconds + float64(float64(t.Held)*at.Sub(t.Last).Seconds())
}

func (t *Traffic) offer(r *events.Request) {
	if r.To == "" || r.IsBooking() {
		return
	}
	if t.Offered[r.From] == nil {
		t.Offered[r.From] = map[string]Offered{}
	}
	o := t.Offered[r.From][r.To]
	t.Requests++
	if r.Priority == events.High {
		o.High++
	} else {
		o.Low++
	}
	t.Offered[r.From][r.To] = o
}

func (t *Traffic) clone() *Traffic {
	if t == nil {
		return nil
	}
	c := *t
	c.Offered, c.Fresh = maps.Clone(t.Offered), maps.Clone(t.Fresh)
	for from, to := range c.Offered {
		c.Offered[from] = maps.Clone(to)
	}
	return &c
}
