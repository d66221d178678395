package projections

import (
	"bytes"
	"encoding/json"
	"fmt"
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/domains"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
	"flextwin/projections/audit"
	"flextwin/twin"
)

// DomainView is a state as one party sees it: everyone's operator, one domain, or the broker.
type DomainView struct {
	twin.View
	// Domain is the one whose view it is, if any.
	Domain  string          `json:"domain,omitempty"`
	Domains []DomainSummary `json:"domains,omitzero"`
	// AbstractLinks stand in for the interiors that are not seen.
	AbstractLinks []AbstractLink `json:"abstract_links,omitzero"`
}

// DomainSummary is what a domain advertises beside its links.
type DomainSummary struct {
	Name           string   `json:"name"`
	Capabilities   []string `json:"capabilities"`
	Borders        []string `json:"borders"`
	Converters     int      `json:"converters"`
	ConvertersFree int      `json:"converters_free"`
}

// AbstractLink is a route between two borders of a domain, without its nodes.
type AbstractLink struct {
	ID     string  `json:"id"`
	Domain string  `json:"domain"`
	A      string  `json:"a"`
	B      string  `json:"b"`
	KM     float64 `json:"km"`
	// FreeSlices counts those that are free in both directions, and Free lists their runs, each as its
	// first slice and its width.
	FreeSlices int      `json:"free_slices"`
	Free       [][2]int `json:"free"`
}

// WholeView adds to a state's view what its domains advertise of themselves.
func WholeView(s *state.Reader, whole *twin.View) *DomainView {
	v := &DomainView{View: *whole}
	if s.Graph.Partition.IsDivided() || len(s.Graph.Domains) > 0 {
		v.Domains = summarize(s)
	}
	return v
}

func summarize(s *state.Reader) []DomainSummary {
	g, all := s.Graph, []DomainSummary{}
	for i, d := range g.Partition.Domains {
		summary := DomainSummary{Name: d.Name, Capabilities: append([]string{}, d.Capabilities...), Borders: []string{}}
		summary.Converters, summary.ConvertersFree = s.Stock(events.Converter, d.Name, "")
		for _, border := range g.Partition.Borders(topology.Domain(i)) {
			summary.Borders = append(summary.Borders, g.Name(border))
		}
		all = append(all, summary)
	}
	return all
}

// SeenView returns what a DomainView shows of a state's view. It has no hash, which covers the whole network.
func SeenView(view *domains.DomainView, s *state.Reader, whole *twin.View) *DomainView {
	v := &DomainView{Domain: view.Domain(), Domains: []DomainSummary{}, AbstractLinks: []AbstractLink{}, View: twin.View{
		Branch: whole.Branch, Seq: whole.Seq, Time: whole.Time, Grid: whole.Grid, Modes: whole.Modes, Reach: whole.Reach,
		Nodes: append([]events.Node{}, view.Network(s.Graph.Network).Nodes...),
		Links: []twin.LinkView{}, Services: []twin.ServiceView{}, Lightpaths: []twin.LightpathView{}, Proposals: []twin.Proposal{},
	}}
	if s.Graph.Partition.IsDivided() || v.Domain != "" {
		v.Domains = summarize(s)
	}
	for i, d := range v.Domains {
		if d.Name != v.Domain {
			v.AbstractLinks = append(v.AbstractLinks, abstractLinks(s, topology.Domain(i), d.Name)...)
		}
	}
	for _, l := range whole.Links {
		switch {
		case view.Owns(l.A) && view.Owns(l.B):
			v.Links = append(v.Links, l)
		case view.SeesLink(l.ID):
			v.Links = append(v.Links, twin.LinkView{ID: l.ID, A: l.A, B: l.B, KM: l.KM, Slices: l.Slices, Up: l.Up, UsedSlices: l.UsedSlices, Standby: l.Standby})
		}
	}
	v.addServices(view, whole)
	return v
}

func abstractLinks(s *state.Reader, d topology.Domain, name string) (links []AbstractLink) {
	for _, l := range domains.Advert(s, d).Links {
		if free := l.Free.And(l.FreeBack); l.ID == "" {
			links = append(links, AbstractLink{fmt.Sprintf("%s~%s.%d", l.A, l.B, l.Choice+1), name, l.A, l.B, l.KM, free.Count(), free.Runs()})
		}
	}
	return links
}

