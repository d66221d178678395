package topology

import (
	"cmp"
	"slices"
	"strings"

	"flextwin/events"
	"flextwin/internal/events/commalist"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/words"
)

const noNetwork = "this branch has no network yet; start with `flextwin topology import`"

// FindNode returns a node by its name, or an error that offers the nearest one.
func (g *Graph) FindNode(name string) (Node, error) {
	if n, ok := g.nodeByName[name]; ok {
		return n, nil
	}
	if len(g.Nodes) == 0 {
		return 0, events.Invalidf(noNetwork)
	}
	names := make([]string, len(g.Nodes))
	for i, n := range g.Nodes {
		names[i] = n.Name
	}
	return 0, events.Invalidf("unknown node %.200q%s", name, words.Hint(name, names))
}

// NodeByName returns the node that has a name.
func (g *Graph) NodeByName(name string) (Node, bool) {
	n, ok := g.nodeByName[name]
	return n, ok
}

// LinkByID returns the link that has an id.
func (g *Graph) LinkByID(id string) (Link, bool) {
	l, ok := g.linkByID[id]
	return l, ok
}

// Ref returns a link's id and ends.
func (g *Graph) Ref(l Link) events.LinkRef {
	return events.LinkRef{Link: g.Links[l].ID, A: g.Links[l].A, B: g.Links[l].B}
}

// findLinks returns the link that has the reference's id, or all that join its two ends.
func (g *Graph) findLinks(ref events.LinkRef) ([]Link, error) {
	if ref.Link != "" {
		l, err := g.findByID(ref)
		return []Link{l}, err
	}
	a, errA := g.FindNode(ref.A)
	b, errB := g.FindNode(ref.B)
	if err := cmp.Or(errA, errB); err != nil {
		return nil, err
	}
	var links []Link
	for _, f := range g.Between(a, b) {
		links = append(links, LinkOf(f))
	}
	if links == nil {
		return nil, events.Invalidf("no link joins %q and %q", ref.A, ref.B)
	}
	return links, nil
}

// FindLink returns the link that has the reference's id, or the only one that joins its two ends.
func (g *Graph) FindLink(ref events.LinkRef) (Link, error) {
	links, err := g.findLinks(ref)
	if err != nil {
		return 0, err
	}
	if len(links) > 1 {
		ids := make([]string, len(links))
		for i, l := range links {
			ids[i] = g.Links[l].ID
		}
		return 0, events.Invalidf("%d links join %q and %q; name one by its id: %s", len(links), ref.A, ref.B, strings.Join(ids, ", "))
	}
	return links[0], nil
}

func (g *Graph) findByID(ref events.LinkRef) (Link, error) {
	l, ok := g.linkByID[ref.Link]
	switch {
	case len(g.Links) == 0:
		return 0, events.Invalidf(noNetwork)
	case !ok:
		ids := make([]string, len(g.Links))
		for i, link := range g.Links {
			ids[i] = link.ID
		}
		return 0, events.Invalidf("unknown link %q%s", ref.Link, words.Hint(ref.Link, ids))
	case (ref.A != "" || ref.B != "") && g.Links[l].Ends() != (events.Link{A: ref.A, B: ref.B}).Ends():
		return 0, events.Invalidf("link %q joins %q and %q, not %q and %q", ref.Link, g.Links[l].A, g.Links[l].B, ref.A, ref.B)
	}
	return l, nil
}

// ParseLink returns the link that a text names: its id, or its two ends joined by a comma.
func (g *Graph) ParseLink(text string) (Link, error) {
	if l, ok := g.linkByID[text]; ok {
		return l, nil
	}
	if ends, err := commalist.Split(text); err == nil && len(ends) == 2 {
		return g.FindLink(events.LinkRef{A: ends[0], B: ends[1]})
	}
	return g.FindLink(events.LinkRef{Link: text})
}

// NodeNames returns the names of a route's nodes, in order.
func (g *Graph) NodeNames(r *Route) []string {
	names := append(make([]string, 0, r.Hops()+1), g.Name(g.head[r.fibres[0]^1]))
	for _, f := range r.Forward() {
		names = append(names, g.Name(g.head[f]))
	}
	return names
}

