package negotiation

import (
	"sync"

	"flextwin/events"
)

// subject is what a command is about. Commands with the same subject keep their order, so that a removal does
// not overtake its request. The zero value is that of a command which keeps no order.
type subject struct {
	service             string
	ipLayer, everything bool
}

var everything = subject{everything: true}

func subjectOf(c events.Command) subject {
	switch c := c.(type) {
	case *events.AddService:
		return subject{service: c.ID}
	case *events.ResizeService:
		return subject{service: c.ID}
	case *events.RemoveService:
		return subject{service: c.ID}
	case *events.ConfigureIP, *events.SampleTraffic:
		return subject{ipLayer: true}
	case *events.AdvanceClock:
		return everything // it dates all later commands
	}
	return subject{}
}

// MustWait reports whether a command must go through the queue to stay behind one that is in it.
func (q *Queue) MustWait(c events.Command) bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.subjects[everything]+q.subjects[subjectOf(c)] > 0
}

// reserve has later commands wait for this one, until its ticket is cancelled or has been through the queue.
func (q *Queue) reserve(c events.Command) *Ticket {
	q.mu.Lock()
	defer q.mu.Unlock()
	t := &Ticket{queue: q, subject: subjectOf(c), again: make(chan bool, 1)}
	_, t.urgent = c.(*events.RunPlanner)
	if q.subjects[everything] > 0 {
		t.subject = everything // it was sent after that one, and before all that come now
	}
	if t.subject != (subject{}) {
		q.subjects[t.subject]++
	}
	return t
}

// release lets later commands pass.
func (t *Ticket) release() {
	q := t.queue
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.subjects[t.subject]--; q.subjects[t.subject] <= 0 {
		delete(q.subjects, t.subject)
	}
}

// Reservations holds the tickets of commands that share a commit, each under a key. Later commands of the
// commit wait for them at once, but they enter the queue only if the commit succeeds.
type Reservations[Key comparable] struct {
	queue *Queue
	// mu is needed because a decision that has timed out goes on running.
	mu        sync.Mutex
	tickets   map[Key]*Ticket
	cancelled bool
}

// NewReservations returns an empty set for a queue.
func NewReservations[Key comparable](q *Queue) *Reservations[Key] {
	return &Reservations[Key]{queue: q, tickets: map[Key]*Ticket{}}
}

// Reserve takes a ticket for a command that asks a question, or else only waits for its turn.
func (r *Reservations[Key]) Reserve(key Key, c events.Command, asks bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if !r.cancelled {
		t := r.queue.reserve(c)
		t.asks, r.tickets[key] = asks, t
	}
}

// Take hands a ticket over to be entered, or returns nil.
func (r *Reservations[Key]) Take(key Key) *Ticket {
	r.mu.Lock()
	defer r.mu.Unlock()
	t := r.tickets[key]
	delete(r.tickets, key)
	return t
}

// Cancel gives up the tickets that have not been taken.
func (r *Reservations[Key]) Cancel() {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, t := range r.tickets {
		t.release()
	}
	r.tickets, r.cancelled = nil, true
}
