package emulator

import (
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/adapters/hardware"
	"flextwin/internal/twin/qot"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/topology"
)

// gsnrs returns what each receiver that has light measures, in 0.1 nm. The devices go by their own
// fibres and amplifiers, and by the light that their tables really let through.
func (p *plant) gsnrs() map[hardware.Entry]float64 {
	slotOf := func(e hardware.Entry) spectrum.Slot { return spectrum.Slot{First: e.FirstSlice, Width: e.Slices} }
	routes, lit := map[hardware.Entry]*topology.Route{}, p.graph.EmptySpectrum()
	for _, n := range p.nodes {
		for _, carriers := range n.carriers {
			for _, e := range carriers {
				route := p.routeTo(e)
				if route == nil {
					continue
				}
				routes[e] = route
				// Fibre by fibre, because a light-tree's branches share some.
				for fibre := range slices.Chunk(route.Forward(), 1) {
					if lit.IsFree(fibre, slotOf(e)) {
						lit.Take(fibre, slotOf(e))
					}
				}
			}
		}
	}
	measured := make(map[hardware.Entry]float64, len(routes))
	for e, route := range routes {
		measured[e] = qot.Round(qot.InTenthNM(p.optics.LitSNR(route, true, slotOf(e), &lit.View, qot.Light{}), p.graph.Grid, e.Slices))
	}
	return measured
}

// routeTo returns the way that a carrier's light has come, or nil if it gets none.
func (p *plant) routeTo(carrier hardware.Entry) *topology.Route {
	nodes, links := []string{carrier.Node}, []string{}
	_, found := p.upstream(carrier, func(link, from string) { nodes, links = append(nodes, from), append(links, link) })
	if !found || carrier.OneWay && carrier.In == "" {
		return nil
	}
	slices.Reverse(nodes)
	slices.Reverse(links)
	route, _ := p.graph.FindRoute(nodes, links) // tables that pass a node twice give no measurement
	return route
}

// degradeByFault degrades or mends the part that a fault names.
func (p *plant) degradeByFault(f *hardware.Fault) (string, error) {
	l, part, err := p.optics.FindPart(f.LinkRef, f.Degradation)
	if err != nil {
		return "", err
	}
	p.degrade(p.graph.Links[l].ID, part)
	return part.Text(p.graph.Links[l].ID), nil
}

func (p *plant) degrade(id string, d events.Degradation) {
	if l, known := p.graph.LinkByID(id); known {
		p.optics, p.links[id].degradedSince = p.optics.After(l, d), time.Now()
	}
}

// degradationAlarms are raised by the first end of a link that can: amplifiers watch their input power
// and their own noise, and tell the ROADMs over the supervisory channel.
func (p *plant) degradationAlarms(index topology.Link) (alarms []hardware.Alarm) {
	l := p.links[p.graph.Links[index].ID]
	for _, end := range []string{l.A, l.B} {
		if len(alarms) > 0 || p.nodes[end].isDown() {
			continue
		}
		for _, d := range p.optics.Degradations(index) {
			alarms = append(alarms, hardware.Alarm{Kind: hardware.Degraded, Node: end, Link: l.ID, Since: l.degradedSince, Degradation: d})
		}
	}
	return alarms
}
