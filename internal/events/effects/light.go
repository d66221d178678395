// Package effects says what an event means to the server: which light it changes, what it asks of
// the devices, and which row of a history it answers.
package effects

import (
	"slices"

	"flextwin/events"
)

// RollbackPlanner is the planner of a plan by which the driver takes back a failed one, its trigger.
const RollbackPlanner = "rollback"

// IsWork reports whether an event of main asks anything of the devices.
func IsWork(event events.Payload) bool {
	switch event.(type) {
	case *events.ServiceAdded, *events.ServiceRemoved, *events.LightpathMoved, *events.LightpathReleased, *events.LightpathLit, *events.ServiceRearranged, *events.ServiceStarted, *events.TransponderSwitched,
		*events.LinkFailed, *events.LinkRepaired, *events.LinkDegraded, *events.LinkMended, *events.TopologyImported, *events.PlanStarted:
		return true
	}
	return false
}

// Relit returns the lightpaths that an event puts out, and those that it lights.
func Relit(event events.Payload) (out, lit []events.Lightpath) {
	switch e := event.(type) {
	case *events.ServiceAdded:
		return nil, e.Lightpaths
	case *events.ServiceRemoved:
		return e.Lightpaths, nil
	case *events.LightpathMoved:
		return []events.Lightpath{e.From}, []events.Lightpath{e.To}
	case *events.LightpathReleased:
		return []events.Lightpath{e.Lightpath}, nil
	case *events.LightpathLit:
		return nil, []events.Lightpath{e.Lightpath}
	case *events.ServiceStarted:
		if e.Unlit == "" {
			return nil, []events.Lightpath{e.Booking.Lightpath}
		}
	case *events.ServiceRearranged:
		return Without(e.From.Lightpaths, e.To.Lightpaths), Without(e.To.Lightpaths, e.From.Lightpaths)
	}
	return nil, nil
}

// Lit returns the lightpaths that an event lights.
func Lit(event events.Payload) []events.Lightpath {
	_, lit := Relit(event)
	return lit
}

// Holds reports whether a lightpath is among some, in the same place.
func Holds(all []events.Lightpath, lp events.Lightpath) bool {
	return slices.ContainsFunc(all, func(other events.Lightpath) bool { return lp.ID == other.ID && lp.SamePlace(&other) })
}

// Without returns those of some lightpaths that the others do not hold.
func Without(all, others []events.Lightpath) []events.Lightpath {
	return slices.DeleteFunc(slices.Clone(all), func(lp events.Lightpath) bool { return Holds(others, lp) })
}
