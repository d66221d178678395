package finder

import (
	"cmp"
	"strings"

	"flextwin/events"
	"flextwin/internal/adapters/formats/internal/table"
	"flextwin/internal/twin/topology"
)

// The columns that name a link come first in every table that has them.
const (
	RefLink = iota
	RefA
	RefB
	RefColumns
)

// LinkRefColumns has the headers that each may have.
var LinkRefColumns = []table.Column{
	RefLink: {Name: "link", Also: strings.Fields("linkid linkname span section fibre fiber")},
	RefA:    {Name: "a", Also: strings.Fields("from source src origin nodea sitea citya aend enda node1 site1 fromnode")},
	RefB:    {Name: "b", Also: strings.Fields("to target destination dst dest z nodeb nodez siteb sitez cityb bend zend endb endz node2 site2 tonode")},
}

// Links knows a network's links by id, by two cells with their ends, or by both ends in one.
type Links struct {
	graph *topology.Graph
	nodes Nodes
}

// NewLinks returns the finder of a network.
func NewLinks(network events.Network) Links {
	g := topology.New(network)
	return Links{g, NewNodes(g.Network, nil)}
}

// Find returns the link of a row, or nothing if it names none. It leaves its faults with rows.
func (f Links) Find(rows *table.Reader) events.LinkRef {
	ref := events.LinkRef{Link: rows.Text(RefLink), A: f.nodes.Find(rows.Text(RefA)), B: f.nodes.Find(rows.Text(RefB))}
	if ref == (events.LinkRef{}) {
		return ref
	}
	if _, isID := f.graph.LinkByID(ref.Link); !isID {
		if ends := f.nodes.Split(ref.Link); ref.A != "" && ref.B != "" {
			ref.Link = "" // the operator's own name for it
		} else if len(ends) == 2 && f.nodes.Knows(ends[0]) && f.nodes.Knows(ends[1]) {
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
