package kernel

import (
	"cmp"
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/planners/schedule"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

func reprovisions(s *state.Reader) bool { return s.Policy.Bookings.Reprovision != state.NoReprovision }

// wakesReprovision reports whether a cut or a repair touches a booking.
func wakesReprovision(before *state.Reader, event events.Payload) bool {
	var link string
	switch e := event.(type) {
	case *events.LinkFailed:
		link = e.Link
	case *events.LinkRepaired:
		link = e.Link
	}
	l, known := before.Graph.LinkByID(link)
	return known && reprovisions(before) && before.Calendar().Uses(l)
}

// watchLoad calls the planner when a new booking lies in a heavy block.
func watchLoad(s *state.Reader, applied []events.Event) []events.Payload {
	booked, ok := Outcome(applied).Data.(*events.ServiceBooked)
	if !ok || !reprovisions(s) || s.Policy.Bookings.OnLoad == state.Off {
		return nil
	}
	b, p := s.Booking(booked.ID), schedule.New(s, s.Time.UnixMicro())
	during, waiting := state.Interval{From: b.HeldFrom(), To: b.End}, s.Crowded()
	if waiting.From <= during.From && during.To <= waiting.To ||
		!slices.ContainsFunc(b.Route.Forward(), func(f spectrum.Fibre) bool { return p.HeavyOn(topology.LinkOf(f), during) != nil }) {
		return nil
	}
	return []events.Payload{&events.PlannerTriggered{
		Planner: state.Reprovisioner, On: events.OnLoad, Start: state.Instant(during.From), End: state.Instant(during.To),
	}}
}

// planReprovision relieves the times of which triggers have told. A cut, a repair or a person has it
// look at all bookings.
func planReprovision(s *state.Reader) (steps []events.Step, unserved []events.Unserved) {
	p := schedule.New(s, s.Time.UnixMicro())
	during, pending := s.Crowded(), 0
	for _, t := range s.Pending() {
		if t.Planner == state.Reprovisioner {
			pending++
		}
	}
	if during == (state.Interval{}) || pending > 1 {
		var moves []schedule.Move
		if moves, unserved = p.AvoidCuts(); moves != nil {
			steps = append(steps, rescheduling(s, moves))
		}
	}
	if moves := p.Relieve(cmp.Or(during, p.Future())); moves != nil {
		steps = append(steps, rescheduling(s, moves))
	}
	return steps, unserved
}

func rescheduling(s *state.Reader, moves []schedule.Move) events.Step {
	step := events.Step{Op: events.OpReschedule}
	for _, m := range moves {
		step.Moves = append(step.Moves, events.BookingMove{Service: m.From.Request.ID, From: s.DescribeBooking(m.From), To: s.DescribeBooking(m.To)})
	}
	return step
}

func mayDisplace(s *state.Reader) bool { return reprovisions(s) && s.HasBookings() }

// placeDisplacing puts a request for now on slices that are booked for later.
func placeDisplacing(s *state.Reader, a *resolvedRequest, lacking events.Reason) (offer, bool) {
	if lacking != events.ReasonSpectrum && lacking != events.ReasonConflict || s.Has(a.ID) {
		return offer{}, false
	}
	terms := &state.BookingTerms{Request: a.Request, Demand: a.demand, Born: s.Seq + 1}
	terms.Request.Lead = 0
	if !a.until.IsZero() {
		terms.Request.Duration = events.Duration(a.until.Sub(a.at))
	}
	placed, moves := schedule.New(s, a.at.UnixMicro()).PlaceDisplacing(terms, &a.constraints)
	if len(moves) == 0 || s.CheckLight(&a.demand, placed.Placement) != nil {
		return offer{}, false
	}
	return offer{
		Arrangement: s.Arrange(a.ID, "", []state.Leg{{Demand: a.demand, Placement: placed.Placement}}),
		moves:       []events.Step{rescheduling(s, moves)}, planner: state.Reprovisioner,
	}, true
}
