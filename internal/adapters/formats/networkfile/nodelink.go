package networkfile

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"flextwin/events"
	"flextwin/internal/adapters/formats/internal/document"
	"flextwin/internal/adapters/formats/internal/input"
	"flextwin/internal/adapters/formats/internal/text"
)

// isNodeLink tells the format from flextwin's own by what a link calls its ends. A file with a
// section that only flextwin's has is that one misspelt, and would lose the section here.
func isNodeLink(in *input.File) bool {
	return firstEdge(in).Find("source", "from") != nil && in.Root().Find("grid", "modes", "domains", "demands", "offlimits", "equipment") == nil
}

func firstEdge(in *input.File) *document.Node {
	edges := in.Root().Find("links", "edges").Items()
	if len(edges) == 0 || !in.Root().Find("nodes").IsList() {
		return nil
	}
	return edges[0]
}

// readNodeLink reads NetworkX's node-link JSON, as D3, XLRON and TopoHub have it too.
func readNodeLink(in *input.File, d *draft) error {
	root := in.Root()
	d.setTitle(root.Find("graph").Find("name").Text())
	if err := addGraph(d, root.Find("nodes").Items(), root.Find("links", "edges").Items(), root.Find("directed").IsTrue()); err != nil {
		return err
	}
	// TopoHub keeps a traffic matrix here.
	for _, from := range root.Find("graph").Find("demands").Entries() {
		for _, to := range from.Entries() {
			a, b, unknown := d.ends(from.Key(), to.Key(), to.Line())
			gbps, bad := to.Number()
			if err := cmp.Or(unknown, bad); err != nil {
				return err
			}
			d.addTraffic(a, b, gbps, to.Line())
		}
	}
	d.settleDirections()
	return nil
}

// graphKey returns an id as text. NetworkX writes a tuple as a list.
func graphKey(n *document.Node) string {
	if n.IsList() {
		return fmt.Sprint(n.Value())
	}
	return wholeNumber(n.Text())
}

// addGraph adds nodes and edges that are each a set of attributes. Edges name nodes by id or,
// as in NetworkX before version 2, by their place in the list.
func addGraph(d *draft, nodes, edges []*document.Node, directed bool) error {
	for i, n := range nodes {
		node, err := graphNode(d, n)
		key := cmp.Or(graphKey(n), graphKey(n.Find("id")), node.Name, strconv.Itoa(i))
		if _, taken := d.names[key]; taken && key == node.Name && n.Find("id") == nil {
			key = fmt.Sprintf("%s #%d", key, i) // names need not differ, as ids must
		}
		if err := cmp.Or(err, d.addNode(key, node, n.Line())); err != nil {
			return err
		}
	}
	ends := make([]string, 0, 2*len(edges))
	for _, e := range edges {
		ends = append(ends, graphKey(e.Find("source", "src", "from")), graphKey(e.Find("target", "dst", "to")))
	}
	if slices.ContainsFunc(ends, func(end string) bool { return d.names[end] == "" }) && arePositions(ends, len(nodes)) {
		if nodes[0].Find("id") != nil {
			d.warnings.Addf("the links' ends are not all ids of nodes; took them as places in the list of nodes, from 0")
		}
		clear(d.names)
		for i, n := range d.nodes {
			d.names[strconv.Itoa(i)] = n.Name
		}
	}
	var weighted []string
	for i, e := range edges {
		a, b, unknown := d.ends(ends[2*i], ends[2*i+1], e.Line())
		length := e.Find(lengthAttributes...)
		km, bad := length.Number()
		if err := cmp.Or(unknown, bad); err != nil {
			return err
		}
		l := draftLink{Link: events.Link{A: a, B: b}, line: e.Line(), oneWay: directed}
		d.addLink(l, km)
		if km != nil && text.Fold(length.Key()) == "weight" {
			weighted = append(weighted, l.String())
		}
	}
	d.warn("a weight and no length on", "edge", weighted, "took the weight as km")
	return nil
}

func arePositions(ends []string, nodes int) bool {
	return !slices.ContainsFunc(ends, func(end string) bool {
		i, err := strconv.Atoi(end)
		return err != nil || i < 0 || i >= nodes
	})
}

func graphNode(d *draft, n *document.Node) (events.Node, error) {
	lat, lon := n.Find("latitude", "lat"), n.Find("longitude", "lon", "long", "lng")
	if lat == nil && lon == nil {
		drawn := cmp.Or(n.Find("graphics"), n)
		lat, lon = drawn.Find("y"), drawn.Find("x")
		if pos := n.Find("pos", "position", "coordinates").Items(); len(pos) >= 2 {
			lat, lon = pos[1], pos[0]
		}
		d.unsureCoordinates = d.unsureCoordinates || lat != nil
	}
	node := events.Node{Name: n.Find("label", "name").Text()}
	var badLat, badLon error
	node.Lat, badLat = lat.Number()
	node.Lon, badLon = lon.Number()
	return node, cmp.Or(badLat, badLon)
}
