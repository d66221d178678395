package kernel

import (
	"flextwin/events"
	"flextwin/internal/twin/state"
)

// Aftermath returns the fields of a command's result that tell how things stand in the end.
// They are worked out when the reply is sent, which may be well after the command was decided.
// seq is the command's last event, and fault is what a device gave up on, if anything.
func Aftermath(command events.Command, seq int64, serviceID, fault string, s *state.Reader) map[string]any {
	if _, removal := command.(*events.RemoveService); removal {
		return nil // it has ended, and what the devices still hold of it is drift
	}
	if b := s.Booking(serviceID); b != nil {
		// A planner may have moved it since.
		named := s.DescribeBooking(b)
		return map[string]any{"start": named.Start, "end": named.End, "lightpaths": []events.Lightpath{named.Lightpath}}
	}
	switch c := command.(type) {
	case *events.FailLink, *events.RepairLink:
		late := map[string]any{
			"down":     state.IDs(s.ImpairedWhere(func(svc *state.Service) bool { return !svc.IsUp() })),
			"squeezed": state.IDs(s.ImpairedWhere((*state.Service).IsSqueezed)),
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
	}
	if fault == "" {
		return nil
	}
	return map[string]any{"fault": fault}
}

// serviceAftermath is given no service where the request has not stood.
func serviceAftermath(s *state.Reader, svc *state.Service, fault string) map[string]any {
	switch {
	case svc == nil && fault != "":
		return map[string]any{
			"status": events.StatusRefused, "reason": events.ReasonHardware, "detail": fault + "; all is as it was before", "lightpaths": nil,
		}
	case svc == nil:
		return map[string]any{"service_status": events.Ended}
	}
	late := map[string]any{"service_status": svc.Status()}
	if fault != "" {
		// Restoration has had its chance since.
		late["lightpaths"] = s.Lightpaths(svc)
		if !svc.IsUp() {
			late["fault"] = fault
		}
	}
	return late
}