// LinkIDs returns the ids of a route's links, in order.
func (g *Graph) LinkIDs(r *Route) []string {
	ids := make([]string, r.Hops())
	for i, f := range r.Forward() {
		ids[i] = g.Links[LinkOf(f)].ID
	}
	return ids
}

// FindRoute returns the route through the named nodes. It needs linkIDs only where links are
// parallel.
func (g *Graph) FindRoute(nodes, linkIDs []string) (*Route, error) {
	if err := checkWalk(nodes); err != nil {
		return nil, err
	}
	if linkIDs != nil && len(linkIDs) != len(nodes)-1 {
		return nil, events.Invalidf("a route of %d nodes has %d link ids", len(nodes), len(linkIDs))
	}
	forward := make([]spectrum.Fibre, 0, 16)
	for i, next := range nodes[1:] {
		f, err := g.findFibre(nodes[i], next, linkIDs, i)
		if err != nil {
			return nil, err
		}
		forward = append(forward, f)
	}
	return new(g.route(forward)), nil
}

// findFibre returns the fibre from one node to another, on the ith of linkIDs if there are any.
func (g *Graph) findFibre(from, to string, linkIDs []string, i int) (spectrum.Fibre, error) {
	ref, find := events.LinkRef{A: from, B: to}, g.FindLink
	if linkIDs != nil {
		ref.Link, find = linkIDs[i], g.findByID
	}
	l, err := find(ref)
	there, back := l.Fibres()
	if err == nil && g.Links[l].B != to {
		return back, nil
	}
	return there, err
}

// maxVariants bounds RoutesVia, whose result doubles with each pair of parallel links.
const maxVariants = 64

// RoutesVia returns the routes through the named nodes, the shortest first. There is more than
// one where links are parallel.
func (g *Graph) RoutesVia(nodes []string) ([]Route, error) {
	if err := checkWalk(nodes); err != nil {
		return nil, err
	}
	routes := []Route{{}}
	for i, next := range nodes[1:] {
		if _, err := g.findLinks(events.LinkRef{A: nodes[i], B: next}); err != nil {
			return nil, err
		}
		var longer []Route
		for _, r := range routes {
			for _, f := range g.Between(g.nodeByName[nodes[i]], g.nodeByName[next]) {
				longer = append(longer, g.route(append(slices.Clone(r.Forward()), f)))
			}
		}
		slices.SortStableFunc(longer, func(a, b Route) int { return cmp.Compare(a.metres, b.metres) })
		routes = longer[:min(len(longer), maxVariants)]
	}
	return routes, nil
}

func checkWalk(nodes []string) error {
	if len(nodes) < 2 || len(nodes) > events.MaxNodes {
		return events.Invalidf("a route has from 2 to %d nodes, not %d", events.MaxNodes, len(nodes))
	}
	for i, name := range nodes {
		if slices.Contains(nodes[:i], name) {
			return events.Invalidf("the route passes %.200q twice", name)
		}
	}
	return nil
}

// TreeNames returns the ends of a light-tree's links, and its drops, by name.
func (g *Graph) TreeNames(r *Route) (links [][2]string, drops []string) {
	links, drops = make([][2]string, 0, r.Hops()), make([]string, 0, len(r.Drops()))
	for _, f := range r.Forward() {
		from, to := g.Ends(f)
		links = append(links, [2]string{g.Name(from), g.Name(to)})
	}
	for _, drop := range r.Drops() {
		drops = append(drops, g.Name(drop))
	}
	return links, drops
}

// FindTree is the inverse of TreeNames. It needs linkIDs only where links are parallel.
func (g *Graph) FindTree(links [][2]string, linkIDs, drops []string) (*Route, error) {
	if linkIDs != nil && len(linkIDs) != len(links) {
		return nil, events.Invalidf("a light-tree of %s has %d link ids", words.Count(len(links), "link"), len(linkIDs))
	}
	forward, nodes := make([]spectrum.Fibre, len(links)), make([]Node, len(drops))
	var first, err error
	for i, ends := range links {
		forward[i], err = g.findFibre(ends[0], ends[1], linkIDs, i)
		first = cmp.Or(first, err)
	}
	for i, name := range drops {
		nodes[i], err = g.FindNode(name)
		first = cmp.Or(first, err)
	}
	if first != nil {
		return nil, first
	}
	return g.Tree(forward, nodes)
}
