package document

import (
	"math"
	"strconv"

	"flextwin/internal/adapters/formats/internal/text"
)

// These methods are for others' formats, whose unknown keys are no fault.

// IsList reports whether the node is a list.
func (n *Node) IsList() bool { return n != nil && n.kind == list }

// Key returns the node's key in its mapping.
func (n *Node) Key() string { return n.key }

// Entries returns a mapping's values, which know their keys.
func (n *Node) Entries() []*Node {
	if !n.IsMapping() {
		return nil
	}
	return n.children
}

// Find returns the value under the first of the keys that is there. The file's key may have
// another case or punctuation, or a YANG module before it; the keys given are folded.
func (n *Node) Find(keys ...string) *Node {
	var found *Node
	for _, child := range n.Entries() {
		folded := text.Fold(text.LocalName(child.key))
		for i, key := range keys {
			if key == folded && !child.isNull() {
				found, keys = child, keys[:i]
				break
			}
		}
	}
	return found
}

// isNull also knows YANG's way to write it, [null] (RFC 7951, 6.9).
func (n *Node) isNull() bool {
	return n.kind == null || n.kind == list && len(n.children) == 1 && n.children[0].kind == null
}

// Text returns a single value; "" for anything else.
func (n *Node) Text() string {
	if n == nil {
		return ""
	}
	return n.text()
}

// IsTrue reports whether the node is true or 1. Anything else is no.
func (n *Node) IsTrue() bool {
	yes, _ := strconv.ParseBool(n.Text())
	return yes
}

// Number returns a number, which may be in quotes; nil if the node is absent or empty.
func (n *Node) Number() (*float64, error) {
	if n == nil || n.kind == scalar && n.text() == "" {
		return nil, nil //nolint:nilnil // an absent number is no fault
	}
	x, err := strconv.ParseFloat(n.text(), 64)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		return nil, n.mismatch(n.key, "a plain number, such as 12 or 12.5")
	}
	return &x, nil
}

// Value returns the node as map[string]any, []any, float64 or string. Nulls are left out.
func (n *Node) Value() any {
	switch {
	case n == nil || n.isNull():
		return nil
	case n.kind == mapping:
		values := map[string]any{}
		for _, child := range n.children {
			if !child.isNull() {
				values[child.key] = child.Value()
			}
		}
		return values
	case n.kind == list:
		values := make([]any, len(n.children))
		for i, child := range n.children {
			values[i] = child.Value()
		}
		return values
	}
	if x, err := n.Number(); err == nil && x != nil {
		return *x
	}
	return n.text()
}

// Mapping returns a node that holds others under their keys, for syntaxes that are parsed elsewhere.
func Mapping(key string, line int, entries []*Node) *Node {
	return (&Node{kind: mapping, children: entries}).place(key, line)
}

// Scalar returns a single value under a key.
func Scalar(key string, line int, value string) *Node {
	return (&Node{kind: scalar, value: value}).place(key, line)
}
