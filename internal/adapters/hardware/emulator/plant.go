package emulator

import (
	"maps"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/adapters/hardware"
	"flextwin/internal/twin/qot"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/topology"
)

// plant is the devices and the fibres between them.
type plant struct {
	network  events.Network
	graph    *topology.Graph
	optics   *qot.Model
	nodes    map[string]*node
	links    map[string]*link
	circuits map[string]*circuit // by service
}

type link struct {
	events.Link
	cut bool
	// darkSince is zero while the supervisory channel gets through.
	darkSince time.Time
	// degradedSince is when a part was last degraded or mended.
	degradedSince time.Time
}

func newPlant() plant {
	g := topology.New(events.Network{})
	return plant{graph: g, optics: qot.New(g), circuits: map[string]*circuit{}}
}

// build sets the plant up anew. What stays of it keeps its tables and its faults.
func (p *plant) build(network events.Network) {
	network = network.WithDefaults()
	nodes, links := map[string]*node{}, map[string]*link{}
	for _, named := range network.Links {
		l := &link{Link: named}
		if old := p.links[named.ID]; old != nil {
			l.cut, l.darkSince, l.degradedSince = old.cut, old.darkSince, old.degradedSince
		}
		links[named.ID] = l
		if l.Slices == 0 {
			l.Slices = network.Grid.Slices
		}
	}
	for _, named := range network.Nodes {
		n := p.nodes[named.Name]
		if n == nil {
			n = &node{}
			n.empty()
		}
		n.Node, n.pools, nodes[named.Name] = named, nil, n
		if named.Transponders != nil {
			n.pools = []string{""}
		}
	}
	for _, l := range network.Links {
		if a, b := nodes[l.A], nodes[l.B]; l.Transponders != nil {
			a.pools, b.pools = append(a.pools, l.ID), append(b.pools, l.ID)
		}
	}
	p.network, p.graph, p.nodes, p.links = network, topology.New(network), nodes, links
	p.optics = qot.New(p.graph).With(p.optics.Degraded())
	p.traceAll(time.Now())
}

func (p *plant) findNode(name string) (*node, error) {
	found, err := p.graph.FindNode(name)
	if err != nil {
		return nil, err
	}
	return p.nodes[p.graph.Name(found)], nil
}

func (p *plant) findLink(ref events.LinkRef) (*link, error) {
	found, err := p.graph.FindLink(ref)
	if err != nil {
		return nil, err
	}
	return p.links[p.graph.Links[found].ID], nil
}

func (p *plant) tables(q *hardware.TablesQuery) (*hardware.Tables, error) {
	only := ""
	if q.Node != "" {
		n, err := p.findNode(q.Node)
		if err != nil {
			return nil, err
		}
		only = n.Name
	}
	var gsnrs map[hardware.Entry]float64
	if q.Measure {
		gsnrs = p.gsnrs()
	}
	t := &hardware.Tables{Nodes: []hardware.NodeTable{}, Links: []hardware.LinkTable{}}
	for _, n := range p.network.Nodes {
		if only == "" || only == n.Name {
			t.Nodes = append(t.Nodes, p.table(p.nodes[n.Name], gsnrs))
		}
	}
	for i, l := range p.network.Links {
		if only == "" || only == l.A || only == l.B {
			t.Links = append(t.Links, hardware.LinkTable{
				LinkRef: events.LinkRef{Link: l.ID, A: l.A, B: l.B}, Amplifiers: p.optics.Count(spectrum.Fibre(2*i), events.Amplifier), Cut: p.links[l.ID].cut,
			})
		}
	}
	return t, nil
}

func (p *plant) table(n *node, gsnrs map[hardware.Entry]float64) hardware.NodeTable {
	t := hardware.NodeTable{
		Name: n.Name, Silent: n.isDown(), Transponders: n.Transponders, FailedTransponders: n.failed,
		Entries: []hardware.Entry{}, Receivers: []hardware.Receiver{}, Pools: p.pools(n),
	}
	for _, entries := range slices.Concat(slices.Collect(maps.Values(n.ports)), slices.Collect(maps.Values(n.carriers))) {
		t.Entries = append(t.Entries, entries...)
	}
	// A cross-connect that passes through is listed at two ports.
	slices.SortFunc(t.Entries, hardware.Entry.Compare)
	t.Entries = slices.Compact(t.Entries)
	for _, e := range t.Entries {
		if e.Kind == hardware.Carrier && (e.In != "" || !e.OneWay) {
			r := hardware.Receiver{Lightpath: e.Lightpath, FirstSlice: e.FirstSlice, Lit: p.receives(e)}
			if dB, measured := gsnrs[e]; measured {
				r.GSNRDB = &dB
			}
			t.Receivers = append(t.Receivers, r)
		}
	}
	return t
}
