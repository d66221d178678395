// Package document reads YAML and JSON into one kind of tree, and decodes that strictly into
// structs. Every fault has its line.
package document

import (
	"strconv"
	"strings"

	"flextwin/internal/adapters/formats/internal/outline"
	"flextwin/internal/adapters/formats/internal/text"
)

type kind uint8

const (
	null kind = iota
	scalar
	list
	mapping
)

// Node is a value in a document. A scalar stays text until it is decoded, so that the type it is
// decoded into decides what 1 or NO means. Its methods can be called on nil, which is absent.
type Node struct {
	kind kind
	// isFile is set on the root.
	isFile bool
	line   int32
	value  string
	// key is the node's key in its mapping; line is then the key's.
	key      string
	children []*Node
}

func newNode(k kind, line int) *Node { return (&Node{kind: k}).place("", line) }

// place puts a node under a key, on a line.
func (n *Node) place(key string, line int) *Node {
	n.key, n.line = key, int32(line) //nolint:gosec // no file has that many lines
	return n
}

// Parse reads decoded text as JSON or YAML.
func Parse(content string) (*Node, error) {
	root, err := parse(content)
	if root != nil {
		root.isFile = true
	}
	return root, err
}

func parse(content string) (*Node, error) {
	if !strings.HasPrefix(strings.TrimSpace(content), "{") {
		return parseYAML(content, batchBytes)
	}
	if err := Count(strings.NewReader(content), outline.Visitor{}); err != nil {
		return nil, err
	}
	root, err := parseJSON(content)
	if err != nil {
		// YAML's flow style also starts with a brace, and forgives a comma too many.
		if root, notYAML := parseYAML(content, batchBytes); notYAML == nil {
			return root, nil
		}
	}
	return root, err
}

// IsMapping reports whether the node has keys.
func (n *Node) IsMapping() bool { return n != nil && n.kind == mapping }

// Line returns where the node stands.
func (n *Node) Line() int {
	if n == nil {
		return 0
	}
	return int(n.line)
}

// Get returns the value under a key; nil if it is absent or null.
func (n *Node) Get(key string) *Node {
	if n.IsMapping() {
		for _, child := range n.children {
			if child.key == key && child.kind != null {
				return child
			}
		}
	}
	return nil
}

// Items returns a list's elements. Any other value stands for a list of one.
func (n *Node) Items() []*Node {
	switch {
	case n == nil:
		return nil
	case n.kind == list:
		return n.children
	}
	return []*Node{n}
}

// Locate returns the line of a path such as "links[3].km", or of as much of it as is there.
func (n *Node) Locate(path string) int {
	for step := range strings.FieldsFuncSeq(path, func(r rune) bool { return strings.ContainsRune(".[]", r) }) {
		next := n.Get(step)
		if i, err := strconv.Atoi(step); err == nil && i >= 0 && i < len(n.Items()) {
			next = n.Items()[i]
		}
		if next == nil {
			break
		}
		n = next
	}
	return n.Line()
}

func (n *Node) checkKeys() error {
	lines := make(map[string]int, len(n.children))
	for _, child := range n.children {
		if first, seen := lines[child.key]; seen {
			return text.Faultf(child.Line(), "the key %.80q is already on line %d; remove one", child.key, first)
		}
		lines[child.key] = child.Line()
	}
	return nil
}

func tooDeep(line int) error {
	return text.Faultf(line, "values are nested more than %d deep, or an alias holds itself; write them out plainly", text.MaxDepth)
}
