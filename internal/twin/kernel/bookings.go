package kernel

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/events/phrase"
	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/planners/schedule"
	"flextwin/internal/twin/state"
	"flextwin/internal/words"
)

// termsOf checks a request for later against the present and the network.
func termsOf(s *state.Reader, at time.Time, r events.Request) (*state.BookingTerms, *rmsa.Constraints, error) {
	for _, t := range []*time.Time{&r.Start, &r.Deadline} {
		if !t.IsZero() {
			*t = events.Instant(*t)
		}
	}
	a, err := resolveRequest(s, at, r)
	switch {
	case err != nil:
		return nil, nil, err
	case s.Graph.Opaque:
		return nil, nil, events.Invalidf("a booking is one lightpath from end to end, which an opaque network does not have")
	case s.Graph.Nodes[a.demand.From].Domain != s.Graph.Nodes[a.demand.To].Domain:
		return nil, nil, events.Invalidf("a booking cannot cross from one domain to another: domains advertise only what is free now")
	}
	return &state.BookingTerms{Request: r, Demand: a.demand, Born: s.Seq + 1}, &a.constraints, nil
}

func checkAhead(now, start, deadline time.Time, d events.Duration) error {
	switch end := now.Add(time.Duration(d)); {
	case !start.IsZero() && start.Before(now):
		return events.Invalidf("the start %s is in the past; it is %s on this branch", words.TimeText(start), words.TimeText(now))
	case !deadline.IsZero() && deadline.Before(end):
		return events.Invalidf("the deadline %s is before now plus the duration, %s", words.TimeText(deadline), words.TimeText(end))
	}
	return nil
}

func decideBooking(s *state.Reader, at time.Time, r events.Request) ([]events.Event, error) {
	terms, constraints, err := termsOf(s, at, r)
	if err = cmp.Or(err, checkAhead(at, r.Start, r.Deadline, r.Duration)); err != nil {
		return nil, err
	}
	found := findBooking(s, schedule.New(s, at.UnixMicro()), terms, constraints)
	if found.place == nil {
		return found.decide(s, at, r.ID, &events.ServiceRefused{Request: terms.Request, Reason: found.reason, Tried: found.tried, Detail: found.detail}), nil
	}
	return found.decide(s, at, r.ID, &events.ServiceBooked{Request: terms.Request, Booking: s.DescribeBooking(found.place)}), nil
}

// bookingOffer is a place for a request for later, or why there is none, and the moves that come first.
type bookingOffer struct {
	place  *state.Booking
	moves  []schedule.Move
	reason events.Reason
	tried  []events.Attempt
	detail string
}

func findBooking(s *state.Reader, p *schedule.Planner, terms *state.BookingTerms, constraints *rmsa.Constraints) (o bookingOffer) {
	o.place, o.reason = p.Place(terms, constraints)
	policy := &s.Policy.Bookings
	switch {
	case o.reason != events.ReasonSpectrum && o.reason != events.ReasonConflict || policy.Reprovision == state.NoReprovision:
	case policy.Form == state.SeatFirst:
		o.place, o.moves = p.PlaceDisplacing(terms, constraints)
	default:
		if o.moves = p.Relieve(p.Future()); o.moves != nil {
			o.place, _ = p.Place(terms, constraints)
		}
	}
	switch {
	case o.place != nil:
	case o.reason == events.ReasonTransponders:
		o.detail = "at no start in its window do both its ends have a transponder free throughout"
	case o.reason == events.ReasonReach:
		o.detail = "every route between its ends is beyond every mode's reach"
	default:
		o.tried = p.Explain(terms, constraints)
	}
	return o
}

// decide writes the outcome, in one plan with the moves if there are any.
func (o *bookingOffer) decide(s *state.Reader, at time.Time, id string, outcome events.Payload) []events.Event {
	if len(o.moves) == 0 {
		return single(s, at, outcome)
	}
	decided := single(s, at, &events.PlanStarted{Planner: state.Reprovisioner, For: id, Seen: s.Seq, Steps: 2})
	for _, data := range []events.Payload{
		&events.BookingsMoved{Moves: rescheduling(s, o.moves).Moves}, outcome, &events.PlanCompleted{Planner: state.Reprovisioner, Outcome: events.Done},
	} {
		decided = append(decided, events.Event{Seq: s.Seq + int64(len(decided)) + 1, Time: at, Cause: s.Seq + 1, Data: data})
	}
	return decided
}

