package events

import (
	"cmp"
	"fmt"
	"strings"

	"flextwin/internal/words"
)

// Summary says in one line what an event records.
func (e Event) Summary() string {
	switch data := e.Data.(type) {
	case *TopologyImported:
		n := data.Network
		return fmt.Sprintf("network of %s and %s, with %d slices of %v GHz",
			words.Count(len(n.Nodes), "node"), words.Count(len(n.Links), "link"), n.Grid.Slices, n.Grid.SliceGHz)
	case *PolicySet:
		return "policy " + data.Policy.String()
	case *ClockAdvanced:
		return "clock advanced by " + data.Duration.String()
	case *ServiceAdded:
		return fmt.Sprintf("%s (%s) set up on %s", data.ID, data.SizeText(), words.PlacesText(data.Lightpaths))
	case *ServiceRefused:
		return fmt.Sprintf("%s (%s, %s) refused: %s", data.ID, data.SizeText(), strings.TrimPrefix(data.EndsText(), "from "), data.Reason)
	case *ServiceRemoved:
		if data.Expired {
			return data.ID + " reached the end of its duration" + lateness(data.Late)
		}
		return data.ID + " removed"
	case *LinkFailed:
		return fmt.Sprintf("link %s cut; %s down%s", data.Link, words.Count(len(data.Services), "service"), data.switches())
	case *LinkRepaired:
		return fmt.Sprintf("link %s repaired; %s up again%s", data.Link, words.Count(len(data.Services), "service"), data.switches())
	case *CommandIgnored:
		return fmt.Sprintf("%s of %s had nothing to act on", data.Command, data.Service+data.Link)
	case *PlanStarted:
		text := fmt.Sprintf("%s starts plan %d with %s", data.Planner, cmp.Or(data.Proposal, e.Seq), words.Count(data.Steps, "step"))
		if data.For != "" {
			text += " for " + data.For
		}
		if data.Proposal != 0 {
			text += ", approved by " + cmp.Or(e.Actor, "a person")
		}
		if len(data.Unserved) > 0 {
			text += ", and has no place for " + words.Count(len(data.Unserved), "service")
		}
		return text
	case *PlanCompleted:
		return fmt.Sprintf("plan %d of %s %s", cmp.Or(data.Proposal, e.Cause), data.Planner, data.summary())
	case interface{ summary() string }:
		return data.summary()
	case *PlanRejected:
		if data.Proposal != 0 {
			return fmt.Sprintf("proposal %d of %s was rejected: %s", data.Proposal, data.Planner, data.Detail)
		}
		return fmt.Sprintf("a plan of %s was rejected: %s", data.Planner, data.Detail)
	case *LightpathMoved:
		if data.Method == "" {
			return fmt.Sprintf("%s moved to %s", data.Service, data.To)
		}
		return fmt.Sprintf("%s moved to %s, %s", data.Service, data.To, data.Method)
	case *LightpathReleased:
		return fmt.Sprintf("%s taken off %s", data.Service, data.Lightpath)
	case *LightpathLit:
		return fmt.Sprintf("%s lit on %s", data.Service, data.Lightpath)
	}
	return e.Data.EventType()
}

func (c *LinkChange) switches() (text string) {
	if len(c.Switched) > 0 {
		text = fmt.Sprintf(", %d switched to the other lightpath", len(c.Switched))
	}
	if len(c.Impaired) > 0 {
		text += fmt.Sprintf(", %d in part", len(c.Impaired))
	}
	return text
}
