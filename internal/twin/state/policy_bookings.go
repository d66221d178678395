package state

import "time"

// BookingPolicy has the keys for advance reservations.
type BookingPolicy struct {
	Reprovision Reprovision
	Form        ReprovisionForm
	OnLoad      Switch
	// HeavyLoad is the share of a fibre's slices above which a block of time is heavy.
	HeavyLoad float64
	// Patience is t_fix of Wang et al. 2017, eq. 11: the delay that halves a new request's priority.
	Patience time.Duration
	Mode     Autonomy
}

// Reprovision says what of a booking may change when it is provisioned again.
type Reprovision uint8

// The policies of Wang et al. 2017, section III-C.
const (
	NoReprovision    Reprovision = iota
	TimeOnly                     // RS-AF-EP
	TimeAndSlot                  // RS-RF-EP
	TimeSlotAndRoute             // RS-RF-RR
)

// ReprovisionForm says how a refusal is answered.
type ReprovisionForm uint8

// The forms.
const (
	// SeatFirst gives the request a place, and finds another for those that it displaces.
	SeatFirst ReprovisionForm = iota
	// Plain relieves all heavy blocks, as in the paper, and then tries the request again.
	Plain
)

func (p *BookingPolicy) keys() []key {
	return []key{
		{"reprovision", "none", choice(&p.Reprovision, "none", "rs-af-ep", "rs-rf-ep", "rs-rf-rr"),
			"How bookings are moved to admit another"},
		{"reprovision_form", "seat-first", choice(&p.Form, "seat-first", "plain"),
			"Whether a refused booking is placed first, or tried again after the others have been moved"},
		{"reprovision_on_load", "on", choice(&p.OnLoad, "off", "on"),
			"Whether heavy load also sets off moves"},
		{"heavy_load", "0.8", share(&p.HeavyLoad),
			"The share of a fibre's slices above which a block is heavy"},
		{"booking_patience", "1h", duration(&p.Patience, time.Second),
			"The delay that halves a start's priority, where a booking may start later"},
		{"reprovision_mode", "auto", choice(&p.Mode, "auto", "propose"),
			"Whether the plans that answer load and cuts wait for a person"},
	}
}
