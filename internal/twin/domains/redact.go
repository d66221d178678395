package domains

import (
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/planners/broker"
)

// Planner is the name in the log of the plans that defragment for the broker.
const Planner = "broker"

// elsewhere stands in for words that may name another domain's interior.
const elsewhere = "the details lie outside this domain"

// Attributes returns those of a service's attributes that a domain may see. One that is not listed here is hidden.
func (*DomainView) Attributes(a events.Attributes) events.Attributes {
	return events.Attributes{Priority: a.Priority, Pinned: a.Pinned}
}

func (v *DomainView) request(r *events.Request) events.Request {
	seen := events.Request{
		ID: r.ID, From: v.Node(r.From), To: v.Node(r.To), Destinations: v.Nodes(r.Destinations), Gbps: r.Gbps, Slices: r.Slices,
		Direction: r.Direction, FirstSlice: r.FirstSlice, Width: r.Width, Protect: r.Protect,
		Duration: r.Duration, Start: r.Start, Deadline: r.Deadline, Chain: r.Chain, Virtual: v.Virtual(r.Virtual),
	}
	seen.SetAttributes(v.Attributes(r.Attributes()))
	if v.isDomestic(r) {
		seen.Route = r.Route
	}
	return seen
}

// isDomestic reports whether all that is tried for a request lies in the own domain.
func (v *DomainView) isDomestic(r *events.Request) bool {
	return v.Owns(r.From) && v.Owns(r.To) && len(r.Chain) == 0 && v.ownsAll(r.Route)
}

func (v *DomainView) ownsAll(nodes []string) bool {
	return !slices.ContainsFunc(nodes, func(node string) bool { return !v.Owns(node) })
}

func (v *DomainView) tried(all []events.Attempt) []events.Attempt {
	return slices.DeleteFunc(slices.Clone(all), func(a events.Attempt) bool { return !v.ownsAll(a.Route) })
}

func notes(all []string, domestic bool) []string {
	return slices.DeleteFunc(slices.Clone(all), func(note string) bool { return !domestic && !broker.Wrote(note) })
}

func detail(text string, domestic bool) string {
	if domestic || broker.Wrote(text) {
		return text
	}
	return elsewhere
}

// isDomesticNow is isDomestic for a service that is still there.
func (v *DomainView) isDomesticNow(id string) bool {
	svc := v.state.Service(id)
	return svc != nil && v.isDomestic(new(v.state.Request(svc)))
}

func (v *DomainView) arrangement(a events.Arrangement) events.Arrangement {
	return events.Arrangement{Lightpaths: v.Lightpaths(a.Lightpaths), Shape: a.Shape, Claims: v.Claims(a.Claims)}
}

func (v *DomainView) usesAny(lightpaths ...events.Lightpath) bool {
	return slices.ContainsFunc(lightpaths, v.Uses)
}

