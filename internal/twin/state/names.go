package state

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"flextwin/events"
	"flextwin/internal/twin/spectrum"
)

// This file translates between the names of events and the numbers of the state.

const generatedPrefix = "svc-"

// NewServiceID returns an id for a request that brought none. A scope above zero goes into it.
func (s *Reader) NewServiceID(scope int64) string {
	suffix := ""
	if scope > 0 {
		suffix = "." + strconv.FormatInt(scope, 10)
	}
	for n := s.Seq + 1; ; n++ {
		if id := generatedPrefix + strconv.FormatInt(n, 10) + suffix; !s.Has(id) {
			return id
		}
	}
}

// isGenerated goes by an id's form, so that it gives the same answer after a history has been
// exported and read again.
func isGenerated(id string) bool {
	digits, ok := strings.CutPrefix(id, generatedPrefix)
	return ok && strings.Trim(digits, ".0123456789") == ""
}

// Demand looks up a request's nodes. That of a multicast leads to its first destination, and that of
// a virtual network has the ends of its first link.
func (s *Reader) Demand(r *events.Request) (Demand, error) {
	d := Demand{Gbps: r.Gbps, Slices: r.Slices, OneWay: r.Direction == events.OneWay}
	ends := func(from, to string) error {
		var errFrom, errTo error
		d.From, errFrom = s.Graph.FindNode(from)
		d.To, errTo = s.Graph.FindNode(to)
		return cmp.Or(errFrom, errTo)
	}
	var err error
	switch {
	case r.Virtual != nil:
		for i, l := range slices.Backward(r.Virtual.Links) {
			if unknown := ends(l.From, l.To); unknown != nil {
				err = events.Invalidf("links[%d]: %v", i, unknown)
			}
		}
	case len(r.Destinations) > 0:
		for _, to := range slices.Backward(r.Destinations) {
			err = cmp.Or(ends(r.From, to), err)
		}
	default:
		err = ends(r.From, r.To)
	}
	return d, err
}

// Request returns a service's terms as a request, without its end and its place.
func (s *Reader) Request(svc *Service) events.Request {
	r := events.Request{
		ID: svc.ID, From: s.Graph.Name(svc.From), To: s.Graph.Name(svc.To),
		Gbps: svc.Gbps, Slices: svc.Slices, Protect: svc.Protected,
	}
	r.SetAttributes(svc.Attributes)
	if t := svc.Terms; t != nil {
		r.Destinations, r.Chain, r.Virtual = t.Destinations, t.Chain, t.Virtual
		if t.Virtual != nil {
			r.From, r.To = "", ""
		} else if len(t.Destinations) > 0 {
			r.To = ""
		}
	}
	if svc.OneWay {
		r.Direction = events.OneWay
	}
	return r
}

// LightpathID returns the id of a service's nth lightpath, counted from 1.
func LightpathID(service string, number int) string { return service + "/" + strconv.Itoa(number) }

// LightpathID returns the id of one of the service's lightpaths, by its index.
func (svc *Service) LightpathID(i int) string { return LightpathID(svc.ID, svc.Lightpaths[i].number) }

// FindLightpath returns the index of the service's lightpath that has an id. Where it has only
// one, the id may be empty.
func (svc *Service) FindLightpath(id string) (int, error) {
	for i := range svc.Lightpaths {
		if id == svc.LightpathID(i) || id == "" && len(svc.Lightpaths) == 1 {
			return i, nil
		}
	}
	switch {
	case id != "":
		return 0, fmt.Errorf("service %q has no lightpath %.250q", svc.ID, id)
	case len(svc.Lightpaths) == 0:
		return 0, fmt.Errorf("service %q has no lightpath", svc.ID)
	}
	return 0, fmt.Errorf("service %q has %d lightpaths; name one by its id", svc.ID, len(svc.Lightpaths))
}

// MoveStep writes the move of a service's lightpath, by its index, as a step of a plan.
func (s *Reader) MoveStep(svc *Service, lightpath int, to Placement) events.Step {
	id := svc.LightpathID(lightpath)
	return events.Step{
		Op: events.OpMove, Service: svc.ID, From: new(s.Describe(id, svc.Leg(lightpath), svc.Lightpaths[lightpath].Placement)),
		Lightpaths: []events.Lightpath{s.Describe(id, svc.Leg(lightpath), to)},
	}
}

// Steps writes moves as steps of a plan. The method may be empty.
func (s *Reader) Steps(moves []Move, method string) []events.Step {
	steps := make([]events.Step, len(moves))
	latest := map[string]*events.Lightpath{}
	for i, m := range moves {
		to := m.Service.Lightpaths[m.Lightpath].Placement
		to.Slot = m.To
		step := s.MoveStep(m.Service, m.Lightpath, to)
		step.Method, step.From = method, cmp.Or(latest[step.From.ID], step.From)
		steps[i], latest[step.From.ID] = step, &step.Lightpaths[0]
	}
	return steps
}

// Describe names a placement.
func (s *Reader) Describe(id string, d *Demand, p Placement) events.Lightpath {
	named := events.Lightpath{
		ID: id, LinkIDs: s.Graph.LinkIDs(p.Route), KM: p.Route.KM(),
		FirstSlice: p.Slot.First, Slices: p.Slot.Width, Gbps: s.Carried(d, p), Shared: d.Shared,
	}
	if p.Route.IsTree() {
		named.Links, named.Drops = s.Graph.TreeNames(p.Route)
	} else {
		named.Route = s.Graph.NodeNames(p.Route)
	}
	if p.Mode != NoMode {
		named.Mode = s.Graph.Modes[p.Mode].Name
	}
	if d.OneWay {
		named.Direction = events.OneWay
	}
	return named
}

// Lightpaths names a service's lightpaths.
func (s *Reader) Lightpaths(svc *Service) []events.Lightpath {
	named := make([]events.Lightpath, len(svc.Lightpaths))
	for i, lp := range svc.Lightpaths {
		named[i] = s.Describe(svc.LightpathID(i), svc.Leg(i), lp.Placement)
	}
	return named
}

// Locate looks up a lightpath's route and mode. It checks none of the rules.
func (s *Reader) Locate(named *events.Lightpath) (Placement, error) {
	p := Placement{Slot: spectrum.Slot{First: named.FirstSlice, Width: named.Slices}, Mode: NoMode}
	var err error
	if named.Links != nil {
		p.Route, err = s.Graph.FindTree(named.Links, named.LinkIDs, named.Drops)
	} else {
		p.Route, err = s.Graph.FindRoute(named.Route, named.LinkIDs)
	}
	if err == nil && named.Mode != "" {
		p.Mode = slices.IndexFunc(s.Graph.Modes, func(m events.Mode) bool { return m.Name == named.Mode })
		if p.Mode < 0 {
			err = events.Invalidf("the network has no mode %.80q", named.Mode)
		}
	}
	return p, err
}

func lightpathNumber(service, id string) (int, error) {
	rest, own := strings.CutPrefix(id, service)
	digits, parted := strings.CutPrefix(rest, "/")
	n, err := strconv.Atoi(digits)
	if !own || !parted || err != nil || digits[0] < '1' { // a sign or a leading zero would give it a second id
		return 0, fmt.Errorf("%.250q is no lightpath of service %q", id, service)
	}
	return n, nil
}