// addServices adds those that start or end in the domain, or hold any of its links.
func (v *DomainView) addServices(view *domains.DomainView, whole *twin.View) {
	seen := map[string]bool{}
	for _, lp := range whole.Lightpaths {
		seen[lp.Service] = seen[lp.Service] || view.Uses(lp.Lightpath)
	}
	for _, svc := range whole.Services {
		if seen[svc.ID] || view.Owns(svc.From) || view.Owns(svc.To) {
			shown := twin.ServiceView{
				ID: svc.ID, From: view.Node(svc.From), To: view.Node(svc.To), Destinations: view.Nodes(svc.Destinations),
				Gbps: svc.Gbps, ServedGbps: svc.ServedGbps, Slices: svc.Slices, Status: svc.Status, Direction: svc.Direction,
				Protect: svc.Protect, Start: svc.Start, End: svc.End, Deadline: svc.Deadline,
				Chain: svc.Chain, Virtual: view.Virtual(svc.Virtual), Shape: svc.Shape, Claims: view.Claims(svc.Claims),
			}
			shown.SetAttributes(view.Attributes(svc.Attributes()))
			v.Services = append(v.Services, shown)
		}
	}
	for _, lp := range whole.Lightpaths {
		if seen[lp.Service] && slices.ContainsFunc(lp.LinkIDs, view.SeesLink) {
			v.Lightpaths = append(v.Lightpaths, twin.LightpathView{
				Lightpath: view.Lightpath(lp.Lightpath), Service: lp.Service, Gbps: lp.Gbps, Status: lp.Status, Role: lp.Role,
				Start: lp.Start, End: lp.End, Signal: lp.Signal,
			})
		}
	}
}

// SeenRecord returns what a DomainView shows of a record, and whether it concerns the domain. Its Data is nil
// if it is of a type that is not shown. about is a service that the reader may know of, or empty. The hash
// is left out, as it covers what is hidden, and so are the ids that others have chosen.
func SeenRecord(view *domains.DomainView, r events.Record, about string) (seen events.Record, concerns bool) {
	seen = events.Record{
		Branch: r.Branch, Seq: r.Seq, Type: r.Type, Version: r.Version, Time: r.Time, RecordedAt: r.RecordedAt, Actor: r.Actor, Cause: r.Cause,
	}
	e, err := r.Event()
	if err != nil {
		return seen, false
	}
	data, concerns := view.Event(e.Data, about)
	if data != nil {
		seen.Data, err = json.Marshal(data)
	}
	return seen, concerns && err == nil
}

// TellSeen is Tell for a DomainView. It returns nil if the service has never concerned the domain.
func TellSeen(view *domains.DomainView, past Past) (*audit.Story, error) {
	var told []events.Record
	known := false
	for _, r := range past.Records {
		seen, concerns := SeenRecord(view, r, past.Service)
		switch r.Type {
		case (*events.ServiceAdded)(nil).EventType(), (*events.ServiceRefused)(nil).EventType(), (*events.ServiceBooked)(nil).EventType():
			known = concerns // an id can be used again, by a service that has nothing to do with the domain
		case (*events.ServiceRearranged)(nil).EventType(), (*events.LightpathMoved)(nil).EventType():
			known = known || concerns
		}
		if known && seen.Data != nil {
			told = append(told, seen)
		}
	}
	if told == nil {
		return nil, nil
	}
	return Tell(Past{past.Service, told, func(seq int64) (events.Event, error) {
		e, err := past.Look(seq)
		if e.Data, _ = view.Event(e.Data, past.Service); e.Data == nil {
			e.Data = unseen{}
		}
		return e, err
	}, past.Periods})
}

// unseen stands in for a cause that is not shown.
type unseen struct{}

func (unseen) EventType() string { return "something that this domain does not see" }

// Names reports whether a record's data has a service's id as one of its values.
func Names(r events.Record, service string) bool {
	quoted, err := json.Marshal(service)
	return err == nil && bytes.Contains(r.Data, quoted)
}
