package networkfile

import (
	"bytes"
	"cmp"
	"io"
	"strings"

	"flextwin/internal/adapters/formats/internal/document"
	"flextwin/internal/adapters/formats/internal/outline"
)

func countDocument(r io.Reader) error {
	var t tally
	plant := gnpyTally{tally: tally{fibres: true}, types: map[string]string{}}
	parts := sections{nodes: nodeSet{}}
	pair := func(key, value []byte) {
		t.note(key, value)
		plant.note(key, value)
		parts.note(key, value)
	}
	err := document.Count(r, outline.Visitor{Pair: pair, Item: parts.noteItem, Entry: func(open []outline.Collection, at outline.Place) error {
		c := &open[len(open)-1]
		switch key := string(c.Key[bytes.LastIndexByte(c.Key, ':')+1:]); {
		case !c.IsList:
		case strings.EqualFold(key, "nodes") || key == "node":
			t.nodes = c.Entries
		case len(open) == 2 && (strings.EqualFold(key, "links") || strings.EqualFold(key, "edges")):
			t.addLink()
		case len(open) == 1 || key == "link": // a table, or one of T-API's topologies
			t.links, t.fibres = max(t.links, c.Entries), true
		}
		parts.enter(open, at.Line)
		if t.links > 1 { // the first link has told the format
			if err := parts.fault(); err != nil {
				return err
			}
		}
		return cmp.Or(t.check(at.Line), plant.check(at.Line))
	}})
	parts.label.end()
	return cmp.Or(err, parts.fault(), t.checkWhole(), plant.checkWhole())
}

// sections checks the names and slices in a document's grid, nodes and links. What a key means there
// depends on the format, which shows only in the links, so it keeps the first fault for each.
type sections struct {
	// section is the key at the top that the present entry stands under, and depth is 1 for that key itself.
	section     []byte
	depth, line int

	// These are set once a link has named an end as flextwin does, as NetworkX does, or as Flex Net Sim does.
	hasA, hasSource, hasSrc bool

	nodes         nodeSet
	label         nodeLabel
	native, slots error
}

func (s *sections) enter(open []outline.Collection, line int) {
	s.section, s.depth, s.line = s.section[:0], len(open), line
	if s.depth > 1 {
		s.section = append(s.section, open[1].Key...)
	}
	if s.depth <= 2 {
		s.label.end()
	}
}

func (s *sections) in(section string, depth int) bool {
	return s.depth == depth && string(s.section) == section
}

func (s *sections) noteItem(value []byte) {
	if s.in("nodes", 2) {
		s.addNode(value)
	}
}

func (s *sections) note(key, value []byte) {
	switch {
	case s.in("links", 3) || s.in("edges", 3):
		s.noteOfLink(key, value)
	case s.in("nodes", 3):
		s.label.note(key, value, s.line)
		if string(key) == "name" {
			s.addNode(value)
		}
	case s.in("grid", 2) && string(key) == "slices":
		s.native = cmp.Or(s.native, checkSlices(value, s.line))
	case s.depth == 1 && string(key) == "name":
		s.native = cmp.Or(s.native, checkNameLength(value, s.line))
	}
}

func (s *sections) noteOfLink(key, value []byte) {
	switch string(key) {
	case "a", "b":
		s.hasA = true
		s.addNode(value)
	case "slices":
		s.native = cmp.Or(s.native, checkSlices(value, s.line))
	case "slots":
		s.slots = cmp.Or(s.slots, checkSlices(value, s.line))
	case "src":
		s.hasSrc = true
	default:
		s.hasSource = s.hasSource || bytes.EqualFold(key, []byte("source")) || bytes.EqualFold(key, []byte("from"))
	}
}

func (s *sections) addNode(name []byte) {
	if s.native == nil {
		s.native = s.nodes.add(name, s.line)
	}
}

// fault returns the first fault in the format that the links so far are in.
func (s *sections) fault() error {
	switch {
	case s.hasSrc:
		return cmp.Or(s.label.first, s.slots)
	case s.hasSource:
		return s.label.first
	case s.hasA:
		return s.native
	}
	return nil
}
