package networkfile

import (
	"html"
	"regexp"
	"strings"

	"flextwin/internal/adapters/formats/internal/document"
	"flextwin/internal/adapters/formats/internal/input"
	"flextwin/internal/adapters/formats/internal/text"
)

var gmlStart = regexp.MustCompile(`(?m)(^|"\s)\s*graph\s*\[`)

func isGML(in *input.File) bool { return !in.StartsWith("<") && gmlStart.MatchString(in.Top()) }

// readGML reads the Graph Modelling Language (Himsolt 1997), as the Topology Zoo, NetworkX and
// yEd write it.
func readGML(in *input.File, d *draft) error {
	p := gmlParser{rest: in.Text, line: 1}
	top, err := p.list(0)
	if err != nil {
		return err
	}
	var graph *document.Node
	for _, entry := range top {
		if entry.Key() == "graph" && graph != nil {
			return text.Faultf(entry.Line(), "a second graph starts here; keep one in a file")
		} else if entry.Key() == "graph" {
			graph = entry
		}
	}
	byKey := map[string][]*document.Node{}
	for _, entry := range graph.Entries() {
		byKey[entry.Key()] = append(byKey[entry.Key()], entry)
	}
	d.setTitle(graph.Find("network", "name", "label").Text())
	return addGraph(d, byKey["node"], byKey["edge"], graph.Find("directed").IsTrue())
}

type gmlParser struct {
	rest string
	line int
}

// list reads keys with their values, up to the closing bracket or, at the top, the end.
func (p *gmlParser) list(depth int) (entries []*document.Node, err error) {
	opened := p.line
	for {
		key, line := p.token(), p.line
		switch {
		case key == "" && depth == 0, key == "]" && depth > 0:
			return entries, nil
		case key == "":
			return nil, text.Faultf(opened, "this [ is never closed; the file may be cut short")
		case strings.ContainsAny(key[:1], `[]"`):
			return nil, text.Faultf(line, "%.40q stands where a key should; check the brackets and quotes here", key)
		case depth > text.MaxDepth:
			return nil, text.Faultf(line, "lists are nested more than %d deep; no network needs that", text.MaxDepth)
		}
		switch value := p.token(); value {
		case "", "]":
			return nil, text.Faultf(line, "%.40q has no value; check the brackets and quotes here", key)
		case "[":
			children, err := p.list(depth + 1)
			if err != nil {
				return nil, err
			}
			entries = append(entries, document.Mapping(key, line, children))
		default:
			entries = append(entries, document.Scalar(key, line, html.UnescapeString(strings.Trim(value, `"`))))
		}
	}
}

// token returns a bracket, a word, or a string with its quotes; "" at the end.
func (p *gmlParser) token() string {
	for {
		start, end := gmlToken(p.rest)
		token := p.rest[start:end]
		p.line, p.rest = p.line+strings.Count(p.rest[:end], "\n"), p.rest[end:]
		if !strings.HasPrefix(token, "#") {
			return token
		}
	}
}

// gmlToken returns where the first token or comment of a text lies.
func gmlToken[T string | []byte](s T) (start, end int) {
	upTo := func(characters string) int {
		for end = start + 1; end < len(s) && strings.IndexByte(characters, s[end]) < 0; {
			end++
		}
		return end
	}
	for ; start < len(s); start++ {
		switch s[start] {
		case ' ', '\t', '\r', '\n':
		case '#':
			return start, upTo("\n")
		case '"':
			return start, min(upTo(`"`)+1, len(s))
		case '[', ']':
			return start, start + 1
		default:
			return start, upTo(" \t\r\n[]\"")
		}
	}
	return start, start
}
