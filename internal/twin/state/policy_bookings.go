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

func defaultBookingPolicy() BookingPolicy {
	return BookingPolicy{OnLoad: On, HeavyLoad: 0.8, Patience: time.Hour}
}

func (p *BookingPolicy) keys() map[string]key {
	return map[string]key{
		"reprovision":         choice(&p.Reprovision, "none", "rs-af-ep", "rs-rf-ep", "rs-rf-rr"),
		"reprovision_form":    choice(&p.Form, "seat-first", "plain"),
		"reprovision_on_load": choice(&p.OnLoad, "off", "on"),
		"reprovision_mode":    choice(&p.Mode, "auto", "propose"),
		"heavy_load":          share(&p.HeavyLoad),
		"booking_patience":    lapse(&p.Patience, time.Second),
	}
}
