package events

import (
	"cmp"
	"fmt"
	"time"

	"flextwin/internal/words"
)

// Booking is where and when an advance reservation lies.
type Booking struct {
	Lightpath Lightpath `json:"lightpath"`
	Start     time.Time `json:"start"`
	End       time.Time `json:"end"`
	// Postponed is set where it starts as late as it may, because a link of its route is down.
	Postponed bool `json:"postponed,omitempty"`
}

// String returns the place and the time in words.
func (b Booking) String() string {
	return fmt.Sprintf("%s, from %s to %s", b.Lightpath, words.TimeText(b.Start), words.TimeText(b.End))
}

// ServiceBooked is a request for later that was accepted.
type ServiceBooked struct {
	Request
	Booking Booking `json:"booking"`
}

// ServiceStarted lights a booking, which is a service like any other from then on.
type ServiceStarted struct {
	ID      string  `json:"id"`
	Booking Booking `json:"booking"`
	// Dark is set where a link of its route is down. It holds its slot all the same.
	Dark bool `json:"dark,omitempty"`
	// Unlit says why it could not take its place at all, if so. It then starts with no lightpath.
	Unlit string `json:"unlit,omitempty"`
	// Missed is set where its end had passed too by the time that this was carried out.
	Missed bool `json:"missed,omitempty"`
	// Late is how long after its time this was carried out: the server was not running then, or it was
	// booked within its lead time.
	Late Duration `json:"late,omitempty"`
	// Overdue is the part of Late that the lead time did not absorb: how long after the booking's start.
	Overdue Duration `json:"overdue,omitempty"`
}

// BookingCancelled is the removal of a service that had not started.
type BookingCancelled struct {
	ID      string  `json:"id"`
	Booking Booking `json:"booking"`
}

// BookingMove gives a booking another time, slot or route.
type BookingMove struct {
	Service string  `json:"service"`
	From    Booking `json:"from"`
	To      Booking `json:"to"`
}

// BookingsMoved makes its moves all at once, so they may take one another's places.
type BookingsMoved struct {
	Moves []BookingMove `json:"moves"`
}

// ChangeBooking gives a service that has not started other terms. A field that is zero stays as it is.
type ChangeBooking struct {
	ID       string    `json:"id"`
	Start    time.Time `json:"start,omitzero"`
	Deadline time.Time `json:"deadline,omitzero"`
	Duration Duration  `json:"duration,omitempty"`
	Gbps     float64   `json:"gbps,omitempty"`
	Slices   int       `json:"slices,omitempty"`
}

// BookingChanged is a change that was accepted.
type BookingChanged struct {
	ChangeBooking
	// Terms is the whole request as it now stands.
	Terms Request `json:"terms"`
	From  Booking `json:"from"`
	To    Booking `json:"to"`
	// Moves has the other bookings that made way for it.
	Moves []BookingMove `json:"moves,omitempty"`
}

// ChangeRefused is a change that found no room. The booking stays as it was.
type ChangeRefused struct {
	ChangeBooking
	Reason Reason `json:"reason"`
	Detail string `json:"detail"`
}

// CommandType returns "booking.change".
func (*ChangeBooking) CommandType() string { return "booking.change" }

// EventType returns "service.booked".
func (*ServiceBooked) EventType() string { return "service.booked" }

// EventType returns "service.started".
func (*ServiceStarted) EventType() string { return "service.started" }

// EventType returns "booking.cancelled".
func (*BookingCancelled) EventType() string { return "booking.cancelled" }

// EventType returns "booking.moved".
func (*BookingsMoved) EventType() string { return "booking.moved" }

// EventType returns "booking.changed".
func (*BookingChanged) EventType() string { return "booking.changed" }

// EventType returns "booking.unchanged".
func (*ChangeRefused) EventType() string { return "booking.unchanged" }

// Validate implements [Command].
func (c *ChangeBooking) Validate() error {
	switch {
	case *c == ChangeBooking{ID: c.ID}:
		return Invalidf("name what is to change: start, deadline, duration, gbps or slices")
	case c.Gbps != 0 || c.Slices != 0:
		return cmp.Or(CheckName("id", c.ID), checkSize(c.Gbps, c.Slices))
	}
	return CheckName("id", c.ID)
}

func (e *ServiceBooked) summary() string {
	return fmt.Sprintf("%s (%s) booked on %s", e.ID, e.SizeText(), e.Booking)
}

func (e *ServiceStarted) summary() string {
	text := fmt.Sprintf("%s started on %s", e.ID, e.Booking.Lightpath)
	switch {
	case e.Unlit != "":
		text = e.ID + " started with no lightpath: " + e.Unlit
	case e.Missed:
		text = fmt.Sprintf("%s missed its whole time on %s", e.ID, e.Booking.Lightpath)
	case e.Dark:
		text += ", across a cut"
	}
	return text + lateness(e.Late)
}

func lateness(late Duration) string {
	if late == 0 {
		return ""
	}
	return ", " + time.Duration(late).Round(time.Millisecond).String() + " late"
}

func (e *BookingCancelled) summary() string { return e.ID + " cancelled" }
func (e *BookingChanged) summary() string   { return fmt.Sprintf("%s changed to %s", e.ID, e.To) }
func (e *ChangeRefused) summary() string    { return e.ID + " not changed: " + e.Detail }

func (e *BookingsMoved) summary() string {
	if len(e.Moves) == 1 {
		return fmt.Sprintf("%s rebooked on %s", e.Moves[0].Service, e.Moves[0].To)
	}
	ids := make([]string, len(e.Moves))
	for i, m := range e.Moves {
		ids[i] = m.Service
	}
	return words.Abridge(ids, ", ") + " rebooked"
}
