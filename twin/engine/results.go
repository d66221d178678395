package engine

import (
	"flextwin/events"
	"flextwin/twin"
	"flextwin/twin/state"
)

// resultOf returns the reply to a command, from its first event and the state that it left.
func resultOf(e events.Event, s *state.State) any {
	if refusal := twin.Refusal(e); refusal != nil {
		return refusal
	}
	ack := events.OK(s.Seq)
	switch data := e.Data.(type) {
	case *events.ServiceAdded:
		return serviceResult(s.Seq, data.ID, data.Lightpaths)
	case *events.ServiceRemoved:
		return serviceResult(s.Seq, data.ID, data.Lightpaths)
	case *events.LinkFailed:
		return linkResult(e.Seq, &data.LinkChange, s)
	case *events.LinkRepaired:
		return linkResult(e.Seq, &data.LinkChange, s)
	case *events.PolicySet:
		return events.PolicyResult{Ack: ack, Policy: s.Policy.Settings()}
	case *events.ClockAdvanced:
		return events.ClockResult{Ack: ack, Time: s.Time}
	case *events.PlanStarted:
		return events.PlanResult{Ack: ack, Plan: e.Seq, Steps: data.Steps}
	}
	return ack
}

func serviceResult(seq int64, id string, lightpaths []events.Lightpath) events.ServiceResult {
	return events.ServiceResult{Ack: events.OK(seq), ID: id, Lightpaths: append([]events.Lightpath{}, lightpaths...)}
}

func linkResult(seq int64, change *events.LinkChange, s *state.State) events.LinkResult {
	return events.LinkResult{Ack: events.OK(seq), LinkRef: change.LinkRef, Affected: change.Services, Down: downServices(s)}
}

func downServices(s *state.State) []string {
	return state.IDs(s.ServicesWhere(func(svc *state.Service) bool { return !svc.IsUp() }))
}
