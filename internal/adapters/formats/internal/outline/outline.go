// Package outline follows the lists and mappings of JSON or YAML as it streams by, in constant
// memory. It builds no values and finds no faults, so that a text can be counted before a parser
// takes many times its size.
package outline

import (
	"io"
	"slices"
)

// Place is where in a text something starts. Lines count from 1, and columns from 0.
type Place struct{ Offset, Line, Column int }

// Collection is a list or a mapping that has begun and not yet ended.
type Collection struct {
	// Key is the start of the key under which it stands, as it is written; empty in a list.
	Key    []byte
	IsList bool
	// Flow is set where it is written in brackets, and not by indentation.
	Flow bool
	// Entries counts its entries so far.
	Entries int

	indent int
	// awaitsEntry is set after a bracket or a comma.
	awaitsEntry bool
}

// Visitor is told of a text's parts. What it is given is valid only during the call, and an error ends the scan.
type Visitor struct {
	// Entry is called as an entry starts in the last of the open collections. It must bound their number.
	Entry func(open []Collection, at Place) error
	// Pair, which may be nil, is called with the start of a key and of the single value under it.
	Pair func(key, value []byte)
	// Item, which may be nil, is called with the start of a single value in a list.
	Item func(value []byte)
}

// Scan reads a text to its end.
func Scan(r io.Reader, v Visitor) error {
	s := &scanner{source: source{r: r, Place: Place{Line: 1}}, Visitor: v}
	for s.skipGaps(); s.err == nil && s.peek(0) != end; s.skipGaps() {
		s.token()
	}
	if s.err != nil {
		return s.err
	}
	s.report()
	return s.readErr
}

type scanner struct {
	source
	Visitor
	open []Collection
	err  error
	// scalar is the last one that was read, and key the one that still waits for its value.
	scalar, key []byte
	// node is where the present value starts, with any anchor or tag before it.
	node Place
	// tagged is set after an anchor or a tag, and inPlain after text without quotes, which may go on in the next line.
	tagged, inPlain bool
	// unreported is set from a scalar until it is known to have ended.
	unreported bool
}

// top returns the innermost collection. Outside all of them, that is one which any line is indented under.
func (s *scanner) top() *Collection {
	if len(s.open) == 0 {
		return &outside
	}
	return &s.open[len(s.open)-1]
}

var outside = Collection{indent: -1}

func (s *scanner) push(isList, flow bool, indent int) {
	s.open = slices.Grow(s.open, 1)[:len(s.open)+1]
	c := s.top()
	*c = Collection{Key: append(c.Key[:0], s.key...), IsList: isList, Flow: flow, indent: indent, awaitsEntry: flow}
	s.key = s.key[:0]
}

func (s *scanner) pop() { s.open, s.key = s.open[:len(s.open)-1], s.key[:0] }

func (s *scanner) enter(at Place) {
	c := s.top()
	c.Entries, c.awaitsEntry, s.key = c.Entries+1, false, s.key[:0]
	s.err = s.Entry(s.open, at)
}

// enterBlock starts an entry of the list or mapping that is indented as far as a place.
func (s *scanner) enterBlock(isList bool, at Place) {
	// A list may be indented no further than its key.
	if c := s.top(); c.IsList && !isList && c.indent == at.Column {
		s.pop()
	}
	if c := s.top(); c.indent != at.Column || c.IsList != isList {
		s.push(isList, false, at.Column)
	}
	s.enter(at)
}

func (s *scanner) skipGaps() {
	for {
		switch s.peek(0) {
		case '\n':
			s.tagged = false
			s.skip()
		case ' ', '\t', '\r':
			s.skip()
		case '#':
			s.inPlain = false
			s.skipLine()
		default:
			return
		}
	}
}

