package twin

import (
	"flextwin/events"
	"flextwin/twin/state"
)

// Outcome returns the one of a command's events that answers it.
func Outcome(decided []events.Event) events.Event { return decided[0] }

// Result returns the reply to a command, from its events and the state that it left.
func Result(decided []events.Event, s *state.State) any {
	e := Outcome(decided)
	if refusal := Refusal(e); refusal != nil {
		return refusal
	}
	ack := events.OK(decided[len(decided)-1].Seq)
	service := func(id string, lightpaths []events.Lightpath) any {
		return &events.ServiceResult{Ack: ack, ID: id, Lightpaths: append([]events.Lightpath{}, lightpaths...)}
	}
	link := func(change *events.LinkChange) any {
		return &events.LinkResult{Ack: ack, LinkRef: change.LinkRef, Affected: change.Services, Down: []string{}}
	}
	switch data := e.Data.(type) {
	case *events.ServiceAdded:
		return service(data.ID, data.Lightpaths)
	case *events.ServiceRemoved:
		return service(data.ID, data.Lightpaths)
	case *events.LinkFailed:
		return link(&data.LinkChange)
	case *events.LinkRepaired:
		return link(&data.LinkChange)
	case *events.PolicySet:
		return &events.PolicyResult{Ack: ack, Policy: s.Policy.Settings()}
	case *events.ClockAdvanced:
		return &events.ClockResult{Ack: ack, Time: s.Time}
	case *events.PlanStarted:
		return &events.PlanResult{Ack: ack, Plan: e.Seq, Steps: data.Steps}
	}
	return &ack
}

// Aftermath returns the fields of a command's result that tell how things stand in the end.
// They are worked out when the reply is sent, which may be well after the command was decided.
func Aftermath(command events.Command, serviceID string, s *state.State) map[string]any {
	switch command.(type) {
	case *events.FailLink, *events.RepairLink:
		return map[string]any{"down": state.IDs(s.ServicesWhere(func(svc *state.Service) bool { return !svc.IsUp() }))}
	case *events.AddService:
		if svc := s.Service(serviceID); svc != nil {
			return map[string]any{"service_status": svc.Status()}
		}
	}
	return nil
}
