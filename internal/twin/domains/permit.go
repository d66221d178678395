package domains

import (
	"fmt"
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/topology"
)

func (v *DomainView) forbidden(format string, args ...any) error {
	return events.Refusedf(events.ReasonForbidden, "this token is bound to domain %s, and %s", v.Domain(), fmt.Sprintf(format, args...))
}

// Permit returns nil if the own domain may give a command. The command can then fail only for what the
// domain may hear of, or by a refusal that Result words.
func (v *DomainView) Permit(command events.Command) error {
	link := func(ref events.LinkRef) error {
		_, err := v.FindLink(func(g *topology.Graph) (topology.Link, error) { return g.FindLink(ref) })
		return err
	}
	switch c := command.(type) {
	case *events.AddService:
		return v.permitRequest(&c.Request)
	case *events.RemoveService:
		if b := v.state.Booking(c.ID); b != nil && (v.Owns(b.Request.From) || v.Owns(b.Request.To)) {
			return nil
		}
		return v.permitChange(c.ID)
	case *events.ResizeService:
		if err := v.permitChange(c.ID); err != nil || !v.state.Service(c.ID).Protected || v.isDomesticNow(c.ID) {
			return err
		}
		return v.forbidden("may resize a protected service only inside it")
	case *events.FailLink:
		return link(c.LinkRef)
	case *events.RepairLink:
		return link(c.LinkRef)
	}
	return v.forbidden("%s reaches beyond it", command.CommandType())
}

func (v *DomainView) permitRequest(r *events.Request) error {
	if r.Virtual != nil || len(r.Destinations)+len(r.Chain) > 0 {
		return v.forbidden("may ask only for a service between two nodes")
	}
	far := ""
	switch {
	case v.Owns(r.From) && !v.Owns(r.To):
		far = r.To
	case v.Owns(r.To) && !v.Owns(r.From):
		far = r.From
	}
	// The far end is the one name of another's interior that a domain may give, as its customer knows it.
	for _, name := range slices.Concat([]string{r.From, r.To}, r.Route) {
		if _, known := v.state.Graph.NodeByName(name); !v.SeesNode(name) && (name != far || !known) {
			_, err := v.graph().FindNode(name)
			return err
		}
	}
	switch {
	case !v.Owns(r.From) && !v.Owns(r.To):
		return v.forbidden("neither end of the service is in it")
	case !v.isDomestic(r) && (r.Protect || len(r.Route) > 0 || r.IsBooking()):
		return v.forbidden("may ask for protection, a route or a booking only inside it")
	}
	return nil
}

func (v *DomainView) permitChange(id string) error {
	switch svc := v.state.Service(id); {
	case !v.Concerns(svc):
		return events.NotFoundf("there is no service %q", id)
	case !v.hasEnd(svc) || svc.Terms != nil:
		return v.forbidden("service %q is not one between two nodes of which one is in it", id)
	}
	return nil
}

// Result returns what is seen of the reply to a command that was permitted.
func (v *DomainView) Result(command events.Command, result any) any {
	switch r := result.(type) {
	case *events.Problem:
		domestic := false
		switch c := command.(type) {
		case *events.AddService:
			domestic = v.isDomestic(&c.Request)
		case *events.ResizeService:
			domestic = v.isDomesticNow(c.ID)
		}
		return &events.Problem{Status: r.Status, Reason: r.Reason, Detail: detail(r.Detail, domestic), Seq: r.Seq}
	case *events.ServiceResult:
		seen := &events.ServiceResult{
			Ack: r.Ack, ID: r.ID, ServiceStatus: r.ServiceStatus, Lightpaths: v.Lightpaths(r.Lightpaths), Start: r.Start, End: r.End,
			Shape: r.Shape, Claims: v.Claims(r.Claims), Plan: r.Plan,
		}
		if v.isDomesticNow(r.ID) {
			seen.Moved = r.Moved
		}
		return seen
	case *events.LinkResult:
		return &events.LinkResult{
			Ack: r.Ack, LinkRef: r.LinkRef, Affected: r.Affected, Switched: r.Switched, Impaired: r.Impaired, Down: []string{}, Squeezed: []string{},
		}
	}
	return events.OK(v.state.Seq)
}

// Aftermath returns what is seen of the fields that are added to a reply once its command has settled.
func (v *DomainView) Aftermath(fields map[string]any) map[string]any {
	seen := map[string]any{}
	for name, value := range fields {
		switch ids, _ := value.([]string); name {
		case "status", "reason", "service_status", "unsettled", "start", "end":
			seen[name] = value
		case "down", "squeezed":
			seen[name] = v.Services(ids)
		case "lightpaths":
			lightpaths, _ := value.([]events.Lightpath)
			seen[name] = v.Lightpaths(lightpaths)
		case "detail", "fault":
			seen[name] = "a device failed"
		}
	}
	return seen
}
