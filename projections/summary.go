package projections

import (
	"fmt"
	"strings"

	"flextwin/events"
)

// Summarize says in one line what an event records.
func Summarize(event events.Event) string {
	switch e := event.Data.(type) {
	case *events.TopologyImported:
		n := e.Network
		return fmt.Sprintf("network of %s and %s, with %d slices of %v GHz",
			events.Count(len(n.Nodes), "node"), events.Count(len(n.Links), "link"), n.Grid.Slices, n.Grid.SliceGHz)
	case *events.PolicySet:
		return "policy " + e.Policy.String()
	case *events.ClockAdvanced:
		return "clock advanced by " + e.Duration.String()
	case *events.ServiceAdded:
		return fmt.Sprintf("%s (%s) set up on %s", e.ID, e.Size(), places(e.Lightpaths))
	case *events.ServiceRefused:
		return fmt.Sprintf("%s (%s, %s to %s) refused: %s", e.ID, e.Size(), e.From, e.To, e.Reason)
	case *events.ServiceRemoved:
		if e.Expired {
			return e.ID + " reached the end of its duration"
		}
		return e.ID + " removed"
	case *events.LinkFailed:
		return fmt.Sprintf("link %s cut; %s down", e.Link, events.Count(len(e.Services), "service"))
	case *events.LinkRepaired:
		return fmt.Sprintf("link %s repaired; %s up again", e.Link, events.Count(len(e.Services), "service"))
	case *events.CommandIgnored:
		return fmt.Sprintf("%s of %s had nothing to act on", e.Command, e.Service+e.Link)
	case *events.PlanStarted:
		text := fmt.Sprintf("%s starts plan %d with %s", e.Planner, event.Seq, events.Count(e.Steps, "step"))
		if len(e.Unserved) > 0 {
			text += ", and has no place for " + events.Count(len(e.Unserved), "service")
		}
		return text
	case *events.PlanCompleted:
		return fmt.Sprintf("plan %d of %s completed", event.Cause, e.Planner)
	case *events.PlanRejected:
		return fmt.Sprintf("a plan of %s was rejected: %s", e.Planner, e.Detail)
	case *events.LightpathMoved:
		return fmt.Sprintf("%s moved to %s", e.Service, e.To)
	case *events.LightpathReleased:
		return fmt.Sprintf("%s taken off %s", e.Service, e.Lightpath)
	case *events.LightpathLit:
		return fmt.Sprintf("%s lit on %s", e.Service, e.Lightpath)
	}
	return event.Data.EventType()
}

func places(lightpaths []events.Lightpath) string {
	texts := make([]string, len(lightpaths))
	for i, lp := range lightpaths {
		texts[i] = lp.String()
	}
	return strings.Join(texts, " and ")
}