func (s *scanner) token() {
	c, flow := s.peek(0), s.top().Flow
	if s.Column == 0 && (c == '-' || c == '.') && s.peek(1) == c && s.peek(2) == c && isBlank(s.peek(3)) {
		s.report()
		s.open, s.inPlain = s.open[:0], false // a document starts or ends
		for range 3 {
			s.skip()
		}
		return
	}
	if s.inPlain && !s.endsPlain(flow) && (flow || s.Column > s.top().indent) {
		s.add(' ')
		s.plain(flow)
		return
	}
	s.report()
	for !flow && s.top().indent > s.Column {
		s.pop()
	}
	if flow && s.top().awaitsEntry && c != ']' && c != '}' {
		s.enter(s.Place)
	}
	if !s.tagged && (c != ':' || s.Line != s.node.Line) {
		s.node = s.Place
	}
	s.tagged, s.inPlain = false, false
	if !s.indicator(c, flow) {
		s.value(c, flow)
	}
}

// indicator reads a character that gives the text its shape, and reports whether c is one.
func (s *scanner) indicator(c byte, flow bool) bool {
	switch {
	case c == '[' || c == '{':
		s.push(c == '[', true, 0)
	case flow && (c == ']' || c == '}'):
		s.pop()
	case flow && c == ',':
		s.top().awaitsEntry = true
	case !flow && (c == '-' || c == '?') && isBlank(s.peek(1)):
		s.enterBlock(c == '-', s.Place)
	case c == ':' && (flow || isBlank(s.peek(1))):
		if !flow {
			s.enterBlock(false, s.node)
		}
		s.key = append(s.key[:0], s.scalar...)
	default:
		return false
	}
	s.skip()
	return true
}

// value reads a single value or key, or the anchor or tag before any value.
func (s *scanner) value(c byte, flow bool) {
	s.scalar = s.scalar[:0]
	switch {
	case c == '&' || c == '!' || c == '*':
		for s.skip(); !isBlank(s.peek(0)) && !s.endsPlain(flow); {
			s.skip()
		}
		s.tagged = c != '*'
		return
	case c == '"' || c == '\'':
		s.quoted(c)
	case !flow && (c == '|' || c == '>'):
		s.blockText()
	default:
		s.plain(flow)
	}
	s.unreported = true
}

// report tells the visitor of the scalar that has just ended, unless that is a key.
func (s *scanner) report() {
	switch {
	case !s.unreported || s.peek(0) == ':':
	case len(s.key) > 0 && s.Pair != nil:
		s.Pair(s.key, s.scalar)
		s.key = s.key[:0]
	case len(s.key) == 0 && s.Item != nil && s.top().IsList:
		s.Item(s.scalar)
	}
	s.unreported = false
}

// keep moves on by a byte, which belongs to the present scalar.
func (s *scanner) keep() {
	s.add(s.peek(0))
	s.skip()
}

func (s *scanner) add(c byte) {
	const kept = 1024 // more than any name, even with its accents written apart
	if len(s.scalar) < kept {
		s.scalar = append(s.scalar, c)
	}
}

func (s *scanner) quoted(quote byte) {
	for s.skip(); s.peek(0) != end; s.keep() {
		switch c := s.peek(0); {
		case c == '\\' && quote == '"', c == '\'' && quote == c && s.peek(1) == c:
			s.keep()
		case c == quote:
			s.skip()
			return
		}
	}
}

func (s *scanner) plain(flow bool) {
	s.inPlain = true
	for s.keep(); !s.endsPlain(flow); s.keep() {
		if c := s.peek(0); c == '\n' || c == '\r' || c == end || isBlank(c) && s.peek(1) == '#' {
			return
		}
	}
}

func (s *scanner) endsPlain(flow bool) bool {
	switch s.peek(0) {
	case ':':
		return isBlank(s.peek(1))
	case ',', '[', ']', '{', '}':
		return flow
	}
	return false
}

// blockText skips the lines that are indented under a | or a >.
func (s *scanner) blockText() {
	for s.peek(0) != end {
		for s.skipLine(); s.peek(0) != end && isBlank(s.peek(0)); {
			s.skip()
		}
		if s.Column <= s.top().indent {
			return
		}
	}
}

func isBlank(c byte) bool { return c == ' ' || c == '\n' || c == '\t' || c == '\r' || c == end }
