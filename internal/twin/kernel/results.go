package kernel

import (
	"flextwin/events"
	"flextwin/internal/events/effects"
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
func Result(decided []events.Event, s *state.State) any {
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
		if result.Start, result.End, result.Moved = b.Start, b.End, result.Moved+others; s.Booking(id) != nil {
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
		return &events.PlanResult{Ack: ack, Plan: e.Seq, Steps: data.Steps, Unserved: data.Unserved, Fragmentation: data.Fragmentation}
	case *events.PlanProposed:
		return &events.PlanResult{Ack: ack, Plan: e.Seq, Steps: len(data.Steps), Proposed: true, Unserved: data.Unserved, Fragmentation: data.Fragmentation}
	case *events.PlanRejected:
		return &events.PlanResult{Ack: ack, Plan: data.Proposal}
	}
	return &ack
}

// bookedOver returns the ids of the bookings whose routes have a link, in the order of their starts.
func bookedOver(s *state.State, link string) (ids []string) {
	if l, known := s.Graph.LinkByID(link); known && s.Calendar().Uses(l) {
		for b := range s.Calendar().All() {
			if b.Route.Uses(l) {
				ids = append(ids, b.Request.ID)
			}
		}
	}
	return ids
}

// Aftermath returns the fields of a command's result that tell how things stand in the end.
// They are worked out when the reply is sent, which may be well after the command was decided.
// seq is the command's last event, and fault is what a device gave up on, if anything.
func Aftermath(command events.Command, seq int64, serviceID, fault string, s *state.State) map[string]any {
	switch c := command.(type) {
	case *events.FailLink, *events.RepairLink:
		late := map[string]any{
			"down":     state.IDs(s.ServicesWhere(func(svc *state.Service) bool { return !svc.IsUp() })),
			"squeezed": state.IDs(s.ServicesWhere((*state.Service).IsSqueezed)),
		}
		var proposals []int64
		for _, p := range s.Proposals() {
			if p.Trigger == seq {
				proposals = append(proposals, p.ID)
				late["proposals"] = proposals
			}
		}
		return late
	case *events.DegradeLink, *events.MendLink:
		return map[string]any{"out_of_reach": state.IDs(s.OutOfReach())}
	case *events.AddService:
		if b := s.Booking(serviceID); b != nil {
			// A planner may have moved it since.
			named := s.DescribeBooking(b)
			return map[string]any{"start": named.Start, "end": named.End, "lightpaths": []events.Lightpath{named.Lightpath}}
		}
		return serviceAftermath(s, s.Service(serviceID), fault)
	case *events.ResizeService:
		svc := s.Service(serviceID)
		if svc != nil && fault != "" && (svc.Gbps != c.Gbps || svc.Slices != c.Slices) {
			svc = nil
		}
		return serviceAftermath(s, svc, fault)
	case *events.JoinService, *events.LeaveService:
		if fault == "" {
			return serviceAftermath(s, s.Service(serviceID), "")
		}
	case *events.RemoveService:
		return nil // it has ended, and what the devices still hold of it is drift
	}
	if fault == "" {
		return nil
	}
	return map[string]any{"fault": fault}
}

// serviceAftermath is given no service where the request has not stood.
func serviceAftermath(s *state.State, svc *state.Service, fault string) map[string]any {
	switch {
	case svc == nil && fault != "":
		return map[string]any{
			"status": events.StatusRefused, "reason": events.ReasonHardware, "detail": fault + "; all is as it was before", "lightpaths": nil,
		}
	case svc == nil:
		return nil
	}
	late := map[string]any{"service_status": svc.Status()}
	if fault != "" {
		// Restoration has had its chance since.
		if late["lightpaths"] = s.Lightpaths(svc); !svc.IsUp() {
			late["fault"] = fault
		}
	}
	return late
}
