package domains

import (
	"cmp"
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// DomainView is what one party may see of a network: all borders and inter-domain links, and a domain also
// its own interior. It copies out only what it knows to be fit to show, so a name that the network no
// longer has, or a field that is added elsewhere, stays hidden.
type DomainView struct {
	state *state.Reader
	own   topology.Domain
}

// nobody is the domain of the broker.
const nobody topology.Domain = -1

// ViewOf returns a domain's view of a state, which must not change while it is in use.
func ViewOf(s *state.Reader, domain string) (*DomainView, error) {
	d, err := s.Graph.Partition.Find(domain)
	if err != nil {
		return nil, err
	}
	return &DomainView{s, d}, nil
}

// BrokersView returns the view of one who has no interior.
func BrokersView(s *state.Reader) *DomainView { return &DomainView{s, nobody} }

// Domain returns the name of the one who sees, which is empty for the broker.
func (v *DomainView) Domain() string {
	if v.own == nobody {
		return ""
	}
	return v.state.Graph.Partition.Domains[v.own].Name
}

// Owns reports whether a node is of the view's own domain.
func (v *DomainView) Owns(node string) bool {
	_, own := ownNode(v.state.Graph, v.own, node)
	return own
}

// SeesNode reports whether a node is a border, or of the own domain.
func (v *DomainView) SeesNode(name string) bool {
	g := v.state.Graph
	n, known := g.NodeByName(name)
	return known && (g.Partition.IsBorder(n) || g.Partition.Of(n) == v.own)
}

// Node returns a node's name if it is seen, and otherwise that of its domain in brackets.
func (v *DomainView) Node(name string) string {
	if name == "" || v.SeesNode(name) {
		return name
	}
	return v.redact(name)
}

func (v *DomainView) redact(node string) string {
	g := v.state.Graph
	if n, known := g.NodeByName(node); known {
		return "(" + g.Partition.Domains[g.Partition.Of(n)].Name + ")"
	}
	return "(elsewhere)"
}

// Nodes is Node for each of a list.
func (v *DomainView) Nodes(names []string) (seen []string) {
	for _, name := range names {
		seen = append(seen, v.Node(name))
	}
	return seen
}

// Virtual is Node for the ends of a virtual network's links.
func (v *DomainView) Virtual(n *events.VirtualNetwork) *events.VirtualNetwork {
	if n == nil {
		return nil
	}
	seen := &events.VirtualNetwork{Kind: n.Kind}
	for _, l := range n.Links {
		seen.Links = append(seen.Links, events.VirtualLink{From: v.Node(l.From), To: v.Node(l.To), Gbps: l.Gbps, Slices: l.Slices})
	}
	return seen
}

func (v *DomainView) domainsOf(l topology.Link) (a, b topology.Domain) {
	g := v.state.Graph
	there, _ := l.Fibres()
	from, to := g.Ends(there)
	return g.Partition.Of(from), g.Partition.Of(to)
}

func (v *DomainView) crosses(l topology.Link) bool {
	a, b := v.domainsOf(l)
	return a != b
}

// touches reports whether a link has an end in the own domain. The broker's are those between domains.
func (v *DomainView) touches(l topology.Link) bool {
	a, b := v.domainsOf(l)
	return a == v.own || b == v.own || v.own == nobody && a != b
}

// SeesLink reports whether a link, by its id, lies between domains or in the own.
func (v *DomainView) SeesLink(id string) bool {
	l, known := v.state.Graph.LinkByID(id)
	return known && (v.touches(l) || v.crosses(l))
}

// touchesID reports whether a link, by its id, has an end in the own domain.
func (v *DomainView) touchesID(id string) bool {
	l, known := v.state.Graph.LinkByID(id)
	return known && v.touches(l)
}

// Concerns reports whether a service starts or ends in the own domain, or holds one of its links.
func (v *DomainView) Concerns(svc *state.Service) bool {
	if svc == nil {
		return false
	}
	return v.hasEnd(svc) || slices.ContainsFunc(svc.Lightpaths, func(lp state.Lightpath) bool {
		for _, f := range lp.Route.Forward() {
			if v.touches(topology.LinkOf(f)) {
				return true
			}
		}
		return false
	})
}

// hasEnd goes by the request, as a virtual network's demand has no ends.
func (v *DomainView) hasEnd(svc *state.Service) bool {
	r := v.state.Request(svc)
	return v.Owns(r.From) || v.Owns(r.To)
}

// Network returns what is seen of a network, which may be an earlier one than the state's.
func (v *DomainView) Network(n events.Network) events.Network {
	seen := events.Network{Grid: n.Grid, Modes: n.Modes, Domains: slices.Clone(n.Domains), Equipment: n.Equipment, OffLimits: n.OffLimits}
	for _, node := range n.Nodes {
		switch {
		case v.Owns(node.Name):
			seen.Nodes = append(seen.Nodes, node)
		case v.SeesNode(node.Name):
			seen.Nodes = append(seen.Nodes, events.Node{Name: node.Name, Lat: node.Lat, Lon: node.Lon, Domain: node.Domain})
		}
	}
	for _, l := range n.Links {
		switch {
		case v.Owns(l.A) && v.Owns(l.B):
			seen.Links = append(seen.Links, l)
		case v.SeesLink(l.ID) && v.SeesNode(l.A) && v.SeesNode(l.B):
			seen.Links = append(seen.Links, events.Link{ID: l.ID, A: l.A, B: l.B, KM: l.KM, Slices: l.Slices, Standby: l.Standby, OffLimits: l.OffLimits})
		}
	}
	return seen
}

// FindLink is Graph.FindLink among the links that have an end in the own domain. A hidden link gets
// the same error as one that is not there.
func (v *DomainView) FindLink(find func(*topology.Graph) (topology.Link, error)) (topology.Link, error) {
	if l, err := find(v.state.Graph); err == nil && v.touches(l) {
		return l, nil
	}
	_, err := find(v.graph())
	return 0, cmp.Or[error](err, v.forbidden("the link joins two other domains"))
}

// graph returns what is seen, to word errors from.
func (v *DomainView) graph() *topology.Graph { return topology.New(v.Network(v.state.Graph.Network)) }

// Lightpath returns what is seen of one. Each run of hidden links becomes a single hop, whose id is the
// name of its domain in brackets; a light-tree just lacks them.
func (v *DomainView) Lightpath(lp events.Lightpath) events.Lightpath {
	seen := events.Lightpath{
		ID: lp.ID, KM: lp.KM, FirstSlice: lp.FirstSlice, Slices: lp.Slices, Mode: lp.Mode, Direction: lp.Direction, Gbps: lp.Gbps, Shared: lp.Shared,
	}
	if len(lp.Route) > 0 {
		seen.Route = []string{v.Node(lp.Route[0])}
	}
	for i, id := range lp.LinkIDs {
		from, to := lp.Hop(i)
		switch sees := v.SeesLink(id); {
		case sees && lp.Links != nil:
			seen.Links, seen.LinkIDs = append(seen.Links, [2]string{v.Node(from), v.Node(to)}), append(seen.LinkIDs, id)
		case sees:
			seen.Route, seen.LinkIDs = append(seen.Route, v.Node(to)), append(seen.LinkIDs, id)
		case lp.Links == nil && (i+1 == len(lp.LinkIDs) || v.SeesLink(lp.LinkIDs[i+1])):
			seen.Route, seen.LinkIDs = append(seen.Route, v.Node(to)), append(seen.LinkIDs, v.redact(from))
		}
	}
	if seen.Links != nil {
		seen.Drops = v.Nodes(lp.Drops)
	}
	return seen
}

// Uses reports whether a lightpath holds a link that has an end in the own domain.
func (v *DomainView) Uses(lp events.Lightpath) bool {
	return slices.ContainsFunc(lp.LinkIDs, v.touchesID)
}

// Lightpaths returns what is seen of those that hold a link that is seen. It is never nil.
func (v *DomainView) Lightpaths(all []events.Lightpath) []events.Lightpath {
	seen := []events.Lightpath{}
	for _, lp := range all {
		if slices.ContainsFunc(lp.LinkIDs, v.SeesLink) {
			seen = append(seen, v.Lightpath(lp))
		}
	}
	return seen
}

// Claims returns the converters, whose pools are advertised, and what is claimed at own nodes.
func (v *DomainView) Claims(all []events.Claim) []events.Claim {
	return slices.DeleteFunc(slices.Clone(all), func(c events.Claim) bool { return c.Kind != events.Converter && !v.Owns(c.At) })
}

// Services returns those of some ids whose services concern the own domain now. It is never nil.
func (v *DomainView) Services(ids []string) []string {
	return slices.DeleteFunc(append([]string{}, ids...), func(id string) bool { return !v.Concerns(v.state.Service(id)) })
}
