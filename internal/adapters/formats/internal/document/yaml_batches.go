package document

import (
	"io"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v4"

	"flextwin/internal/adapters/formats/internal/outline"
)

// The YAML library makes a whole document into a tree that takes some 200 bytes for each key and
// value. So the entries of long lists and mappings are cut out in batches, and an alias is left in
// the place of each. When the library asks what that alias stands for, the batch is parsed and made
// into Nodes. All is thus read in the file's order, and anchors work across batches.

// batchBytes is the size from which entries make a batch.
const batchBytes = 32 << 10

// batchAlias and a number name a batch.
const batchAlias = "flextwin-batch-"

// batch is some whole entries of a list or a mapping.
type batch struct {
	// to is where the entry after them starts.
	from, to     outline.Place
	isList, flow bool
	depth        int
}

// batchFinder notes batches that do not overlap, in the file's order.
type batchFinder struct {
	size int
	// starts has, for each open collection, where its next batch would start.
	starts  []outline.Place
	batches []batch
}

func (f *batchFinder) entry(open []outline.Collection, at outline.Place) error {
	depth := len(open) - 1
	c := &open[depth]
	if c.Entries == 1 {
		f.starts = append(f.starts[:depth], at)
	}
	from := f.starts[depth]
	switch last := len(f.batches) - 1; {
	case last >= 0 && f.batches[last].to.Offset > from.Offset: // these entries hold a batch already
		f.starts[depth] = at
	case at.Offset-from.Offset >= f.size:
		f.batches, f.starts[depth] = append(f.batches, batch{from, at, c.IsList, c.Flow, depth}), at
	}
	return nil
}

// canBeCut reports whether a text is free of what is rare and would bear on a batch from outside it:
// directives, keys that are marked by ?, and line ends other than the usual one.
func canBeCut(content string) bool {
	for _, rare := range []string{batchAlias, "%TAG", "\u0085", "\u2028", "\u2029"} {
		if strings.Contains(content, rare) {
			return false
		}
	}
	for line := range strings.Lines(content) {
		if line = strings.TrimLeft(line, " -"); strings.HasPrefix(line, "? ") || line == "?\n" {
			return false
		}
	}
	return true
}

// withoutBatches returns the text with an alias for each batch. Its lines keep their numbers.
func withoutBatches(content string, batches []batch) string {
	var rest strings.Builder
	done := 0
	for i, b := range batches {
		entry := "*" + batchAlias + strconv.Itoa(i)
		switch {
		case !b.isList:
			entry += " : ~"
		case !b.flow:
			entry = "- " + entry
		}
		if b.flow {
			entry += ","
		}
		rest.WriteString(content[done:b.from.Offset] + entry)
		if lines := b.to.Line - b.from.Line; lines > 0 {
			rest.WriteString(strings.Repeat("\n", lines) + strings.Repeat(" ", b.to.Column))
		}
		done = b.to.Offset
	}
	return rest.String() + content[done:]
}

// document returns a batch as a document of its own.
func (b batch) document(content string) io.Reader {
	entries := content[b.from.Offset:b.to.Offset]
	switch {
	case !b.flow:
		return strings.NewReader(strings.Repeat(" ", b.from.Column) + strings.TrimRight(entries, " "))
	case b.isList:
		return strings.NewReader("[" + entries + "]")
	}
	return strings.NewReader("{" + entries + "}")
}

// anchors is the YAML library's table of anchors, for a file and all its batches.
type anchors struct {
	*yamlParser
	// linesBefore is how many lines of the file stand before the text that is being parsed.
	linesBefore int
}

func (a anchors) NewAliasDataContext(yaml.AliasDataServices) (yaml.AliasDataContext, error) {
	return a, nil
}

func (anchors) BeginDocument() error { return nil }
func (anchors) EndDocument() error   { return nil }

func (a anchors) DefineAnchor(name string, y *yaml.Node) error {
	a.named[name], a.anchored[y] = y, &anchored{linesBefore: a.linesBefore}
	return nil
}

func (a anchors) ResolveAlias(name string) (*yaml.Node, bool, error) {
	number, isBatch := strings.CutPrefix(name, batchAlias)
	i, err := strconv.Atoi(number)
	if !isBatch || err != nil || i < 0 || i >= len(a.batches) {
		return a.named[name], a.named[name] != nil, nil
	}
	standIn := &yaml.Node{Kind: yaml.ScalarNode}
	a.parsed[standIn], a.batchErr = a.parseBatch(a.batches[i])
	return standIn, true, a.batchErr
}

// parseBatch returns a batch's entries. Those of a mapping have their keys, and are not yet merged.
func (p *yamlParser) parseBatch(b batch) (*expansion, error) {
	var doc yaml.Node
	linesBefore := b.from.Line - 1
	if err := p.loader(b.document(p.content), linesBefore).Load(&doc); err != nil {
		return nil, yamlFault(err, linesBefore)
	}
	return p.measure(b.depth, func() (n *Node, err error) {
		n = new(Node)
		n.children, err = p.entries(doc.Content[0], linesBefore, b.depth)
		return n, err
	})
}
