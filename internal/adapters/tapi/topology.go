package tapi

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strconv"

	"flextwin/events"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
	"flextwin/twin"
)

const (
	photonic     = "PHOTONIC_MEDIA"
	mediaChannel = "tapi-photonic-media:PHOTONIC_LAYER_QUALIFIER_MC"
	// microsecondsPerKM is the delay of fibre whose group index is 1.468, as G.652's is at 1550 nm.
	microsecondsPerKM = 4.897
)

// builder turns a state into a context.
type builder struct {
	*state.Reader
	view *twin.View
	// empty has free what is not off limits.
	empty *spectrum.Map
	// endPoints and held are what the lightpaths put on each port.
	endPoints map[port]list
	held      map[port][]spectrum.Slot
}

// newContext returns the whole context: one topology with a node for each site, and one service
// interface point for each node.
func newContext(s *state.Reader) object {
	b := &builder{Reader: s, view: s.View(""), empty: s.Graph.EmptySpectrum(), endPoints: map[port]list{}, held: map[port][]spectrum.Slot{}}
	connectivity := b.connectivity()
	g := s.Graph
	links, linksAt := list{}, map[string][]topology.Link{}
	for i, l := range g.Links {
		links = append(links, b.link(topology.Link(i)))
		linksAt[l.A], linksAt[l.B] = append(linksAt[l.A], topology.Link(i)), append(linksAt[l.B], topology.Link(i))
	}
	nodes, sips := list{}, list{}
	for _, n := range g.Nodes {
		node, sip := b.node(n.Name, linksAt[n.Name])
		nodes, sips = append(nodes, node), append(sips, sip)
	}
	name := cmp.Or(g.Network.Name, "flextwin")
	return with(identity(uuidOf("context"), "CONTEXT_NAME", name), object{
		"service-interface-point": sips,
		connectivityKey:           connectivity,
		topologyKey: object{
			"nw-topology-service": object{"uuid": uuidOf("topology-service"), "topology": list{{"topology-uuid": topologyUUID}}},
			"topology":            list{with(identity(topologyUUID, "TOPOLOGY_NAME", name), object{"layer-protocol-name": []string{photonic}, "node": nodes, "link": links})},
		},
	})
}

func with(o object, more ...object) object {
	for _, m := range more {
		maps.Copy(o, m)
	}
	return o
}

func identity(uuid, kind, name string) object {
	return object{"uuid": uuid, "name": list{{"value-name": kind, "value": name}}}
}

func operational(up bool) object {
	if up {
		return object{"operational-state": "ENABLED", "lifecycle-state": "INSTALLED"}
	}
	return object{"operational-state": "DISABLED", "lifecycle-state": "INSTALLED"}
}

func administered(up bool) object {
	return with(operational(up), object{"administrative-state": "UNLOCKED"})
}

// capacity writes a whole number, in the smaller unit if the larger gives none.
func capacity(value float64, unit, thousandth string) object {
	if value != math.Round(value) {
		value, unit = value*1000, thousandth
	}
	return object{"total-size": object{"value": int64(math.Round(value)), "unit": unit}}
}

func (b *builder) spectralCapacity(slots ...spectrum.Slot) object {
	width := 0
	for _, slot := range slots {
		width += slot.Width
	}
	return capacity(float64(width)*b.Graph.Grid.SliceGHz, "GHz", "MHz")
}

// gaps returns what is free in both directions of a link.
func gaps(m *spectrum.View, l topology.Link) []spectrum.Slot {
	there, back := l.Fibres()
	return slices.Collect(m.Gaps(there, back))
}

func (b *builder) link(l topology.Link) object {
	link := b.Graph.Links[l]
	// The model wants at least one risk, and every link is one to itself.
	risks := list{{"risk-characteristic-name": "link", "risk-identifier-list": []string{link.ID}}}
	if len(link.RiskGroups) > 0 {
		risks = append(risks, object{"risk-characteristic-name": "SRLG", "risk-identifier-list": link.RiskGroups})
	}
	return with(identity(linkUUID(link.ID), "LINK_NAME", link.ID), administered(b.IsUp(l)), object{
		"layer-protocol-name":      []string{photonic},
		"direction":                "BIDIRECTIONAL",
		"node-edge-point":          list{port{link.A, link.ID}.reference(), port{link.B, link.ID}.reference()},
		"total-potential-capacity": b.spectralCapacity(gaps(&b.empty.View, l)...),
		"available-capacity":       b.spectralCapacity(b.available(l)...),
		"cost-characteristic":      list{{"cost-name": "length_km", "cost-value": strconv.FormatFloat(link.KM, 'f', -1, 64)}},
		"latency-characteristic": list{{
			"traffic-property-name": "propagation_delay_us", "fixed-latency-characteristic": strconv.FormatFloat(link.KM*microsecondsPerKM, 'f', 1, 64),
		}},
		"risk-characteristic": risks,
	})
}

