package networkfile

import (
	"cmp"
	"fmt"

	"flextwin/events"
	"flextwin/internal/adapters/formats/internal/text"
)

// draft is a network as its file states it, gaps and all. Links and demands name nodes by the
// names that addNode and mention gave them.
type draft struct {
	// head has the name, grid, modes and domains.
	head    events.Network
	nodes   []draftNode
	links   []draftLink
	demands []draftDemand

	// unsureCoordinates is set where they may be places on a drawing rather than on the globe.
	unsureCoordinates bool
	// drawn is set where the file says that they are.
	drawn bool
	// byPosition is set where a traffic matrix may mean a network's nodes by their order, and
	// unlabelled where it must.
	byPosition, unlabelled bool
	// empty lists the demands that had nothing to carry.
	empty []string
	// terminals is Options.Terminals.
	terminals bool
	// mayLackLinks is set for a traffic matrix.
	mayLackLinks bool
	// locate returns the line of a field such as "modes[1].name", for formats that can tell.
	locate   func(field string) int
	warnings text.Warnings

	// names maps the file's keys to node names. uses counts the nodes that wanted each name.
	names   map[string]string
	uses    map[string]int
	renamed []string
	// aliases maps what else a second file may call a node to its name.
	aliases map[string]string
}

type draftNode struct {
	events.Node
	line int
}

type draftLink struct {
	events.Link
	line int
	// hasKM tells a length of zero from none.
	hasKM bool
	// oneWay marks one fibre, from A to B, whose partner is another record.
	oneWay bool
}

type draftDemand struct {
	events.Request
	line int
	// via lists places to pass, which become the route if they are all of one.
	via []string
}

func newDraft() *draft {
	return &draft{names: map[string]string{}, uses: map[string]int{}, aliases: map[string]string{}}
}

// addNode adds a node that the file's links know by key. Its name is only a label, which may be
// empty or another node's too.
func (d *draft) addNode(key string, node events.Node, line int) error {
	if _, taken := d.names[key]; taken {
		return text.Faultf(line, "two nodes have the id %.80q; give each its own", key)
	}
	label := cmp.Or(text.OneLine(node.Name), key)
	for node.Name = label; d.uses[node.Name] > 0; {
		d.uses[label]++
		node.Name = fmt.Sprintf("%s_%d", label, d.uses[label])
	}
	if node.Name != label {
		d.renamed = append(d.renamed, fmt.Sprintf("%q", node.Name))
	}
	d.names[key], d.uses[node.Name] = node.Name, 1
	d.nodes = append(d.nodes, draftNode{node, line})
	return nil
}

// ends returns the names of the nodes that addNode was given under two keys.
func (d *draft) ends(from, to string, line int) (a, b string, err error) {
	for _, key := range []string{from, to} {
		if _, known := d.names[key]; !known {
			return "", "", text.Faultf(line, "no node has the id %.80q; add the node, or correct the id", key)
		}
	}
	return d.names[from], d.names[to], nil
}

// mention adds a node that goes by its name, unless it is there, and reports whether it was new.
func (d *draft) mention(name string, line int) bool {
	if name == "" || d.uses[name] > 0 {
		return false
	}
	d.uses[name] = 1
	d.nodes = append(d.nodes, draftNode{events.Node{Name: name}, line})
	return true
}

// addLink adds a link whose length may be absent.
func (d *draft) addLink(l draftLink, km *float64) {
	if km != nil {
		l.KM, l.hasKM = *km, true
	}
	d.links = append(d.links, l)
}

// checkSize is for the formats in which a few bytes name a new node, or make many links.
func (d *draft) checkSize(line int) error {
	return (&tally{nodes: len(d.nodes), links: len(d.links)}).check(line)
}

// setTitle takes the network's name from a field that may hold anything.
func (d *draft) setTitle(title string) {
	if title = text.OneLine(title); events.CheckName("name", title) == nil {
		d.head.Name = title
	}
}

func (d *draft) nodeNames() []string {
	names := make([]string, len(d.nodes))
	for i, n := range d.nodes {
		names[i] = n.Name
	}
	return names
}

func (d *draft) warn(what, noun string, cases []string, assumed string) {
	d.warnings.Warn(what, noun, cases, assumed)
}

func (l draftLink) String() string { return l.A + " – " + l.B }

// warnOfLookalikes is for formats whose nodes exist only by being named, where a slip of the
// hand makes a new one.
func (d *draft) warnOfLookalikes() {
	first := map[string]string{}
	var cases []string
	for _, n := range d.nodes {
		folded := text.Fold(n.Name)
		if other, seen := first[folded]; seen {
			cases = append(cases, fmt.Sprintf("%q on line %d and %q", n.Name, n.line, other))
		} else {
			first[folded] = n.Name
		}
	}
	d.warn("only case, spaces or punctuation differ in", "name pair", cases, "kept as separate nodes")
}