func decideChange(s *state.Reader, at time.Time, c *events.ChangeBooking) ([]events.Event, error) {
	old, err := s.FindBooking(c.ID)
	if err != nil {
		return nil, err
	}
	r := changed(old.Request, c)
	if !r.Pinned && (r.FirstSlice != nil && *r.FirstSlice != old.Slot.First || r.Route != nil && !slices.Equal(r.Route, s.Graph.NodeNames(old.Route))) {
		r.Route, r.FirstSlice = nil, nil // they said where it starts out, and a planner has moved it since
	}
	if err := cmp.Or(r.Validate(), checkAhead(at, c.Start, r.Deadline, r.Duration)); err != nil {
		return nil, err
	}
	terms, constraints, err := termsOf(s, at, r)
	if err != nil {
		return nil, err
	}
	p := schedule.New(s, at.UnixMicro())
	p.Forget(old)
	found := findBooking(s, p, terms, constraints)
	if found.place == nil {
		return single(s, at, &events.ChangeRefused{ChangeBooking: *c, Reason: found.reason, Detail: cmp.Or(found.detail, phrase.Obstacle(found.reason, found.tried))}), nil
	}
	// The others may move to where it lies, so all change in one event.
	return single(s, at, &events.BookingChanged{
		ChangeBooking: *c, Terms: terms.Request, From: s.DescribeBooking(old), To: s.DescribeBooking(found.place), Moves: rescheduling(s, found.moves).Moves,
	}), nil
}

// Earliest returns the first place that a request with a duration could book, from its start on or else
// from now. It counts on no re-provisioning.
func Earliest(s *state.Reader, now time.Time, r events.Request) (events.Booking, error) {
	r.Start, r.Deadline = Later(r.Start, now), time.Time{}
	if err := r.Validate(); err != nil {
		return events.Booking{}, err
	}
	terms, constraints, err := termsOf(s, now, r)
	if err != nil {
		return events.Booking{}, err
	}
	b, reason := schedule.New(s, now.UnixMicro()).Earliest(terms, constraints, r.Start.UnixMicro())
	if b == nil {
		return events.Booking{}, events.Refusedf(reason, "it could not start at any time, even after all that has an end has ended")
	}
	named := s.DescribeBooking(b)
	named.Lightpath.ID = ""
	return named, nil
}

// checkUnbookedTransponders reports a service that would still hold a transponder when a booking needs it.
func checkUnbookedTransponders(s *state.Reader, at time.Time, r *events.Request, lightpaths []events.Lightpath) error {
	if !s.CountsTransponders() || !s.HasBookings() {
		return nil
	}
	var names []string
	needed := map[string]int{}
	for _, lp := range lightpaths {
		for _, name := range lp.Ends() {
			names = append(names, name)
			if !lp.Shared {
				needed[name]++
			}
		}
	}
	t, now, end := s.Timeline(), at.UnixMicro(), state.Forever
	if r.Duration != 0 {
		end = now + state.Span(r.Duration)
	}
	for _, name := range names {
		node, _ := s.Graph.NodeByName(name)
		if full := t.WithoutTransponders(node, needed[name], now, end, nil); len(full) > 0 {
			return fmt.Errorf("the transponders of %s are booked from %s", name, words.TimeText(state.Instant(max(now, full[0].From))))
		}
	}
	return nil
}

// changed returns a booking's request with the change made.
func changed(r events.Request, c *events.ChangeBooking) events.Request {
	if c.Gbps != 0 || c.Slices != 0 {
		r.Gbps, r.Slices = c.Gbps, c.Slices
	}
	r.Start, r.Deadline, r.Duration = cmp.Or(c.Start, r.Start), cmp.Or(c.Deadline, r.Deadline), cmp.Or(c.Duration, r.Duration)
	return r
}
