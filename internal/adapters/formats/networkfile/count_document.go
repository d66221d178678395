package networkfile

import (
	"bytes"
	"cmp"
	"io"
	"slices"
	"strconv"
	"strings"

	"flextwin/internal/adapters/formats/internal/document"
	"flextwin/internal/adapters/formats/internal/outline"
	"flextwin/internal/events/limits"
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
	parts.endEntry()
	return cmp.Or(err, parts.fault(), t.checkWhole(), plant.checkWhole())
}

// sections checks the names, slices and pairs of fibres in the lists at the top of a document. What a key means there
// depends on the format, which shows only in the links, so it keeps the first fault for each.
type sections struct {
	// section is the key at the top that the present entry stands under, and depth is 1 for that key itself.
	section      []byte
	depth, line  int
	inRiskGroups bool

	// These are set once a link has named an end as flextwin does, as NetworkX does, or as Flex Net Sim does.
	hasA, hasSource, hasSrc bool

	nodes nodeSet
	label nodeLabel
	// cable is the present link, and pairs counts the pairs of fibres in those before it.
	cable cable
	pairs int
	// native is the first fault were the file flextwin's own, and slots were it Flex Net Sim's.
	native, slots error
}

// cable is as much of a link as tells how many links it stands for.
type cable struct {
	a, b         []byte
	fibres, line int
}

// otherNames has the keys that hold a name in each list of flextwin's own file, beside those that make a node.
var otherNames = map[string][]string{
	"nodes": {"domain"}, "links": {"risk_groups"}, "modes": {"name"}, "domains": {"name"}, "demands": {"id", "from", "to"},
}

func (s *sections) enter(open []outline.Collection, line int) {
	s.section, s.depth, s.line = s.section[:0], len(open), line
	s.inRiskGroups = string(open[s.depth-1].Key) == "risk_groups"
	if s.depth > 1 {
		s.section = append(s.section, open[1].Key...)
	}
	if s.depth <= 2 {
		s.endEntry()
		s.cable.line = line
	}
}

// endEntry ends the present node or link.
func (s *sections) endEntry() {
	s.label.end()
	c := &s.cable
	if len(c.a) > 0 && len(c.b) > 0 && !bytes.Equal(c.a, c.b) {
		if s.pairs += min(max(1, c.fibres), maxFibres); s.pairs > limits.Links && s.native == nil {
			s.native = tooMany("links", c.line)
		}
	}
	*c = cable{a: c.a[:0], b: c.b[:0]}
}

func (s *sections) in(section string, depth int) bool {
	return s.depth == depth && string(s.section) == section
}

func (s *sections) noteItem(value []byte) {
	if s.in("nodes", 2) {
		s.addNode(value)
	} else if s.in("links", 4) && s.inRiskGroups {
		s.native = cmp.Or(s.native, checkLength("risk_groups", value, limits.NameBytes, s.line))
	}
}

func (s *sections) note(key, value []byte) {
	if len(value) > limits.NameBytes && s.depth == 3 && slices.Contains(otherNames[string(s.section)], string(key)) {
		s.native = cmp.Or(s.native, checkLength(string(key), value, limits.NameBytes, s.line))
	}
	switch {
	case s.in("links", 3) || s.in("edges", 3):
		s.noteOfLink(key, value)
	case s.in("nodes", 3):
		s.label.note(key, value, s.line)
		if string(key) == "name" {
			s.addNode(value)
		}
	case (s.in("grid", 2) || s.in("demands", 3)) && string(key) == "slices":
		s.native = cmp.Or(s.native, checkSlices(value, s.line))
	case s.depth == 1 && string(key) == "name":
		s.native = cmp.Or(s.native, checkNameLength(value, s.line))
	}
}

func (s *sections) noteOfLink(key, value []byte) {
	switch string(key) {
	case "a":
		s.hasA, s.cable.a = true, append(s.cable.a[:0], bareName(value)...)
		s.addNode(value)
	case "b":
		s.cable.b = append(s.cable.b[:0], bareName(value)...)
		s.addNode(value)
	case "fibres":
		s.cable.fibres, _ = strconv.Atoi(string(bytes.TrimSpace(value))) // what is no number is left to the reader
	case "id":
		s.native = cmp.Or(s.native, checkLength("id", value, limits.LinkIDBytes, s.line))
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
