package events

import (
	"fmt"
	"strings"
)

// Summary says in one line what an event records.
func (e Event) Summary() string {
	switch data := e.Data.(type) {
	case *TopologyImported:
		n := data.Network
		return fmt.Sprintf("network of %s and %s, with %d slices of %v GHz",
			Count(len(n.Nodes), "node"), Count(len(n.Links), "link"), n.Grid.Slices, n.Grid.SliceGHz)
	case *PolicySet:
		return "policy " + data.Policy.String()
	case *ClockAdvanced:
		return "clock advanced by " + data.Duration.String()
	case *ServiceAdded:
		return fmt.Sprintf("%s (%s) set up on %s", data.ID, data.Size(), places(data.Lightpaths))
	case *ServiceRefused:
		return fmt.Sprintf("%s (%s, %s to %s) refused: %s", data.ID, data.Size(), data.From, data.To, data.Reason)
	case *ServiceRemoved:
		if data.Expired {
			return data.ID + " reached the end of its duration"
		}
		return data.ID + " removed"
	case *LinkFailed:
		return fmt.Sprintf("link %s cut; %s down", data.Link, Count(len(data.Services), "service"))
	case *LinkRepaired:
		return fmt.Sprintf("link %s repaired; %s up again", data.Link, Count(len(data.Services), "service"))
	case *CommandIgnored:
		return fmt.Sprintf("%s of %s had nothing to act on", data.Command, data.Service+data.Link)
	case *PlanStarted:
		text := fmt.Sprintf("%s starts plan %d with %s", data.Planner, e.Seq, Count(data.Steps, "step"))
		if len(data.Unserved) > 0 {
			text += ", and has no place for " + Count(len(data.Unserved), "service")
		}
		return text
	case *PlanCompleted:
		return fmt.Sprintf("plan %d of %s %s", e.Cause, data.Planner, data.summary())
	case interface{ summary() string }:
		return data.summary()
	case *PlanRejected:
		return fmt.Sprintf("a plan of %s was rejected: %s", data.Planner, data.Detail)
	case *LightpathMoved:
		return fmt.Sprintf("%s moved to %s", data.Service, data.To)
	case *LightpathReleased:
		return fmt.Sprintf("%s taken off %s", data.Service, data.Lightpath)
	case *LightpathLit:
		return fmt.Sprintf("%s lit on %s", data.Service, data.Lightpath)
	}
	return e.Data.EventType()
}

func places(lightpaths []Lightpath) string {
	texts := make([]string, len(lightpaths))
	for i, lp := range lightpaths {
		texts[i] = lp.String()
	}
	return strings.Join(texts, " and ")
}
