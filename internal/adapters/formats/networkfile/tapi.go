package networkfile

import (
	"cmp"
	"fmt"
	"math"
	"path"
	"slices"
	"strings"

	"flextwin/events"
	"flextwin/internal/adapters/formats/internal/document"
	"flextwin/internal/adapters/formats/internal/input"
	"flextwin/internal/adapters/formats/internal/text"
)

// tapiParts finds the topologies and connectivity services in a T-API context, in any part of
// one, or in the input of an operation. Versions 2.0 to 2.6 wrap them differently.
func tapiParts(n *document.Node) (topologies, services []*document.Node) {
	switch {
	case n.Find("uuid") != nil && n.Find("node").IsList():
		return []*document.Node{n}, nil
	case n.Find("endpoint").IsList():
		return nil, []*document.Node{n}
	}
	for _, entry := range n.Entries() {
		switch text.Fold(text.LocalName(entry.Key())) {
		case "data", "input", "output", "context", "topologycontext", "topology", "connectivitycontext", "connectivityservice", "service":
			for _, item := range entry.Items() {
				t, s := tapiParts(item)
				topologies, services = append(topologies, t...), append(services, s...)
			}
		}
	}
	return topologies, services
}

func isTAPI(in *input.File) bool {
	topologies, services := tapiParts(in.Root())
	return len(topologies)+len(services) > 0
}

// readTAPI reads the nodes and links of every topology as they are listed, whatever their layer.
func readTAPI(in *input.File, d *draft) error {
	topologies, services := tapiParts(in.Root())
	if len(topologies) > 1 {
		d.warnings.Addf("the context has %d topologies; took the nodes and links of all, abstract ones included", len(topologies))
	}
	for _, t := range topologies {
		for _, n := range t.Find("node").Items() {
			if err := addTAPINode(d, n); err != nil {
				return err
			}
		}
	}
	var open []string
	for _, t := range topologies {
		for _, l := range t.Find("link").Items() {
			var ends []string
			for _, point := range l.Find("nodeedgepoint").Items() {
				ends = append(ends, d.names[tapiReference(point, "node")])
			}
			if ends = slices.Compact(ends); len(ends) != 2 || slices.Contains(ends, "") {
				open = append(open, fmt.Sprintf("line %d", l.Line()))
				continue
			}
			km, err := tapiKM(l)
			if err != nil {
				return err
			}
			oneWay := strings.HasSuffix(l.Find("direction").Text(), "UNIDIRECTIONAL")
			d.addLink(draftLink{Link: events.Link{A: ends[0], B: ends[1]}, line: l.Line(), oneWay: oneWay}, km)
		}
	}
	d.warn("not two nodes of the file at the ends of", "link", open, "left out")
	d.mayLackLinks = len(services) > 0
	return addTAPIServices(d, services, len(topologies) == 0)
}

func addTAPINode(d *draft, n *document.Node) error {
	uuid := n.Find("uuid").Text()
	if d.names[uuid] != "" { // the same node, in another topology
		return nil
	}
	if err := d.addNode(uuid, events.Node{Name: tapiName(n)}, n.Line()); err != nil {
		return err
	}
	for _, point := range n.Find("ownednodeedgepoint").Items() {
		for _, sip := range point.Find("mappedserviceinterfacepoint").Items() {
			d.aliases[tapiReference(sip, "service-interface-point")] = d.names[uuid]
		}
	}
	return nil
}

// tapiName returns the value whose kind ends in "name", or else the first.
func tapiName(n *document.Node) (name string) {
	for _, pair := range n.Find("name").Items() {
		if strings.HasSuffix(text.Fold(pair.Find("valuename").Text()), "name") {
			return pair.Find("value").Text()
		}
		name = cmp.Or(name, pair.Find("value").Text())
	}
	return name
}

// tapiReference returns the uuid of one kind in a reference: an object, or before 2.1 a URL.
func tapiReference(reference *document.Node, kind string) string {
	if reference.IsMapping() {
		return reference.Find(text.Fold(kind)+"uuid", text.Fold(kind)+"id").Text()
	}
	steps := strings.FieldsFunc(reference.Text(), func(r rune) bool { return r == '/' || r == '=' })
	if at := slices.Index(steps, kind); at >= 0 && at+1 < len(steps) {
		return steps[at+1]
	}
	return path.Base(reference.Text())
}

// tapiKM looks among a link's costs, since T-API has no field for a length.
func tapiKM(link *document.Node) (*float64, error) {
	for _, cost := range link.Find("costcharacteristic").Items() {
		if name := text.Fold(cost.Find("costname").Text()); name != "weight" && slices.Contains(lengthAttributes, name) {
			return cost.Find("costvalue").Number()
		}
	}
	return nil, nil //nolint:nilnil // an absent length is no fault
}

// addTAPIServices adds demands. In a file that has no topology, their ends go by their uuids.
func addTAPIServices(d *draft, services []*document.Node, alone bool) error {
	var unsized, unplaced []string
	for _, s := range services {
		var ends []string
		for _, end := range s.Find("endpoint").Items() {
			sip := tapiReference(end.Find("serviceinterfacepoint"), "service-interface-point")
			if alone {
				d.mention(sip, end.Line())
				d.aliases[sip] = sip
			}
			ends = append(ends, d.aliases[sip])
		}
		place := fmt.Sprintf("line %d", s.Line())
		if len(ends) != 2 || ends[0] == ends[1] || slices.Contains(ends, "") {
			unplaced = append(unplaced, place)
			continue
		}
		r := events.Request{ID: s.Find("uuid").Text(), From: ends[0], To: ends[1]}
		constraint := cmp.Or(s.Find("connectivityconstraint"), s)
		if strings.HasSuffix(constraint.Find("connectivitydirection", "direction").Text(), "UNIDIRECTIONAL") {
			r.Direction = events.OneWay
		}
		size := constraint.Find("requestedcapacity").Find("totalsize")
		value, err := size.Find("value").Number()
		if err != nil {
			return err
		}
		unit := strings.TrimPrefix(text.Fold(text.LocalName(size.Find("unit").Text())), "capacityunit")
		switch gbps := map[string]float64{"tbps": 1e3, "gbps": 1, "mbps": 1e-3, "kbps": 1e-6}[unit]; {
		case value != nil && gbps > 0:
			r.Gbps = text.Significant(*value * gbps)
		case value != nil && unit == "ghz":
			r.Slices = int(math.Ceil(*value / d.head.Grid.WithDefaults().SliceGHz))
		default:
			r.Gbps, unsized = unstatedGbps, append(unsized, place)
		}
		d.demands = append(d.demands, draftDemand{Request: r, line: s.Line()})
	}
	d.warn("no capacity for", "service", unsized, fmt.Sprintf("took %d Gb/s", unstatedGbps))
	d.warn("not two nodes of the file at the ends of", "service", unplaced, "left out")
	return nil
}