// Event returns what is seen of an event, and whether it concerns the own domain. It is nil for one of a
// type that is not known to be fit to show. about is a service that the reader may know of, or empty.
func (v *DomainView) Event(event events.Payload, about string) (seen events.Payload, concerns bool) {
	switch e := event.(type) {
	case *events.TopologyImported:
		return &events.TopologyImported{Network: v.Network(e.Network)}, true
	case *events.PolicySet, *events.ClockAdvanced:
		return e, true
	case *events.ServiceAdded:
		return &events.ServiceAdded{
			Request: v.request(&e.Request), Lightpaths: v.Lightpaths(e.Lightpaths), Shape: e.Shape, Claims: v.Claims(e.Claims),
			Tried: v.tried(e.Tried), Notes: notes(e.Notes, v.isDomestic(&e.Request)),
		}, v.usesAny(e.Lightpaths...)
	case *events.ServiceRefused:
		domestic := v.isDomestic(&e.Request)
		return &events.ServiceRefused{
			Request: v.request(&e.Request), Reason: e.Reason, Tried: v.tried(e.Tried), Detail: detail(e.Detail, domestic), Notes: notes(e.Notes, domestic),
		}, v.Owns(e.From) || v.Owns(e.To)
	case *events.ServiceRemoved:
		return &events.ServiceRemoved{ID: e.ID, Lightpaths: v.Lightpaths(e.Lightpaths), Expired: e.Expired}, v.usesAny(e.Lightpaths...)
	case *events.ServiceResized:
		return &events.ServiceResized{ResizeService: e.ResizeService}, v.Concerns(v.state.Service(e.ID))
	case *events.ResizeRefused:
		return &events.ResizeRefused{ResizeService: e.ResizeService, Reason: e.Reason, Detail: detail(e.Detail, v.isDomesticNow(e.ID))},
			v.Concerns(v.state.Service(e.ID))
	case *events.ServiceRearranged:
		rearranged := &events.ServiceRearranged{Service: e.Service, From: v.arrangement(e.From), To: v.arrangement(e.To), Notes: notes(e.Notes, false)}
		if e.NewTerms != nil && e.OldTerms != nil {
			rearranged.OldTerms, rearranged.NewTerms = new(v.request(e.OldTerms)), new(v.request(e.NewTerms))
		}
		return rearranged, v.usesAny(e.From.Lightpaths...) || v.usesAny(e.To.Lightpaths...)
	case *events.LightpathMoved:
		return &events.LightpathMoved{Service: e.Service, From: v.Lightpath(e.From), To: v.Lightpath(e.To), Method: e.Method}, v.usesAny(e.From, e.To)
	case *events.LightpathReleased:
		return &events.LightpathReleased{Service: e.Service, Lightpath: v.Lightpath(e.Lightpath)}, v.Uses(e.Lightpath)
	case *events.LightpathLit:
		return &events.LightpathLit{Service: e.Service, Lightpath: v.Lightpath(e.Lightpath)}, v.Uses(e.Lightpath)
	case *events.ServiceBooked:
		return &events.ServiceBooked{Request: v.request(&e.Request), Booking: v.booking(e.Booking)}, v.Uses(e.Booking.Lightpath)
	case *events.ServiceStarted:
		started := &events.ServiceStarted{ID: e.ID, Booking: v.booking(e.Booking), Dark: e.Dark, Late: e.Late, Overdue: e.Overdue}
		if e.Unlit != "" {
			started.Unlit = elsewhere
		}
		return started, v.Uses(e.Booking.Lightpath)
	case *events.BookingCancelled:
		return &events.BookingCancelled{ID: e.ID, Booking: v.booking(e.Booking)}, v.Uses(e.Booking.Lightpath)
	case *events.BookingsMoved:
		moves := v.bookingMoves(e.Moves)
		if moves == nil {
			return nil, false
		}
		return &events.BookingsMoved{Moves: moves}, true
	case *events.LinkFailed:
		return &events.LinkFailed{LinkChange: v.linkChange(&e.LinkChange, about)}, v.SeesLink(e.Link)
	case *events.LinkRepaired:
		return &events.LinkRepaired{LinkChange: v.linkChange(&e.LinkChange, about)}, v.SeesLink(e.Link)
	case *events.PlanStarted:
		started := v.plan(e, about)
		return started, len(started.Unserved) > 0 || started.For != ""
	}
	return nil, false
}

func (v *DomainView) booking(b events.Booking) events.Booking {
	return events.Booking{Lightpath: v.Lightpath(b.Lightpath), Start: b.Start, End: b.End, Postponed: b.Postponed}
}

func (v *DomainView) bookingMoves(all []events.BookingMove) (seen []events.BookingMove) {
	for _, m := range all {
		if v.usesAny(m.From.Lightpath, m.To.Lightpath) {
			seen = append(seen, events.BookingMove{Service: m.Service, From: v.booking(m.From), To: v.booking(m.To)})
		}
	}
	return seen
}

func (v *DomainView) linkChange(c *events.LinkChange, about string) events.LinkChange {
	seen := events.LinkChange{LinkRef: events.LinkRef{Link: v.redact(c.A)}, ObservedAt: c.ObservedAt}
	if v.SeesLink(c.Link) {
		seen.LinkRef = events.LinkRef{Link: c.Link, A: v.Node(c.A), B: v.Node(c.B)}
	}
	known := func(ids []string) []string {
		return slices.DeleteFunc(append([]string{}, ids...), func(id string) bool { return !v.touchesID(c.Link) && id != about })
	}
	seen.Services, seen.Switched, seen.Impaired = known(c.Services), known(c.Switched), known(c.Impaired)
	return seen
}

func (v *DomainView) plan(e *events.PlanStarted, about string) *events.PlanStarted {
	known := func(id string) bool { return id == about || v.Concerns(v.state.Service(id)) }
	seen := &events.PlanStarted{Planner: e.Planner, Seen: e.Seen, Proposal: e.Proposal}
	if known(e.For) {
		seen.For = e.For
	}
	for _, u := range e.Unserved {
		if known(u.Service) {
			domestic := v.isDomesticNow(u.Service) || u.Reason == events.ReasonPinned && u.Detail == ""
			seen.Unserved = append(seen.Unserved, events.Unserved{Service: u.Service, Reason: u.Reason, Tried: v.tried(u.Tried), Detail: detail(u.Detail, domestic)})
		}
	}
	return seen
}
