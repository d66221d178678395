package document

import (
	"errors"
	"io"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"flextwin/internal/adapters/formats/internal/outline"
	"flextwin/internal/adapters/formats/internal/text"
)

// aliasAllowance is how many values a document may have beyond one for each of its bytes.
const aliasAllowance = 100_000

// mergeKey gives a mapping the keys of others.
const mergeKey = "<<"

// yamlParser makes the YAML library's trees into Nodes, with their merge keys written out. An
// alias shares the Nodes of its anchor, and counts as if they were copied.
type yamlParser struct {
	content  string
	batches  []batch
	batchErr error
	// parsed has each batch's entries, by what stands in for them.
	parsed   map[*yaml.Node]*expansion
	texts    map[string]string
	named    map[string]*yaml.Node
	anchored map[*yaml.Node]*anchored
	// values counts those so far, and deepest is the depth that they have reached.
	values, deepest int
}

// expansion is a value, with how many values it would be and how deep, were its aliases written out.
type expansion struct {
	node           Node
	values, height int
}

// anchored is a value that has an anchor.
type anchored struct {
	linesBefore int
	// begun is set once it is being read, and entries is how many it had then.
	begun   bool
	entries int
	// expansion is nil until it has been read.
	*expansion
}

func parseYAML(content string, batchBytes int) (*Node, error) {
	// Text that was copied from a web page has no-break spaces, which YAML takes for letters.
	p := &yamlParser{
		content: strings.ReplaceAll(content, "\u00a0", " "),
		parsed:  map[*yaml.Node]*expansion{}, texts: map[string]string{}, named: map[string]*yaml.Node{}, anchored: map[*yaml.Node]*anchored{},
	}
	finder := batchFinder{size: batchBytes}
	if err := Count(strings.NewReader(p.content), outline.Visitor{Entry: finder.entry}); err != nil {
		return nil, err
	}
	if len(finder.batches) > 0 && canBeCut(p.content) {
		p.batches = finder.batches
	}
	loader := p.loader(strings.NewReader(withoutBatches(p.content, p.batches)), 0)
	var root *Node
	for {
		var doc yaml.Node
		switch err := loader.Load(&doc); {
		case p.batchErr != nil:
			return nil, p.batchErr
		case errors.Is(err, io.EOF) && root == nil:
			return nil, text.Faultf(0, "the file holds nothing but comments")
		case errors.Is(err, io.EOF):
			return root, nil
		case err != nil:
			return nil, yamlFault(err, 0)
		}
		for _, top := range doc.Content {
			switch n, err := p.expand(top, 0, 0); {
			case err != nil:
				return nil, err
			case n.kind == null:
			case root != nil:
				return nil, text.Faultf(n.Line(), "a second YAML document starts here; keep one in a file")
			default:
				root = n
			}
		}
	}
}

func (p *yamlParser) loader(r io.Reader, linesBefore int) *yaml.Loader {
	loader, _ := yaml.NewLoader(r, yaml.WithV3Defaults(), yaml.WithPlugin(anchors{p, linesBefore})) // these options are valid
	return loader
}

func yamlFault(err error, linesBefore int) error {
	line, cause := 0, err.Error()
	if load, ok := errors.AsType[*yaml.LoadError](err); ok {
		line, cause = linesBefore+load.Mark.Line, load.Message
	}
	return text.Faultf(line, "the YAML is broken (%.200s); check the quotes, brackets and indentation (spaces, not tabs) here and above", cause)
}

// spend counts values that reach down to a depth.
func (p *yamlParser) spend(values, depth, line int) error {
	p.values, p.deepest = p.values+values, max(p.deepest, depth)
	switch most := len(p.content) + aliasAllowance; {
	case p.values > most:
		return text.Faultf(line, "aliases expand to far more than the file holds: its limit is %d values, one for each byte and %d more; write the values out", most, aliasAllowance)
	case depth > text.MaxDepth:
		return tooDeep(line)
	}
	return nil
}

// measure returns what read makes at a depth, with its size. That is left to be spent wherever it is used.
func (p *yamlParser) measure(depth int, read func() (*Node, error)) (*expansion, error) {
	values, deepest := p.values, p.deepest
	p.deepest = depth
	n, err := read()
	if err != nil {
		return nil, err
	}
	e := &expansion{*n, p.values - values, p.deepest - depth}
	p.values, p.deepest = values, deepest
	return e, nil
}

