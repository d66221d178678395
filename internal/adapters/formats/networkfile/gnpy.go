package networkfile

import (
	"cmp"
	"fmt"
	"slices"

	"flextwin/events"
	"flextwin/internal/adapters/formats/internal/input"
	"flextwin/internal/adapters/formats/internal/text"
	"flextwin/internal/adapters/formats/networkfile/gnpy"
)

// unstatedGbps is the rate of a request, in another tool's file, that states none.
const unstatedGbps = 100

func isGNPy(in *input.File) bool { return gnpy.IsWorkbook(in.Sheets) || gnpy.IsJSON(in.Root()) }

func readGNPy(in *input.File, d *draft) (err error) {
	var n *gnpy.Network
	if in.Sheets != nil {
		n, err = gnpy.ReadWorkbook(in.Sheets)
	} else {
		n, err = gnpy.ReadJSON(in.Root())
	}
	if err != nil {
		return err
	}
	d.setTitle(n.Name)
	d.unsureCoordinates, d.warnings = true, append(d.warnings, n.Warnings...)
	for _, site := range n.Sites {
		if err := d.addNode(site.Name, events.Node{Name: site.Name, Lat: site.Lat, Lon: site.Lon, Roadm: site.Roadm.Roadm()}, site.Roadm.Line); err != nil {
			return err
		}
		for _, uid := range append([]string{site.Roadm.UID}, site.Transceivers...) {
			d.aliases[uid] = d.names[site.Name]
		}
	}
	if err := addGNPyChains(d, n); err != nil {
		return err
	}
	d.mayLackLinks = len(n.Lines)+len(n.Requests) > 0
	addGNPyRequests(d, n.Requests)
	return nil
}

func addGNPyChains(d *draft, n *gnpy.Network) error {
	roadms := map[string]gnpy.Element{}
	for _, site := range n.Sites {
		roadms[site.Name] = site.Roadm
	}
	chains := n.Chains
	var leftOut, simplified []string
	for _, c := range n.Lines {
		if !d.terminals {
			leftOut = append(leftOut, c.From+" to "+c.To)
			continue
		}
		for _, end := range []string{c.From, c.To} {
			if _, known := d.names[end]; known {
				continue
			}
			if err := d.addNode(end, events.Node{Roadm: &events.Roadm{None: true}}, c.Line); err != nil {
				return err
			}
		}
		chains = append(chains, c)
	}
	for _, c := range chains {
		line, uids := c.Optics(roadms[c.From])
		line.From, simplified = d.names[c.From], append(simplified, uids...)
		link := events.Link{A: d.names[c.From], B: d.names[c.To], Lines: []events.LineSystem{line}}
		d.addLink(draftLink{Link: link, line: c.Line, oneWay: true}, new(text.Significant(c.KM())))
	}
	d.warn("a transceiver in place of a ROADM ends", "line", leftOut, "left out, as links join ROADMs")
	d.warn("Raman pumps, a tilt or parameters of its own are given for", "element", slices.Compact(simplified), "the estimate of noise takes each as a plain one of its type")
	return nil
}

func addGNPyRequests(d *draft, requests []gnpy.Request) {
	var unsized, disjoint []string
	alone := len(d.nodes) == 0
	site := func(uid string) string { return cmp.Or(d.aliases[uid], gnpy.SiteName(uid)) }
	for _, r := range requests {
		demand := draftDemand{line: r.Line, Request: events.Request{
			ID: r.ID, From: site(r.Source), To: site(r.Destination), Gbps: cmp.Or(r.Gbps, unstatedGbps),
		}}
		for _, uid := range r.Via {
			demand.via = append(demand.via, site(uid))
		}
		if !r.Bidirectional {
			demand.Direction = events.OneWay
		}
		if r.Gbps == 0 {
			unsized = append(unsized, r.ID)
		}
		if r.Disjoint {
			disjoint = append(disjoint, r.ID)
		}
		d.demands = append(d.demands, demand)
		if alone {
			d.mention(demand.From, r.Line)
			d.mention(demand.To, r.Line)
		}
	}
	d.warn("no bandwidth for", "request", unsized, fmt.Sprintf("took %d Gb/s", unstatedGbps))
	d.warn("a disjoint route is asked for by", "request", disjoint, "each is routed on its own")
	if len(requests) > 0 {
		d.warnings.Addf("took only the ends, rate and route of each request; the network's modes and grid decide its mode and slot")
	}
}
