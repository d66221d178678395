package projections

import (
	"iter"
	"maps"
	"slices"

	"flextwin/events"
	"flextwin/internal/events/effects"
)

// The values of ServiceRow.Change.
const (
	Added    = "added"
	Refused  = "refused"
	Removed  = "removed"
	Expired  = "expired"
	Ignored  = "ignored"
	WentDown = "down"
	CameUp   = "up"
	Moved    = "moved"
	Unserved = "unserved"
	Switched = "switched"
	Faulted  = "faulted"
	// Carried is the end of a plan that left the service dark for a while, or that failed.
	Carried = "carried"
	Resized = "resized"
	// Degraded and Mended are of a link that it crosses.
	Degraded   = "degraded"
	Mended     = "mended"
	OutOfReach = "out-of-reach"
	// Impaired is the loss or return of a part of its light, and Noted anything else that concerns it.
	Impaired = "impaired"
	Noted    = "noted"
	// Booked is a request for later that was accepted. Its start is an Added.
	Booked = "booked"
	// Overdue goes before the start of a booking that came after its booked time had begun.
	Overdue = "overdue"
	// Kept is a resize that was refused.
	Kept = "kept"
)

// ServiceRow is one step in a service's history.
type ServiceRow struct {
	Service string
	Change  string
	// Gbps is the rate asked for, where the row is a request.
	Gbps float64
	// Reason is why a request or a restoration found no place.
	Reason events.Reason
	// Link is the one that failed or was repaired, or a refusal's bottleneck.
	Link string
}

// ServiceRows appends a row for each service that an event concerns.
func ServiceRows(rows []ServiceRow, event events.Payload) []ServiceRow {
	note := func(id string) { rows = append(rows, ServiceRow{Service: id, Change: Noted}) }
	noteMoves := func(moves []events.BookingMove) {
		for _, m := range moves {
			note(m.Service)
		}
	}
	switched := func(change string, c *events.LinkChange) {
		for _, id := range c.Services {
			rows = append(rows, ServiceRow{Service: id, Change: change, Link: c.Link})
		}
		for _, id := range c.Impaired {
			rows = append(rows, ServiceRow{Service: id, Change: Impaired, Link: c.Link})
		}
		for _, id := range c.Switched {
			rows = append(rows, ServiceRow{Service: id, Change: Switched, Link: c.Link})
		}
	}
	switch e := event.(type) {
	case *events.ServiceAdded:
		rows = append(rows, ServiceRow{Service: e.ID, Change: Added, Gbps: e.TotalGbps()})
	case *events.ServiceBooked:
		rows = append(rows, ServiceRow{Service: e.ID, Change: Booked, Gbps: e.Gbps})
	case *events.ServiceStarted:
		if e.Overdue > 0 {
			rows = append(rows, ServiceRow{Service: e.ID, Change: Overdue})
		}
		row := ServiceRow{Service: e.ID, Change: Added, Gbps: e.Booking.Lightpath.Gbps}
		if e.Dark || e.Missed || e.Unlit != "" {
			row.Change = WentDown
		}
		rows = append(rows, row)
	case *events.BookingCancelled:
		rows = append(rows, ServiceRow{Service: e.ID, Change: Removed})
	case *events.ChangeRefused:
		if e.Reason != events.ReasonNotFound {
			rows = append(rows, ServiceRow{Service: e.ID, Change: Kept, Reason: e.Reason})
		}
	case *events.ServiceRefused:
		rows = append(rows, ServiceRow{Service: e.ID, Change: Refused, Gbps: e.TotalGbps(), Reason: e.Reason, Link: bottleneck(e)})
	case *events.ServiceRemoved:
		change := Removed
		if e.Expired {
			change = Expired
		}
		rows = append(rows, ServiceRow{Service: e.ID, Change: change})
	case *events.ServiceResized:
		rows = append(rows, ServiceRow{Service: e.ID, Change: Resized, Gbps: e.Gbps})
	case *events.ResizeRefused:
		// The last row of a service that is not there must go on saying how it ended.
		if e.Reason != events.ReasonNotFound {
			rows = append(rows, ServiceRow{Service: e.ID, Change: Kept, Gbps: e.Gbps, Reason: e.Reason})
		}
	case *events.CommandIgnored:
		if e.Service != "" {
			rows = append(rows, ServiceRow{Service: e.Service, Change: Ignored})
		}
	case *events.LinkFailed:
		switched(WentDown, &e.LinkChange)
	case *events.LinkRepaired:
		switched(CameUp, &e.LinkChange)
	case *events.LinkDegraded, *events.LinkMended:
		for _, m := range effects.Quality(e).Margins {
			rows = append(rows, ServiceRow{Service: m.Service, Change: qualityChange(e), Link: effects.Quality(e).Link})
		}
	case *events.PlannerTriggered:
		for _, id := range e.Services {
			rows = append(rows, ServiceRow{Service: id, Change: OutOfReach})
		}
	case *events.PlanStarted:
		for _, u := range e.Unserved {
			rows = append(rows, ServiceRow{Service: u.Service, Change: Unserved, Reason: u.Reason})
		}
	case *events.PlanProposed:
		for _, id := range slices.Compact(slices.Sorted(servicesOf(e.Steps))) {
			rows = append(rows, ServiceRow{Service: id, Change: Proposed})
		}
	case *events.PlanCompleted:
		for _, id := range slices.Sorted(maps.Keys(e.DarkMS)) {
			if e.DarkMS[id] > 0 || e.Outcome != events.Done {
				rows = append(rows, ServiceRow{Service: id, Change: Carried})
			}
		}
	case *events.HardwareFaulted:
		if e.GaveUp && e.Service != "" {
			rows = append(rows, ServiceRow{Service: e.Service, Change: Faulted})
		}
	case *events.LightpathMoved:
		rows = append(rows, ServiceRow{Service: e.Service, Change: Moved})
	case *events.LightpathReleased:
		rows = append(rows, ServiceRow{Service: e.Service, Change: WentDown})
	case *events.LightpathLit:
		rows = append(rows, ServiceRow{Service: e.Service, Change: Moved})
	case *events.ServiceRearranged:
		rows = append(rows, ServiceRow{Service: e.Service, Change: Moved})
	case *events.BookingsMoved:
		noteMoves(e.Moves)
	case *events.BookingChanged:
		noteMoves(e.Moves)
		note(e.ID)
	case *events.DestinationsChanged:
		note(e.ID)
	case *events.DestinationsRefused:
		note(e.ID)
	case *events.IPChanged:
		if e.Carrier != nil {
			note(e.Carrier.Service)
		}
	case *events.TransponderSwitched:
		if e.Service != "" {
			note(e.Service)
		}
	}
	return rows
}

func qualityChange(e events.Payload) string {
	if effects.Quality(e).DB > 0 {
		return Degraded
	}
	return Mended
}

func servicesOf(steps []events.Step) iter.Seq[string] {
	return func(yield func(string) bool) {
		for _, step := range steps {
			if step.Service != "" && !yield(step.Service) {
				return
			}
		}
	}
}

// bottleneck returns the id of the link that stood most in the way of the best route in reach.
func bottleneck(e *events.ServiceRefused) string {
	for _, a := range e.Tried {
		if a.Bottleneck != "" {
			return a.Bottleneck
		}
	}
	return ""
}