func (p *yamlParser) expand(y *yaml.Node, linesBefore, depth int) (*Node, error) {
	line := linesBefore + y.Line
	if y.Kind == yaml.AliasNode {
		y, depth = y.Alias, depth+1
	}
	a := p.anchored[y]
	if a == nil {
		return p.convert(y, linesBefore, depth)
	}
	if !a.begun {
		a.begun, a.entries = true, len(y.Content)
		e, err := p.measure(depth, func() (*Node, error) { return p.convert(y, a.linesBefore, depth) })
		if err != nil {
			return nil, err
		}
		a.expansion = e
	}
	// A value that a batch within it has named was not yet whole then.
	if a.expansion == nil || a.entries != len(y.Content) {
		return nil, tooDeep(line)
	}
	return new(a.node), p.spend(a.values, depth+a.height, line)
}

func (p *yamlParser) convert(y *yaml.Node, linesBefore, depth int) (n *Node, err error) {
	n = newNode(null, linesBefore+y.Line)
	if err := p.spend(1, depth, n.Line()); err != nil {
		return nil, err
	}
	switch y.Kind {
	case yaml.MappingNode:
		n.kind = mapping
		if n.children, err = p.entries(y, linesBefore, depth); err == nil {
			err = n.merge()
		}
	case yaml.SequenceNode:
		n.kind = list
		n.children, err = p.entries(y, linesBefore, depth)
	default:
		if !isNull(y) {
			n.kind, n.value = scalar, p.shared(y.Value)
		}
	}
	return n, err
}

// shared returns the first copy of a text, as most keys and many values come again and again.
func (p *yamlParser) shared(s string) string {
	const kept = 1000
	if first, seen := p.texts[s]; seen {
		return first
	}
	if len(p.texts) < kept {
		p.texts[s] = s
	}
	return s
}

// isNull also knows a value that the library has not yet given its tag, as it does once a document is whole.
func isNull(y *yaml.Node) bool {
	return y.Tag == "!!null" || y.Tag == "" && y.Style == 0 && slices.Contains([]string{"", "~", "null", "Null", "NULL"}, y.Value)
}

// entries returns the values of a list, or those of a mapping with their keys.
func (p *yamlParser) entries(y *yaml.Node, linesBefore, depth int) ([]*Node, error) {
	step := 1
	if y.Kind == yaml.MappingNode {
		step = 2
	}
	size := len(y.Content) / step
	for _, entry := range y.Content {
		if b := p.parsed[entry.Alias]; b != nil {
			size += len(b.node.children)
		}
	}
	entries := make([]*Node, 0, size)
	for entry := range slices.Chunk(y.Content, step) {
		key, line := entry[0], linesBefore+entry[0].Line
		if b := p.parsed[key.Alias]; b != nil {
			if err := p.spend(b.values, depth+b.height, line); err != nil {
				return nil, err
			}
			entries = append(entries, b.node.children...)
			continue
		}
		child, err := p.expand(entry[len(entry)-1], linesBefore, depth+1)
		switch {
		case err != nil:
			return nil, err
		case y.Kind != yaml.MappingNode:
		case key.Kind != yaml.ScalarNode:
			return nil, text.Faultf(line, "a key is no plain word; write key: value")
		default:
			child.place(p.shared(key.Value), line)
		}
		entries = append(entries, child)
	}
	return entries, nil
}

// merge leaves a mapping with its own keys, and then those that it merges and does not have.
func (n *Node) merge() error {
	var merged []*Node
	n.children = slices.DeleteFunc(n.children, func(child *Node) bool {
		if child.key == mergeKey {
			merged = append(merged, child.Items()...)
		}
		return child.key == mergeKey
	})
	if err := n.checkKeys(); err != nil || merged == nil {
		return err
	}
	has := map[string]bool{}
	for _, child := range n.children {
		has[child.key] = true
	}
	for _, from := range merged {
		if from.kind != mapping {
			return text.Faultf(from.Line(), "<< merges something that has no keys; point it at a mapping")
		}
		for _, child := range from.children {
			if !has[child.key] {
				n.children, has[child.key] = append(n.children, child), true
			}
		}
	}
	return nil
}