func (b *builder) available(l topology.Link) []spectrum.Slot {
	if !b.IsUp(l) {
		return nil
	}
	return gaps(b.Spectrum, l)
}

// node returns a node and its service interface point, which can use what any of its links can.
func (b *builder) node(name string, links []topology.Link) (node, sip object) {
	var ports list
	var supportable, available []spectrum.Slot
	for _, l := range links {
		p, all, free := port{name, b.Graph.Links[l].ID}, gaps(&b.empty.View, l), b.available(l)
		ports = append(ports, b.edgePoint(p, p.link, b.IsUp(l), b.pool(p, all, free)))
		supportable, available = append(supportable, all...), append(available, free...)
	}
	addDrop := port{node: name}
	supportable, available = union(supportable), union(available)
	pool := b.pool(addDrop, supportable, available)
	ports = slices.Insert(ports, 0, with(b.edgePoint(addDrop, "add-drop", true, pool), object{
		"mapped-service-interface-point": list{{"service-interface-point-uuid": sipUUID(name)}},
	}))
	node = with(identity(nodeUUID(name), "NODE_NAME", name), administered(true), object{
		"layer-protocol-name": []string{photonic}, "owned-node-edge-point": ports,
	})
	return node, with(identity(sipUUID(name), "SIP_NAME", name), administered(true), object{
		"layer-protocol-name": photonic, "supported-layer-protocol-qualifier": []string{mediaChannel}, "direction": "BIDIRECTIONAL",
		"total-potential-capacity": b.spectralCapacity(supportable...), "available-capacity": b.spectralCapacity(available...),
		"tapi-photonic-media:media-channel-service-interface-point-spec": pool,
	})
}

func (b *builder) edgePoint(p port, name string, up bool, pool object) object {
	return with(identity(p.uuid(), "NEP_NAME", name), administered(up), object{
		"layer-protocol-name": photonic, "supported-cep-layer-protocol-qualifier": []string{mediaChannel},
		"link-port-direction": "BIDIRECTIONAL", "link-port-role": "SYMMETRIC",
		"tapi-photonic-media:media-channel-node-edge-point-spec": pool,
		"tapi-connectivity:cep-list":                             object{"connection-end-point": append(list{}, b.endPoints[p]...)},
	})
}

func (b *builder) pool(p port, supportable, available []spectrum.Slot) object {
	bands := func(slots []spectrum.Slot) list {
		all := list{}
		for _, slot := range slots {
			all = append(all, band(b.Graph.Grid, slot))
		}
		return all
	}
	slices.SortFunc(b.held[p], bySlices)
	return object{"mc-pool": object{
		"supportable-spectrum": bands(supportable), "available-spectrum": bands(available), "occupied-spectrum": bands(slices.Compact(b.held[p])),
	}}
}

func bySlices(a, b spectrum.Slot) int { return cmp.Or(a.First-b.First, a.Width-b.Width) }

func union(slots []spectrum.Slot) (joined []spectrum.Slot) {
	slices.SortFunc(slots, bySlices)
	for _, slot := range slots {
		if last := len(joined) - 1; last >= 0 && slot.First <= joined[last].End() {
			joined[last].Width = max(joined[last].Width, slot.End()-joined[last].First)
		} else {
			joined = append(joined, slot)
		}
	}
	return joined
}

var granularities = map[float64]string{100: "G_100GHZ", 50: "G_50GHZ", 25: "G_25GHZ", 12.5: "G_12_5GHZ", 6.25: "G_6_25GHZ", 3.125: "G_3_125GHZ"}

// band writes a slot's edges in MHz.
func band(g events.Grid, slot spectrum.Slot) object {
	constraint := object{"grid-type": "FLEX"}
	if step, named := granularities[g.SliceGHz]; named {
		constraint["adjustment-granularity"] = step
	}
	mhz := func(slice int) int64 { return int64(math.Round(g.EdgeTHz(slice) * 1e6)) }
	return object{"lower-frequency": mhz(slot.First), "upper-frequency": mhz(slot.End()), "frequency-constraint": constraint}
}
