package xmltree

import (
	"bufio"
	"bytes"

	"flextwin/internal/adapters/formats/internal/text"
)

// Count reads XML without keeping any of it, many times as fast as Parse, and stops where that nests
// too deep or has too many elements for its size. visit is told of each element, with the number of those
// around it, and then attribute of the start of each of its attributes. Broken XML is left to Parse.
func Count(r *bufio.Reader, attribute func(name, value []byte), visit func(name []byte, depth, line int) error) error {
	c := counter{r: r, line: 1}
	for depth, elements := 0, 0; c.skipPast("<"); {
		switch next, _ := r.Peek(len("![CDATA[")); {
		case bytes.HasPrefix(next, []byte("!--")):
			c.skipPast("-->")
		case bytes.HasPrefix(next, []byte("![CDATA[")):
			c.skipPast("]]>")
		case bytes.HasPrefix(next, []byte("/")):
			depth = max(0, depth-1)
		case bytes.HasPrefix(next, []byte("!")) || bytes.HasPrefix(next, []byte("?")):
		case depth >= text.MaxDepth:
			return tooDeep(c.line)
		default:
			elements++
			if err := text.CheckDensity(elements, c.offset, c.line); err != nil {
				return err
			}
			if err := visit(c.name(), depth, c.line); err != nil {
				return err
			}
			if !c.readTag(attribute) {
				depth++
			}
		}
	}
	return nil
}

type counter struct {
	r            *bufio.Reader
	offset, line int
	key, value   []byte
}

func (c *counter) next() (b byte, ok bool) {
	b, err := c.r.ReadByte()
	c.offset++
	if b == '\n' {
		c.line++
	}
	return b, err == nil
}

// skipPast reports whether it has found a mark, of at most three bytes.
func (c *counter) skipPast(mark string) bool {
	var last [3]byte
	for b, ok := c.next(); ok; b, ok = c.next() {
		if last = [3]byte{last[1], last[2], b}; b == mark[len(mark)-1] && string(last[len(last)-len(mark):]) == mark {
			return true
		}
	}
	return false
}

// name returns the start of the name that comes next, without its namespace.
func (c *counter) name() []byte {
	name, _ := c.r.Peek(64) // there may be less
	if end := bytes.IndexAny(name, " \t\r\n/>"); end >= 0 {
		name = name[:end]
	}
	return name[bytes.IndexByte(name, ':')+1:]
}

// readTag passes a start tag, and reports whether that also ends its element.
func (c *counter) readTag(attribute func(name, value []byte)) (closed bool) {
	const kept = 1024
	for b, ok := c.next(); ok && b != '>'; b, ok = c.next() {
		closed = b == '/'
		if b != '"' && b != '\'' {
			c.key = append(c.key[:min(len(c.key), kept)], b)
			continue
		}
		c.value = c.value[:0]
		for v, ok := c.next(); ok && v != b; v, ok = c.next() {
			c.value = append(c.value[:min(len(c.value), kept)], v)
		}
		name := bytes.TrimRight(c.key, "= \t\r\n")
		attribute(name[bytes.LastIndexAny(name, " \t\r\n")+1:], c.value)
		c.key = c.key[:0]
	}
	c.key = c.key[:0]
	return closed
}
