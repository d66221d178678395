package kernel

import (
	"cmp"

	"flextwin/events"
	"flextwin/internal/events/effects"
	"flextwin/internal/events/phrase"
	"flextwin/internal/twin/state"
)

// Outcome returns the one of a command's events that answers it.
func Outcome(decided []events.Event) events.Event {
	if len(decided) == 0 {
		return events.Event{}
	}
	if plan, ok := decided[0].Data.(*events.PlanStarted); ok && plan.For != "" {
		for _, e := range decided {
			switch data := e.Data.(type) {
			case *events.ServiceAdded, *events.ServiceResized, *events.ServiceBooked, *events.ServiceRefused:
				return e
			case *events.ServiceRearranged:
				if data.Service == plan.For { // else it makes room
					return e
				}
			}
		}
	}
	return decided[0]
}

// Result returns the reply to a command, from its events and the state that it left.
func Result(decided []events.Event, s *state.Reader) any {
	e := Outcome(decided)
	if refusal := Refusal(e); refusal != nil {
		return refusal
	}
	if len(decided) == 0 {
		return ipResult(nil, events.OK(s.Seq))
	}
	ack := events.OK(decided[len(decided)-1].Seq)
	service := func(id string, lightpaths []events.Lightpath) *events.ServiceResult {
		result := &events.ServiceResult{Ack: ack, ID: id, Plan: e.Cause, Lightpaths: append([]events.Lightpath{}, lightpaths...)}
		if svc := s.Service(id); svc != nil {
			result.Shape, result.Claims = svc.Shape, svc.Claims
		}
		for _, step := range decided {
			if moved, ok := step.Data.(*events.BookingsMoved); ok {
				result.Moved += len(moved.Moves)
			}
			if moved, ok := step.Data.(*events.LightpathMoved); ok && moved.Service != id {
				result.Moved++
			}
			if whole, ok := step.Data.(*events.ServiceRearranged); ok && whole.Service != id {
				result.Moved += len(whole.To.Lightpaths)
			}
		}
		return result
	}
	booking := func(id string, b *events.Booking, others int) any {
		result := service(id, []events.Lightpath{b.Lightpath})
		result.Start, result.End, result.Moved = b.Start, b.End, result.Moved+others
		if s.Booking(id) != nil {
			result.ServiceStatus = events.Scheduled
		}
		return result
	}
	link := func(change *events.LinkChange) any {
		return &events.LinkResult{
			Ack: ack, LinkRef: change.LinkRef, Affected: change.Services, Switched: change.Switched, Impaired: change.Impaired,
			Booked: bookedOver(s, change.Link), Down: []string{}, Squeezed: []string{},
		}
	}
	switch data := e.Data.(type) {
	case *events.ServiceAdded:
		return service(data.ID, data.Lightpaths)
	case *events.ServiceRemoved:
		return service(data.ID, data.Lightpaths)
	case *events.ServiceResized:
		return service(data.ID, s.Lightpaths(s.Service(data.ID)))
	case *events.ServiceRearranged:
		return service(data.Service, data.To.Lightpaths)
	case *events.ServiceBooked:
		return booking(data.ID, &data.Booking, 0)
	case *events.BookingChanged:
		return booking(data.ID, &data.To, len(data.Moves))
	case *events.BookingCancelled:
		return booking(data.ID, &data.Booking, 0)
	case *events.TrafficChanged, *events.IPConfigured:
		return ipResult(decided, ack)
	case *events.MappingSet:
		return &ack
	case *events.VirtualBatchDecided:
		return batchResult(ack, e.Seq, data.Networks)
	case *events.LinkFailed:
		return link(&data.LinkChange)
	case *events.LinkRepaired:
		return link(&data.LinkChange)
	case *events.LinkDegraded, *events.LinkMended:
		change := effects.Quality(data)
		return &events.QualityResult{Ack: ack, LinkRef: change.LinkRef, Degradation: change.Degradation, Margins: change.Margins, OutOfReach: []string{}}
	case *events.PolicySet:
		return &events.PolicyResult{Ack: ack, Policy: s.Policy.Settings()}
	case *events.ClockAdvanced:
		return &events.ClockResult{Ack: ack, Time: s.Time}
	case *events.PlanStarted:
		return &events.PlanResult{Ack: ack, Plan: cmp.Or(data.Proposal, e.Seq), Steps: data.Steps, Unserved: data.Unserved, Fragmentation: data.Fragmentation}
	case *events.PlanProposed:
		return &events.PlanResult{Ack: ack, Plan: e.Seq, Steps: len(data.Steps), Proposed: true, Unserved: data.Unserved, Fragmentation: data.Fragmentation}
	case *events.PlanRejected:
		return &events.PlanResult{Ack: ack, Plan: data.Proposal}
	}
	return &ack
}

// bookedOver returns the ids of the bookings whose routes have a link, in the order of their starts.
func bookedOver(s *state.Reader, link string) (ids []string) {
	if l, known := s.Graph.LinkByID(link); known && s.Calendar().Uses(l) {
		for b := range s.Calendar().All() {
			if b.Route.Uses(l) {
				ids = append(ids, b.Request.ID)
			}
		}
	}
	return ids
}

// Refusal returns the problem that an event records, or nil if it records none.
func Refusal(e events.Event) *events.Problem {
	var p *events.Problem
	switch data := e.Data.(type) {
	case *events.ServiceRefused:
		p = events.Refusedf(data.Reason, "%s", cmp.Or(data.Detail, phrase.Obstacle(data.Reason, data.Tried)))
	case *events.ResizeRefused:
		p = events.Refusedf(data.Reason, "%s", data.Detail)
	case *events.PlanRejected:
		if data.Declined {
			return nil
		}
		p = events.Refusedf(events.ReasonConflict, "%s", data.Detail)
	case *events.ChangeRefused:
		p = events.Refusedf(data.Reason, "%s", data.Detail)
	case *events.DestinationsRefused:
		p = events.Refusedf(data.Reason, "%s", data.Detail)
	}
	if p != nil {
		p.Seq = e.Seq
	}
	return p
}

// Count adds an event to a tally, if it answers a request.
func Count(t *events.Tally, outcome events.Payload) {
	switch outcome.(type) {
	case *events.ServiceAdded, *events.ServiceBooked:
		t.Accepted++
	case *events.ServiceRefused:
		t.Refused++
	}
}
