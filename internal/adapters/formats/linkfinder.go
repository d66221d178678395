package formats

import (
	"cmp"
	"strings"

	"flextwin/events"
	"flextwin/internal/adapters/formats/internal/table"
	"flextwin/internal/twin/topology"
)

// The columns that name a link come first in every table that has them.
const (
	refLink = iota
	refA
	refB
	refColumns
)

var linkRefColumns = []table.Column{
	refLink: {Name: "link", Also: strings.Fields("linkid linkname span section fibre fiber")},
	refA:    {Name: "a", Also: strings.Fields("from source src origin nodea sitea citya aend enda node1 site1 fromnode")},
	refB:    {Name: "b", Also: strings.Fields("to target destination dst dest z nodeb nodez siteb sitez cityb bend zend endb endz node2 site2 tonode")},
}

// linkFinder knows a network's links by id, by two cells with their ends, or by both ends in one.
type linkFinder struct {
	graph *topology.Graph
	nodes nodeFinder
}

func newLinkFinder(network events.Network) linkFinder {
	g := topology.New(network)
	return linkFinder{g, newNodeFinder(g.Network, nil)}
}

// find returns the link of a row, or nothing if it names none. It leaves its faults with rows.
func (f linkFinder) find(rows *table.Reader) events.LinkRef {
	ref := events.LinkRef{Link: rows.Text(refLink), A: f.nodes.find(rows.Text(refA)), B: f.nodes.find(rows.Text(refB))}
	if ref == (events.LinkRef{}) {
		return ref
	}
	if _, isID := f.graph.LinkByID(ref.Link); !isID {
		if ends := f.nodes.split(ref.Link); ref.A != "" && ref.B != "" {
			ref.Link = "" // the operator's own name for it
		} else if len(ends) == 2 && f.nodes.knows(ends[0]) && f.nodes.knows(ends[1]) {
			ref = events.LinkRef{A: ends[0], B: ends[1]}
		}
	}
	l, err := f.graph.FindLink(ref)
	if err := cmp.Or(ref.Validate(), err); err != nil {
		rows.Failf("%v", err)
		return events.LinkRef{}
	}
	return f.graph.Ref(l)
}
