// Package schedule routes and schedules advance reservations, and provisions them again, after
// Wang et al. 2017.
//
// The paper scans a matrix of slices and time slots. Here time is continuous: what is free for a
// start changes only where some hold stops being in the way, and the priority falls with the start,
// so only those instants need a look.
package schedule

import (
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
)

// Planner works on a calendar of its own, and changes nothing in its state.
type Planner struct {
	s        *state.Reader
	timeline *state.Timeline
	now      state.Micros
	usable   *spectrum.Map

	// Scratch space.
	holds        []state.Hold
	blocks       []block
	busy, chosen []state.Micros
}

// New returns a planner that is valid until its state changes.
func New(s *state.Reader, now state.Micros) *Planner {
	return &Planner{s: s, timeline: s.Timeline(), now: now}
}

// Future is all time from now on.
func (p *Planner) Future() state.Interval { return state.Interval{From: p.now, To: state.Forever} }

// Forget takes a booking off the planner's calendar, so that it can be placed under other terms.
func (p *Planner) Forget(b *state.Booking) { p.timeline.Calendar = p.timeline.Calendar.Without(b) }
