package document

import (
	"encoding/json"
	"strings"

	"flextwin/internal/adapters/formats/internal/text"
)

// parseJSON exists because YAML parsers refuse some JSON, such as an emoji's pair of escapes.
func parseJSON(content string) (*Node, error) {
	if err := text.CheckJSON(content); err != nil {
		return nil, err
	}
	p := jsonParser{rest: content, line: 1}
	return p.value()
}

// jsonParser walks over text that the standard library has found valid, and whose nesting has been
// counted. Its values are parts of that text, where the library's tokens would each be a copy.
type jsonParser struct {
	rest string
	line int32
}

// next moves to the next value, key or closing bracket, and returns its first byte.
func (p *jsonParser) next() byte {
	for ; p.rest[0] <= ' ' || p.rest[0] == ',' || p.rest[0] == ':'; p.rest = p.rest[1:] {
		if p.rest[0] == '\n' {
			p.line++
		}
	}
	return p.rest[0]
}

func (p *jsonParser) value() (*Node, error) {
	first := p.next()
	n := &Node{line: p.line, kind: scalar}
	switch first {
	case '[':
		n.kind = list
		return n, p.fill(n, ']')
	case '{':
		n.kind = mapping
		if err := p.fill(n, '}'); err != nil {
			return nil, err
		}
		return n, n.checkKeys()
	case '"':
		n.value = p.quoted()
	case 'n':
		n.kind, p.rest = null, p.rest[len("null"):]
	default:
		end := strings.IndexAny(p.rest, ",]} \t\r\n")
		n.value, p.rest = p.rest[:end], p.rest[end:]
	}
	return n, nil
}

func (p *jsonParser) fill(n *Node, closing byte) error {
	for p.rest = p.rest[1:]; p.next() != closing; {
		key, line := "", p.line
		if n.kind == mapping {
			key = p.quoted()
		}
		child, err := p.value()
		if err != nil {
			return err
		}
		child.key, child.line = key, line
		n.children = append(n.children, child)
	}
	p.rest = p.rest[1:]
	return nil
}

func (p *jsonParser) quoted() string {
	end, escaped := 1, false
	for ; p.rest[end] != '"'; end++ {
		if p.rest[end] == '\\' {
			end, escaped = end+1, true
		}
	}
	written := p.rest[:end+1]
	p.rest = p.rest[end+1:]
	if !escaped {
		return written[1:end]
	}
	var s string
	_ = json.Unmarshal([]byte(written), &s) // it is valid
	return s
}
