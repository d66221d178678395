package state

import (
	"encoding/json"
	"maps"
	"strings"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/cow"
)

// Traffic is a measure of what was offered to a network from some time on.
type Traffic struct {
	Since time.Time `json:"since"`
	// Requests counts those between two nodes that were to start at once, and Accepted the new services of any kind.
	Requests int `json:"requests"`
	Accepted int `json:"accepted"`
	// HeldSeconds is the integral, up to Last, of the number of services, which has been Held since.
	HeldSeconds float64   `json:"held_seconds"`
	Last        time.Time `json:"last"`
	Held        int       `json:"held"`

	owner *cow.Owner
	// offered has the requests by their two ends, joined by a NUL, and fresh the new services that are still there.
	offered cow.Map[Offered]
	fresh   cow.Map[bool]
}

// Offered counts requests by priority.
type Offered struct {
	High int `json:"high"`
	Low  int `json:"low"`
}

// NewTraffic starts to measure at a time. If that is zero, it starts with the first event.
func NewTraffic(s *Reader, since time.Time) *Traffic {
	return &Traffic{Since: since, Last: since, Held: s.ServiceCount(), owner: new(cow.Owner)}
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
		t.fresh.Set(t.owner, data.ID, true)
		t.offer(&data.Request)
	case *events.ServiceStarted:
		t.Accepted++
		t.fresh.Set(t.owner, data.ID, true)
	case *events.ServiceRefused:
		t.offer(&data.Request)
	case *events.ServiceRemoved:
		t.fresh.Delete(t.owner, data.ID)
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
	ends := r.From + "\x00" + r.To
	o, _ := t.offered.Get(ends)
	t.Requests++
	if r.Priority == events.High {
		o.High++
	} else {
		o.Low++
	}
	t.offered.Set(t.owner, ends, o)
}

// IsFresh reports whether a service was accepted while the traffic was measured.
func (t *Traffic) IsFresh(id string) bool {
	_, fresh := t.fresh.Get(id)
	return fresh
}

// Offered returns the requests by where they are from, and then by where they lead.
func (t *Traffic) Offered() map[string]map[string]Offered {
	byEnds := map[string]map[string]Offered{}
	for ends, o := range t.offered.All() {
		from, to, _ := strings.Cut(ends, "\x00")
		if byEnds[from] == nil {
			byEnds[from] = map[string]Offered{}
		}
		byEnds[from][to] = o
	}
	return byEnds
}

// unshared returns a copy to change. The original must not be changed again.
func (t *Traffic) unshared() *Traffic {
	if t == nil {
		return nil
	}
	c := *t
	c.owner = new(cow.Owner)
	return &c
}

// savedTraffic is a Traffic in a snapshot.
type savedTraffic struct {
	*plainTraffic
	Offered map[string]map[string]Offered `json:"offered"`
	Fresh   map[string]bool               `json:"fresh"`
}

type plainTraffic Traffic

func (t *Traffic) MarshalJSON() ([]byte, error) {
	return json.Marshal(savedTraffic{(*plainTraffic)(t), t.Offered(), maps.Collect(t.fresh.All())})
}

func (t *Traffic) UnmarshalJSON(raw []byte) error {
	*t = Traffic{owner: new(cow.Owner)}
	saved := savedTraffic{plainTraffic: (*plainTraffic)(t)}
	err := json.Unmarshal(raw, &saved)
	for id := range saved.Fresh {
		t.fresh.Set(t.owner, id, true)
	}
	for from, row := range saved.Offered {
		for to, o := range row {
			t.offered.Set(t.owner, from+"\x00"+to, o)
		}
	}
	return err
}
