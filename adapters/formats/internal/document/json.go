package document

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"flextwin/adapters/formats/internal/text"
)

// parseJSON exists because YAML parsers refuse some JSON, such as an emoji's pair of escapes.
func parseJSON(content string) (*Node, error) {
	if err := json.Unmarshal([]byte(content), new(json.RawMessage)); err != nil {
		line := 0
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			line = text.LineAt(content, max(0, int(syntax.Offset)-1))
		}
		return nil, text.Faultf(line, "the JSON is broken (%v); check the quotes, commas and brackets here", err)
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
