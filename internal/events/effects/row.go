package effects

import (
	"slices"

	"flextwin/events"
	"flextwin/internal/events/naming"
)

// Row returns the row of a history that an event answers, if it answers one.
func Row(e events.Event) (events.Row, bool) {
	row := events.Row{Time: e.Time, Actor: e.Actor}
	onLink := func(action string, l events.LinkRef) {
		row.Action, row.Link, row.From, row.To = action, l.Link, l.A, l.B
	}
	onBooking := func(c *events.ChangeBooking) {
		row.Action = events.ActionChange
		row.Request = events.Request{ID: c.ID, Start: c.Start, Deadline: c.Deadline, Duration: c.Duration, Gbps: c.Gbps, Slices: c.Slices}
	}
	switch data := e.Data.(type) {
	case *events.ServiceAdded:
		row.Action, row.Request = events.ActionAdd, data.Request
	case *events.ServiceRefused:
		row.Action, row.Request = events.ActionAdd, data.Request
	case *events.ServiceRemoved:
		if !data.Expired {
			row.Action, row.ID = events.ActionRemove, data.ID
		}
	case *events.ServiceResized:
		row.Action, row.Request = events.ActionResize, events.Request{ID: data.ID, Gbps: data.Gbps, Slices: data.Slices}
	case *events.ResizeRefused:
		row.Action, row.Request = events.ActionResize, events.Request{ID: data.ID, Gbps: data.Gbps, Slices: data.Slices}
	case *events.LinkFailed:
		onLink(events.ActionFail, data.LinkRef)
	case *events.LinkRepaired:
		onLink(events.ActionRepair, data.LinkRef)
	case *events.LinkDegraded:
		onLink(events.ActionDegrade, data.LinkRef)
		row.Degradation = &data.Degradation
	case *events.LinkMended:
		onLink(events.ActionMend, data.LinkRef)
		if data.Part != "" {
			row.Degradation = &data.Degradation
		}
	case *events.ServiceRearranged:
		if was, is := data.OldTerms, data.NewTerms; is != nil && (was.Gbps != is.Gbps || was.Slices != is.Slices || slices.Equal(was.Destinations, is.Destinations)) {
			row.Action, row.Request = events.ActionResize, events.Request{ID: is.ID, Gbps: is.Gbps, Slices: is.Slices}
		}
	case *events.ServiceBooked:
		row.Action, row.Request = events.ActionAdd, data.Request
	case *events.BookingCancelled:
		row.Action, row.ID = events.ActionRemove, data.ID
	case *events.BookingChanged:
		onBooking(&data.ChangeBooking)
	case *events.ChangeRefused:
		onBooking(&data.ChangeBooking)
	case *events.DestinationsChanged:
		row.Action, row.Request = data.Action, events.Request{ID: data.ID, Destinations: data.Destinations}
	case *events.DestinationsRefused:
		row.Action, row.Request = data.Action, events.Request{ID: data.ID, Destinations: data.Destinations}
	case *events.TrafficChanged:
		row.Action, row.Rates = events.ActionTraffic, data.Rates
	case *events.IPConfigured:
		row.Action, row.IP = events.ActionIP, &data.ConfigureIP
	case *events.CommandIgnored:
		switch data.Command {
		case (*events.RemoveService)(nil).CommandType():
			row.Action, row.ID = events.ActionRemove, data.Service
		case (*events.FailLink)(nil).CommandType():
			onLink(events.ActionFail, data.LinkRef)
		case (*events.RepairLink)(nil).CommandType():
			onLink(events.ActionRepair, data.LinkRef)
		}
	}
	// What the IP layer does with its carriers follows from the traffic, and is no input.
	return row, row.Action != "" && (e.Cause == 0 || !naming.IsCarrier(row.ID))
}
