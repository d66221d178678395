package document

import (
	"errors"
	"io"
	"strings"

	"go.yaml.in/yaml/v4"

	"flextwin/internal/adapters/formats/internal/text"
)

// aliasAllowance is how many values a document may have beyond one for each of its bytes.
const aliasAllowance = 100_000

func parseYAML(content string) (*Node, error) {
	// Text that was copied from a web page has no-break spaces, which YAML takes for letters.
	decoder := yaml.NewDecoder(strings.NewReader(strings.ReplaceAll(content, "\u00a0", " ")))
	expander := expander{left: len(content) + aliasAllowance}
	var root *Node
	for {
		var doc yaml.Node
		switch err := decoder.Decode(&doc); {
		case errors.Is(err, io.EOF) && root == nil:
			return nil, text.Faultf(0, "the file holds nothing but comments")
		case errors.Is(err, io.EOF):
			return root, nil
		case err != nil:
			return nil, yamlFault(err)
		}
		for _, top := range doc.Content {
			switch n, err := expander.expand(top, 0); {
			case err != nil:
				return nil, err
			case n.kind == null:
			case root != nil:
				return nil, text.Faultf(n.line, "a second YAML document starts here; keep one in a file")
			default:
				root = n
			}
		}
	}
}

func yamlFault(err error) error {
	line, cause := 0, err.Error()
	if load, ok := errors.AsType[*yaml.LoadError](err); ok {
		line, cause = load.Mark.Line, load.Message
	}
	return text.Faultf(line, "the YAML is broken (%.200s); check the quotes, brackets and indentation (spaces, not tabs) here and above", cause)
}

// expander copies a YAML tree with its aliases and merge keys written out, within a budget.
type expander struct{ left int }

func (e *expander) expand(y *yaml.Node, depth int) (*Node, error) {
	if e.left--; e.left < 0 {
		return nil, text.Faultf(y.Line, "aliases expand to far more than the file holds; write the values out")
	}
	if depth > maxDepth {
		return nil, tooDeep(y.Line)
	}
	n := &Node{line: y.Line}
	switch y.Kind {
	case yaml.AliasNode:
		return e.expand(y.Alias, depth+1)
	case yaml.MappingNode:
		n.kind = mapping
		return n, e.fill(n, y.Content, depth)
	case yaml.SequenceNode:
		n.kind = list
		for _, item := range y.Content {
			child, err := e.expand(item, depth+1)
			if err != nil {
				return nil, err
			}
			n.children = append(n.children, child)
		}
	default:
		if y.ShortTag() != "!!null" {
			n.kind, n.value = scalar, y.Value
		}
	}
	return n, nil
}

// fill gives a mapping its own keys, and then those that it merges and does not have.
func (e *expander) fill(n *Node, pairs []*yaml.Node, depth int) error {
	var merged []*Node
	has := map[string]bool{}
	for i := 0; i+1 < len(pairs); i += 2 {
		key := pairs[i]
		child, err := e.expand(pairs[i+1], depth+1)
		switch {
		case err != nil:
			return err
		case key.Kind != yaml.ScalarNode:
			return text.Faultf(key.Line, "a key is no plain word; write key: value")
		case key.Value == "<<":
			merged = append(merged, child.Items()...)
		default:
			child.key, child.line, has[key.Value] = key.Value, key.Line, true
			n.children = append(n.children, child)
		}
	}
	for _, from := range merged {
		if from.kind != mapping {
			return text.Faultf(from.line, "<< merges something that has no keys; point it at a mapping")
		}
		for _, child := range from.children {
			if !has[child.key] {
				n.children, has[child.key] = append(n.children, child), true
			}
		}
	}
	return n.checkKeys()
}
