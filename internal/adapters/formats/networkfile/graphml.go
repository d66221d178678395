package networkfile

import (
	"cmp"
	"slices"
	"strings"

	"flextwin/events"
	"flextwin/internal/adapters/formats/internal/input"
	"flextwin/internal/adapters/formats/internal/text"
	"flextwin/internal/adapters/formats/internal/xmltree"
	"flextwin/internal/events/commalist"
)

// lengthAttributes are the folded names of the attributes that hold km, the likeliest first.
var lengthAttributes = strings.Fields("km lengthkm lengthinkm distancekm length distance dist weight")

func isGraphML(in *input.File) bool { return in.XMLRoot("graphml") != nil }

// readGraphML reads the Topology Zoo's files (Knight et al. 2011), and those of NetworkX and yEd.
func readGraphML(in *input.File, d *draft) error {
	root := in.XMLRoot("graphml")
	keys := readGraphMLKeys(root)
	if graphs := root.All("graph"); len(graphs) > 1 {
		return text.Faultf(graphs[1].Line, "a second graph starts here; keep one in a file")
	}
	graph := root.Child("graph")
	if graph == nil {
		return text.Faultf(root.Line, "the GraphML has no <graph>; save it again")
	}
	if hyper := graph.Find("hyperedge"); len(hyper) > 0 {
		return text.Faultf(hyper[0].Line, "a hyperedge is no link; replace it with a junction node and plain edges")
	}
	_, title := keys.value(graph, "network", "name", "label")
	d.setTitle(title)
	for _, e := range graph.Find("node") {
		if err := keys.addNode(d, e); err != nil {
			return err
		}
	}
	keys.warnOfUnread(d)
	return keys.addEdges(d, graph)
}

// graphmlKeys holds the folded attribute name of each key id, and the default of each attribute
// by the kind of element and its name.
type graphmlKeys struct {
	names    map[string]string
	defaults map[[2]string]string
}

func readGraphMLKeys(root *xmltree.Element) graphmlKeys {
	keys := graphmlKeys{map[string]string{}, map[[2]string]string{}}
	for _, key := range root.Find("key") {
		name := text.Fold(key.Attribute("attr.name", "id"))
		keys.names[key.Attribute("id")] = name
		for _, fallback := range key.Find("default") {
			keys.defaults[[2]string{cmp.Or(key.Attribute("for"), "all"), name}] = fallback.Text()
		}
	}
	return keys
}

// warnOfUnread names those attributes of writeGraphML that do not read back.
func (k graphmlKeys) warnOfUnread(d *draft) {
	unread := slices.DeleteFunc([]string{"domain", "link", "slices"}, func(id string) bool { return k.names[id] != id })
	d.warn("left out", "attribute", unread, "only flextwin's own file keeps a whole network")
}

// value returns the first of the named attributes that an element has.
func (k graphmlKeys) value(e *xmltree.Element, names ...string) (name, value string) {
	all := e.All("data")
	for _, name := range names {
		for _, data := range all {
			if key := data.Attribute("key"); cmp.Or(k.names[key], key) == name && data.Text() != "" {
				return name, data.Text()
			}
		}
		if value := cmp.Or(k.defaults[[2]string{e.Name, name}], k.defaults[[2]string{"all", name}]); value != "" {
			return name, value
		}
	}
	return "", ""
}

func (k graphmlKeys) addNode(d *draft, e *xmltree.Element) error {
	var node events.Node
	if _, node.Name = k.value(e, "label", "name"); node.Name == "" {
		if drawn := e.Find("NodeLabel"); len(drawn) > 0 { // yEd
			node.Name = drawn[0].Text()
		}
	}
	latName, lat := k.value(e, "latitude", "lat")
	lonName, lon := k.value(e, "longitude", "lon", "long", "lng")
	if lat == "" && lon == "" {
		latName, lat = k.value(e, "y")
		lonName, lon = k.value(e, "x")
		d.unsureCoordinates = d.unsureCoordinates || lat != ""
	}
	var badLat, badLon error
	node.Lat, badLat = e.Number(latName, lat)
	node.Lon, badLon = e.Number(lonName, lon)
	return cmp.Or(badLat, badLon, d.addNode(e.Attribute("id"), node, e.Line))
}

func (k graphmlKeys) addEdges(d *draft, graph *xmltree.Element) error {
	directed := graph.Attribute("edgedefault") == "directed"
	var weighted []string
	for _, e := range graph.Find("edge") {
		a, b, unknown := d.ends(e.Attribute("source"), e.Attribute("target"), e.Line)
		name, length := k.value(e, lengthAttributes...)
		km, bad := e.Number(name, length)
		if err := cmp.Or(unknown, bad); err != nil {
			return err
		}
		own := e.Attribute("directed")
		l := draftLink{Link: events.Link{A: a, B: b}, line: e.Line, oneWay: own == "true" || own == "" && directed}
		if _, groups := k.value(e, "riskgroups"); groups != "" {
			if l.RiskGroups, bad = commalist.Split(groups); bad != nil {
				return text.Faultf(e.Line, "risk_groups: %v", bad)
			}
		}
		d.addLink(l, km)
		if name == "weight" {
			weighted = append(weighted, l.String())
		}
	}
	d.warn("a weight and no length on", "edge", weighted, "took the weight as km")
	return nil
}
