package domains

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"strconv"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// Interior is all that a controller of its own process needs of the twin, and nothing of another
// domain but its borders.
type Interior struct {
	// Version changes with any of the rest, which is absent for one who has this version already.
	Version string `json:"version"`
	// Network gives as its domain's converters those that are free.
	Network   *events.Network                 `json:"network,omitempty"`
	Policy    events.Settings                 `json:"policy,omitempty"`
	DownLinks []string                        `json:"down_links,omitempty"`
	Degraded  map[string][]events.Degradation `json:"degraded,omitempty"`
	Holds     []Hold                          `json:"holds,omitempty"`
}

// Hold is a slot that is held on some of a domain's links.
type Hold struct {
	// Lightpath is the id of one that the domain may move, and empty for any other.
	Lightpath string   `json:"lightpath,omitempty"`
	Route     []string `json:"route"`
	LinkIDs   []string `json:"link_ids"`
	First     int      `json:"first_slice"`
	Width     int      `json:"slices"`
	OneWay    bool     `json:"one_way,omitempty"`
}

// Interior returns a domain's as of the negotiation that is under way, to one who has some version of it.
func (c *Coordinator) Interior(domain, version string) (in *Interior, err error) {
	err = c.AccessFor(domain).Read(func(s *state.Reader) error {
		if in = c.interiors[domain]; in != nil {
			return nil
		}
		view, err := ViewOf(s.Until(time.Time{}), domain) // what it moves must keep off every booking
		if err != nil {
			return err
		}
		if c.interiors == nil {
			c.interiors = map[string]*Interior{}
		}
		in, err = view.interior()
		c.interiors[domain] = in
		return err
	})
	if err == nil && in.Version == version {
		return &Interior{Version: version}, nil
	}
	return in, err
}

func (v *DomainView) interior() (*Interior, error) {
	s, network := v.state, v.Network(v.state.Graph.Network)
	in := &Interior{Network: &network, Policy: s.Policy.Settings(), Degraded: map[string][]events.Degradation{}}
	for i := range network.Nodes {
		network.Nodes[i].Transponders = nil // the holds would take them wherever they end
	}
	own := s.Graph.Partition.Domains[v.own]
	_, free := s.Stock(events.Converter, own.Name, "")
	own.Converters = &free
	network.Domains = []events.Domain{own}
	for _, l := range s.Graph.Partition.Links(v.own) {
		id := s.Graph.Links[l].ID
		if !s.IsUp(l) {
			in.DownLinks = append(in.DownLinks, id)
		}
		if degradations := s.Optics.Degradations(l); len(degradations) > 0 && !v.crosses(l) {
			in.Degraded[id] = degradations
		}
	}
	in.Holds = v.holds()
	encoded, err := json.Marshal(in)
	sum := sha256.Sum256(encoded)
	in.Version = hex.EncodeToString(sum[:12])
	return in, err
}

// holds lists the lightpaths that the domain may move, and then, fibre by fibre, all else that is not free.
func (v *DomainView) holds() (holds []Hold) {
	g, rest := v.state.Graph, v.state.Spectrum.Clone()
	hold := func(id string, route *topology.Route, slot spectrum.Slot, oneWay bool) {
		holds = append(holds, Hold{id, g.NodeNames(route), g.LinkIDs(route), slot.First, slot.Width, oneWay})
	}
	onOwnLinks := func(yield func(*state.Service, int) bool) {
		for _, l := range g.Partition.Links(v.own) {
			for svc, i := range v.state.OnLink(l) {
				if !svc.Pinned && !svc.IsTied() && !yield(svc, i) {
					return
				}
			}
		}
	}
	for _, svc := range state.ServicesOf(onOwnLinks) {
		for i, lp := range svc.Lightpaths {
			if lp.Lit && !lp.Route.IsTree() && isInside(g, v.own, lp.Route) && !v.state.Spectrum.IsReserved(lp.Route.Fibres(svc.OneWay), lp.Slot) {
				hold(svc.LightpathID(i), lp.Route, lp.Slot, svc.OneWay)
				rest.Release(lp.Route.Fibres(svc.OneWay), lp.Slot)
			}
		}
	}
	usable := g.EmptySpectrum()
	for _, l := range g.Partition.Links(v.own) {
		there, back := l.Fibres()
		for _, f := range [...]spectrum.Fibre{there, back} {
			for slot := range usable.Free(f).Without(rest.Free(f)).Gaps() {
				hold("", g.RouteOver([]spectrum.Fibre{f}), slot, true)
			}
		}
	}
	return holds
}

// Twin is the coordinator as a controller of its own process reaches it.
type Twin interface {
	Interior(version string) (*Interior, error)
	Deposit(*Deposit) (key string, err error)
}

// Replica is the TwinAccess of a controller of its own process: a state that has only its domain's interior,
// with each hold as a service.
type Replica struct {
	Twin
	version string
	state   *state.Reader
}

// Read implements TwinAccess.
func (r *Replica) Read(fn func(*state.Reader) error) error {
	in, err := r.Interior(r.version)
	if err != nil {
		return err
	}
	if in.Network != nil {
		s, err := state.Restore(in.snapshot())
		if err != nil {
			return err
		}
		r.state, r.version = s.Reader, in.Version
	}
	if r.state == nil {
		return errors.New("the twin has sent no network")
	}
	return fn(r.state)
}

func (in *Interior) snapshot() *state.Snapshot {
	snap := &state.Snapshot{Network: *in.Network, Policy: in.Policy, DownLinks: in.DownLinks, Degraded: in.Degraded}
	for i, h := range in.Holds {
		r := events.Request{ID: h.Lightpath, From: h.Route[0], To: h.Route[len(h.Route)-1], Slices: h.Width}
		if r.ID == "" {
			r.ID, r.Pinned = strconv.Itoa(i), true // no lightpath's id is a mere number
		}
		if h.OneWay {
			r.Direction = events.OneWay
		}
		snap.Services = append(snap.Services, state.Held{Request: r, Lightpaths: []events.Lightpath{
			{ID: state.LightpathID(r.ID, 1), Route: h.Route, LinkIDs: h.LinkIDs, FirstSlice: h.First, Slices: h.Width},
		}})
	}
	return snap
}
