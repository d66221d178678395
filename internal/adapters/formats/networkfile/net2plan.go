package networkfile

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"flextwin/events"
	"flextwin/internal/adapters/formats/internal/input"
	"flextwin/internal/adapters/formats/internal/text"
	"flextwin/internal/adapters/formats/internal/xmltree"
	"flextwin/internal/words"
)

var opticalLayer = regexp.MustCompile(`(?i)wdm|optic|photonic|physical|fib(er|re)`)

// isNet2Plan looks past the root's name, which SNDlib's XML has too.
func isNet2Plan(in *input.File) bool {
	root := in.XMLRoot("network")
	return root != nil && cmp.Or(root.Child("node"), root.Child("layer"), root.Child("physicalTopology")) != nil
}

// readNet2Plan reads .n2p files. The first version has no layers, other names for its attributes,
// and no ids: an element goes by its position.
func readNet2Plan(in *input.File, d *draft) error {
	root := in.XMLRoot("network")
	d.setTitle(root.Attribute("name"))
	d.unsureCoordinates = true
	// Risk groups have <node> and <link> elements too, so these are looked for only where they belong.
	topology := cmp.Or(root.Child("physicalTopology"), root)
	for i, e := range topology.All("node") {
		lon, badLon := e.Number("xCoord", e.Attribute("xCoord"))
		lat, badLat := e.Number("yCoord", e.Attribute("yCoord"))
		node := events.Node{Name: e.Attribute("name"), Lat: lat, Lon: lon}
		if err := cmp.Or(badLon, badLat, d.addNode(net2planID(e, i), node, e.Line)); err != nil {
			return err
		}
	}
	layer := net2planLayer(root, d)
	links := cmp.Or(layer.Child("physicalTopology"), layer).All("link")
	if err := cmp.Or(addNet2PlanLinks(d, links, net2planRiskGroups(root, layer)), addNet2PlanDemands(d, layer)); err != nil {
		return err
	}
	d.mayLackLinks = len(d.demands) > 0
	if routes := len(layer.Find("route")); routes > 0 {
		d.warnings.Addf("left out the file's %s; demands are routed anew", words.Count(routes, "route"))
	}
	if multicast := len(layer.Find("multicastDemand")); multicast > 0 {
		d.warnings.Addf("left out the file's %s", words.Count(multicast, "multicast demand"))
	}
	return nil
}

func net2planID(e *xmltree.Element, position int) string {
	return cmp.Or(e.Attribute("id"), strconv.Itoa(position))
}

// net2planLayer returns the layer that holds the fibres: the one named so, or else the first whose
// links are not carried by another layer.
func net2planLayer(root *xmltree.Element, d *draft) *xmltree.Element {
	layers := root.Find("layer")
	switch len(layers) {
	case 0:
		return root
	case 1:
		return layers[0]
	}
	// Up to version 3 each layer numbers its own links, and a coupling names the layer.
	carriedLayers, carriedLinks := map[string]bool{}, map[string]bool{}
	for _, coupling := range root.Find("layerCoupling") {
		carriedLayers[coupling.Attribute("upperLayerId")] = true
	}
	for _, coupling := range root.Find("layerCouplingDemand") {
		carriedLinks[coupling.Attribute("upperLayerLinkId")] = true
	}
	best, least := 0, 4
	for i, layer := range layers {
		links, rank := layer.Find("link"), 1
		switch {
		case len(links) == 0:
			rank = 3
		case opticalLayer.MatchString(layer.Attribute("name")):
			rank = 0
		case carriedLayers[layer.Attribute("id")] || carriedLinks[links[0].Attribute("id")]:
			rank = 2
		}
		if rank < least {
			best, least = i, rank
		}
	}
	var others []string
	for _, layer := range slices.Concat(layers[:best], layers[best+1:]) {
		others = append(others, fmt.Sprintf("%.40q", layer.Attribute("name", "id")))
	}
	d.warn("left out", "layer", others, fmt.Sprintf("took the links and demands of layer %.40q", layers[best].Attribute("name", "id")))
	return layers[best]
}

// net2planRiskGroups returns the shared-risk groups of each of a layer's link ids. From version 5
// they are listed in an attribute, and before that in elements.
func net2planRiskGroups(root, layer *xmltree.Element) map[string][]string {
	groups := map[string][]string{}
	for i, srg := range root.Find("srg") {
		ids := strings.Fields(srg.Attribute("links"))
		for _, member := range srg.Find("link", "linkEntry") {
			if of := member.Attribute("layerId"); of == "" || of == layer.Attribute("id") {
				ids = append(ids, member.Attribute("linkId", "id"))
			}
		}
		for _, id := range ids {
			groups[id] = append(groups[id], "srg"+net2planID(srg, i))
		}
	}
	return groups
}

func addNet2PlanLinks(d *draft, links []*xmltree.Element, riskGroups map[string][]string) error {
	var down []string
	for i, e := range links {
		a, b, unknown := d.ends(e.Attribute("originNodeId"), e.Attribute("destinationNodeId"), e.Line)
		km, bad := e.Number("length", e.Attribute("lengthInKm", "linkLengthInKm"))
		if err := cmp.Or(unknown, bad); err != nil {
			return err
		}
		d.addLink(draftLink{Link: events.Link{A: a, B: b, RiskGroups: riskGroups[net2planID(e, i)]}, line: e.Line, oneWay: true}, km)
		if e.Attribute("isUp") == "false" {
			down = append(down, a+" to "+b)
		}
	}
	d.warn("the file marks as failed", "fibre", down, "took them as working")
	return nil
}

func addNet2PlanDemands(d *draft, layer *xmltree.Element) error {
	for _, e := range layer.Find("demand", "demandEntry") {
		from, to, unknown := d.ends(e.Attribute("ingressNodeId"), e.Attribute("egressNodeId"), e.Line)
		gbps, bad := e.Number("traffic", e.Attribute("offeredTraffic", "offeredTrafficInErlangs"))
		switch err := cmp.Or(unknown, bad); {
		case err != nil:
			return err
		case gbps == nil:
			return text.Faultf(e.Line, "the demand has no offeredTraffic; add it")
		}
		d.addTraffic(from, to, gbps, e.Line)
	}
	return nil
}
