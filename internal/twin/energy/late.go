package energy

import (
	"time"

	"flextwin/events"
	"flextwin/internal/twin/pool"
)

// LateStart is the start of a booking that was carried out after its event's date, because the
// server was not running. The state has the booking from that date on, but it drew nothing.
type LateStart struct {
	Event events.Event
	// Until is when it was carried out, or the booking's end if that came first.
	Until time.Time
}

// LateStarts picks them out of a history.
type LateStarts struct{ bookedAt time.Time }

// Add takes the next event, and reports whether it is a late start.
func (l *LateStarts) Add(e events.Event) (LateStart, bool) {
	switch data := e.Data.(type) {
	case *events.ServiceBooked, *events.BookingChanged, *events.BookingsMoved:
		l.bookedAt = e.Time
	case *events.ServiceStarted:
		until := e.Time.Add(time.Duration(data.Late))
		switch {
		case data.Missed:
			until = data.Booking.End
		case data.Overdue > 0:
			until = data.Booking.Start.Add(time.Duration(data.Overdue))
		case e.Time.Equal(l.bookedAt): // within its lead time, so it is late, and yet lit at once
			until = e.Time
		}
		return LateStart{e, until}, until.After(e.Time)
	}
	return LateStart{}, false
}

// Deduct takes off what a booking would have drawn from now until its late start. Add does so by
// itself, so this is for a start that came before the meter's first event.
func (m *Meter) Deduct(late LateStart) {
	started, _ := late.Event.Data.(*events.ServiceStarted)
	if !late.Until.After(m.now) {
		return
	}
	s, sh := m.state, m.services[started.ID]
	deduct := func(at located, watts Use) {
		m.total.deduct(watts, m.now, late.Until)
		m.nodes[s.Graph.Name(at.node)].deduct(watts, m.now, late.Until)
	}
	transponder := Use{Actual: Parts{Transponders: s.Policy.Power.Watts.On}}
	for _, at := range sh.at {
		if at.Installed > 0 {
			deduct(at, at.draws(&s.Policy.Power))
		} else if s.Reserve() != pool.AllOn { // else its pool had it on anyway
			deduct(at, transponder)
		}
		if bill := m.billed[started.ID]; bill != nil {
			bill.deduct(transponder, m.now, late.Until)
		}
	}
	for _, l := range sh.standby {
		if m.users[l] > 1 {
			continue
		}
		for _, at := range m.standbyAmplifiers(l) {
			deduct(at, at.draws(&s.Policy.Power))
		}
	}
}
