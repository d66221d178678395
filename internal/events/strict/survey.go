package strict

import (
	"bytes"
	"fmt"
	"io"
	"unicode/utf8"

	"flextwin/internal/events/limits"
)

// maxDepth is how deep JSON may nest. No command needs a third of it.
const maxDepth = 32

// An entry of a list takes hundreds of bytes once it is decoded, even an empty one. In the lists that may
// be longer than a network's, no valid entry is shorter than leastEntryBytes.
const (
	longList        = limits.Links
	leastEntryBytes = 16
)

// listLimit is how many entries a list may have, in whichever command it stands under a key.
type listLimit struct {
	key, noun, holder string
	most              int
}

var listLimits = []listLimit{
	{"nodes", "nodes", "a network", limits.Nodes},
	{"add_nodes", "nodes", "a network", limits.Nodes},
	{"links", "links", "a network", limits.Links},
	{"add_links", "links", "a network", limits.Links},
	{"steps", "steps", "a plan", limits.Steps},
}

// Count refuses what Decode would for its nesting or the length of a list, and keeps nothing of it.
// It allows for the envelope of a message. What cannot be read is left to Decode.
func Count(what string, r io.Reader) *Fault {
	s := survey{what: what, deepest: maxDepth + 1}
	for block := make([]byte, 1<<16); ; {
		n, err := io.ReadFull(r, block)
		if fault := s.read(block[:n]); fault != nil || err != nil {
			return fault
		}
	}
}

// survey follows the brackets of some JSON, which may come in blocks.
type survey struct {
	what    string
	deepest int
	// unicode is set by text that is not ASCII, or has a \u escape.
	unicode         bool
	quoted, escaped bool
	offset, depth   int
	open            [maxDepth + 2]collection
}

// collection is a list or an object.
type collection struct {
	start, commas int
	limit         *listLimit
}

func (s *survey) read(block []byte) *Fault {
	for i, c := range block {
		switch {
		case s.escaped:
			s.escaped, s.unicode = false, s.unicode || c == 'u' || c >= utf8.RuneSelf
		case c == '"':
			s.quoted = !s.quoted
		case c == '\\':
			s.escaped = true
		case c >= utf8.RuneSelf:
			s.unicode = true
		case s.quoted:
		case c == ',':
			in := &s.open[s.depth]
			if in.commas++; in.commas >= limits.Nodes {
				if fault := s.check(in, s.offset+i); fault != nil {
					return fault
				}
			}
		case c == '{' || c == '[':
			if s.depth++; s.depth > s.deepest {
				return faultf("%s nests deeper than %d levels", s.what, maxDepth)
			}
			s.open[s.depth] = (collection{start: s.offset + i})
			if c == '[' {
				s.open[s.depth].limit = limitAfter(block[:i])
			}
		case c == '}' || c == ']':
			s.depth = max(0, s.depth-1)
		}
	}
	s.offset += len(block)
	return nil
}

func (s *survey) check(c *collection, offset int) *Fault {
	switch l := c.limit; {
	case l != nil && c.commas >= l.most:
		return &Fault{l.key, fmt.Sprintf("%s has too many %s: the limit of %s is %d", s.what, l.noun, l.holder, l.most)}
	case c.commas >= longList && offset-c.start < c.commas*leastEntryBytes:
		return faultf("%s has too many entries that hold next to nothing: the limit is %d in one list or object, unless they have %d bytes each",
			s.what, longList, leastEntryBytes)
	}
	return nil
}

// limitAfter returns the limit of the key that some JSON ends with, or nil.
func limitAfter(before []byte) *listLimit {
	before = bytes.TrimSuffix(bytes.TrimRight(before, ": \t\r\n"), []byte(`"`))
	for i, l := range listLimits {
		if at := len(before) - len(l.key); at > 0 && before[at-1] == '"' && bytes.EqualFold(before[at:], []byte(l.key)) {
			return &listLimits[i]
		}
	}
	return nil
}
