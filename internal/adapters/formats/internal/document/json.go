package document

import (
	"encoding/json"
	"fmt"
	"strings"

	"flextwin/internal/adapters/formats/internal/text"
)

// parseJSON exists because YAML parsers refuse some JSON, such as an emoji's pair of escapes.
func parseJSON(content string) (*Node, error) {
	if err := text.CheckJSON(content); err != nil {
		return nil, err
	}
	p := jsonParser{content: content, decoder: json.NewDecoder(strings.NewReader(content)), line: 1}
	p.decoder.UseNumber()
	return p.value(0)
}

type jsonParser struct {
	content string
	decoder *json.Decoder
	// line is the one on which offset lies.
	line, offset int
}

func (p *jsonParser) value(depth int) (*Node, error) {
	token, err := p.decoder.Token()
	if err != nil {
		return nil, err
	}
	end := int(p.decoder.InputOffset())
	p.line, p.offset = p.line+strings.Count(p.content[p.offset:end], "\n"), end
	n := &Node{line: p.line}
	switch token {
	case nil:
		return n, nil
	case json.Delim('['):
		n.kind = list
	case json.Delim('{'):
		n.kind = mapping
	default:
		n.kind, n.value = scalar, fmt.Sprint(token)
		return n, nil
	}
	if depth > maxDepth {
		return nil, tooDeep(n.line)
	}
	for p.decoder.More() {
		child, err := p.element(n.kind, depth+1)
		if err != nil {
			return nil, err
		}
		n.children = append(n.children, child)
	}
	if _, err := p.decoder.Token(); err != nil || n.kind == list {
		return n, err
	}
	return n, n.checkKeys()
}

func (p *jsonParser) element(of kind, depth int) (*Node, error) {
	first, err := p.value(depth)
	if err != nil || of == list {
		return first, err
	}
	child, err := p.value(depth)
	if err == nil {
		child.key, child.line = first.value, first.line
	}
	return child, err
}
