package formats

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

// nodeFinder knows a network's nodes by the names that another file gives them.
type nodeFinder struct {
	// exact has the names and aliases. folded has "" where several names fold alike.
	exact, folded map[string]string
}

func newNodeFinder(network events.Network, aliases map[string]string) nodeFinder {
	f := nodeFinder{map[string]string{}, map[string]string{}}
	for alias, name := range aliases {
		f.exact[alias] = name
	}
	for _, n := range network.Nodes {
		key := foldName(n.Name)
		_, taken := f.folded[key]
		f.exact[n.Name], f.folded[key] = n.Name, n.Name
		if taken || key == "" {
			f.folded[key] = ""
		}
	}
	return f
}

// foldName leaves numbers as they are: 1-2 is not 12.
func foldName(name string) string {
	folded := text.Fold(name)
	if isCount(folded) {
		return name
	}
	return folded
}

func (f nodeFinder) knows(name string) bool {
	return f.exact[name] != "" || f.folded[foldName(name)] != ""
}

// unknown says that there is no such node, and offers the nearest.
func (f nodeFinder) unknown(name string) string {
	return fmt.Sprintf("the network has no node %.80q%s", name, words.Suggest(name, slices.Sorted(maps.Keys(f.exact))))
}

// find returns a node's own name, whatever the case and punctuation; an unknown one stays as it is.
func (f nodeFinder) find(name string) string {
	if own := f.exact[name]; own != "" {
		return own
	}
	return cmp.Or(f.folded[foldName(name)], name)
}

// route cuts a list of one at its other separators, since no route has just one node.
func (f nodeFinder) route(names []string) []string {
	if len(names) == 1 {
		return f.split(names[0])
	}
	return names
}

// split cuts a route at whichever separator gives known nodes. If none does, it cuts at the
// likeliest, so that the message names the node that is unknown.
func (f nodeFinder) split(route string) []string {
	var likeliest []string
	for _, separator := range []string{"<->", "->", "=>", "→", "↔", "<>", ">", ";", "|", ",", "–", " - ", "/", "-", " "} {
		parts := strings.Split(route, separator)
		if len(parts) < 2 {
			continue
		}
		nodes := f.rejoin(parts, separator)
		if len(nodes) > 1 && !slices.ContainsFunc(nodes, func(name string) bool { return f.exact[name] == "" }) {
			return nodes
		}
		if likeliest == nil {
			likeliest = nodes
		}
	}
	if likeliest == nil {
		return []string{f.find(route)}
	}
	return likeliest
}

// rejoin puts together the parts of a name that holds the separator, the longest name first.
func (f nodeFinder) rejoin(parts []string, separator string) (nodes []string) {
	const mostParts = 6
	for len(parts) > 0 {
		n := min(len(parts), mostParts)
		for n > 1 && !f.knows(strings.TrimSpace(strings.Join(parts[:n], separator))) {
			n--
		}
		if name := strings.TrimSpace(strings.Join(parts[:n], separator)); name != "" {
			nodes = append(nodes, f.find(name))
		}
		parts = parts[n:]
	}
	return nodes
}
