// Package finder finds a network's nodes and links by the names that another file gives them.
package finder

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"flextwin/events"
	"flextwin/internal/adapters/formats/internal/text"
	"flextwin/internal/words"
)

// Nodes knows a network's nodes by the names that another file gives them.
type Nodes struct {
	// Exact has the names and aliases. folded has "" where several names fold alike.
	Exact, folded map[string]string
}

// NewNodes also knows the nodes by their aliases.
func NewNodes(network events.Network, aliases map[string]string) Nodes {
	f := Nodes{map[string]string{}, map[string]string{}}
	for alias, name := range aliases {
		f.Exact[alias] = name
	}
	for _, n := range network.Nodes {
		key := FoldName(n.Name)
		_, taken := f.folded[key]
		f.Exact[n.Name], f.folded[key] = n.Name, n.Name
		if taken || key == "" {
			f.folded[key] = ""
		}
	}
	return f
}

// FoldName leaves numbers as they are: 1-2 is not 12.
func FoldName(name string) string {
	folded := text.Fold(name)
	if text.IsCount(folded) {
		return name
	}
	return folded
}

func (f Nodes) Knows(name string) bool {
	return f.Exact[name] != "" || f.folded[FoldName(name)] != ""
}

// Unknown says that there is no such node, and offers the nearest.
func (f Nodes) Unknown(name string) string {
	return fmt.Sprintf("the network has no node %.80q%s", name, words.Suggest(name, slices.Sorted(maps.Keys(f.Exact))))
}

// Find returns a node's own name, whatever the case and punctuation; an unknown one stays as it is.
func (f Nodes) Find(name string) string {
	if own := f.Exact[name]; own != "" {
		return own
	}
	return cmp.Or(f.folded[FoldName(name)], name)
}

// Route cuts a list of one at its other separators, since no route has just one node.
func (f Nodes) Route(names []string) []string {
	if len(names) == 1 {
		return f.Split(names[0])
	}
	return names
}

// Split cuts a route at whichever separator gives known nodes. If none does, it cuts at the
// likeliest, so that the message names the node that is unknown.
func (f Nodes) Split(route string) []string {
	var likeliest []string
	for _, separator := range []string{"<->", "->", "=>", "→", "↔", "<>", ">", ";", "|", ",", "–", " - ", "/", "-", " "} {
		parts := strings.Split(route, separator)
		if len(parts) < 2 {
			continue
		}
		nodes := f.rejoin(parts, separator)
		if len(nodes) > 1 && !slices.ContainsFunc(nodes, func(name string) bool { return f.Exact[name] == "" }) {
			return nodes
		}
		if likeliest == nil {
			likeliest = nodes
		}
	}
	if likeliest == nil {
		return []string{f.Find(route)}
	}
	return likeliest
}

// rejoin puts together the parts of a name that holds the separator, the longest name first.
func (f Nodes) rejoin(parts []string, separator string) (nodes []string) {
	const mostParts = 6
	for len(parts) > 0 {
		n := min(len(parts), mostParts)
		for n > 1 && !f.Knows(strings.TrimSpace(strings.Join(parts[:n], separator))) {
			n--
		}
		if name := strings.TrimSpace(strings.Join(parts[:n], separator)); name != "" {
			nodes = append(nodes, f.Find(name))
		}
		parts = parts[n:]
	}
	return nodes
}
