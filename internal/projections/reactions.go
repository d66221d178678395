package projections

import "flextwin/events"

// ReactionTypes lists the events that Reactions reads.
func ReactionTypes() []string {
	return []string{"plan.started", "lightpath.moved", "service.rearranged"}
}

// Reaction is a plan that was started in answer to an event.
type Reaction struct {
	Plan    int64
	Planner string
	// Moved names each service that the plan has moved, once, in the order of the steps.
	Moved []string

	moved map[string]bool
}

// Reactions folds the events after a trigger into what planners did about it. It needs only what
// the audit shows, and so also works for a token that is bound to a domain.
type Reactions struct {
	Trigger int64
	// List has the oldest first.
	List []*Reaction
}

// Add takes the next event.
func (rs *Reactions) Add(e events.Event) {
	switch data := e.Data.(type) {
	case *events.PlanStarted:
		if e.Cause == rs.Trigger {
			rs.List = append(rs.List, &Reaction{Plan: e.Seq, Planner: data.Planner, moved: map[string]bool{}})
		}
	case *events.LightpathMoved:
		rs.noteMove(e.Cause, data.Service)
	case *events.ServiceRearranged:
		rs.noteMove(e.Cause, data.Service)
	}
}

func (rs *Reactions) noteMove(plan int64, service string) {
	for _, r := range rs.List {
		if r.Plan == plan && !r.moved[service] {
			r.moved[service], r.Moved = true, append(r.Moved, service)
		}
	}
}
