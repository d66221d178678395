// Package xmltree reads XML into a tree whose elements know their lines.
package xmltree

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"math"
	"strconv"
	"strings"
	"unique"

	"flextwin/internal/adapters/formats/internal/text"
)

// Element is an XML element. Names are without their namespaces.
type Element struct {
	Name string
	Line int

	children []*Element
	// attributes has a NUL after each name and each value, as XML can hold none.
	attributes string
	text       string
}

// Parse returns the root element of decoded text. It expands and fetches no entity.
func Parse(content string) (*Element, error) {
	decoder := xml.NewDecoder(strings.NewReader(content))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	decoder.Entity = xml.HTMLEntity
	top := &Element{}
	open := []*Element{top}
	var pending []byte // the text since the last tag
	for {
		line, _ := decoder.InputPos()
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return top.root()
		}
		if err != nil {
			if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
				return nil, text.Faultf(syntax.Line, "the XML is broken (%.200s); mend it or save it again", syntax.Msg)
			}
			return nil, text.Faultf(line, "the XML cannot be read (%.200v); save it again", err)
		}
		parent := open[len(open)-1]
		switch t := token.(type) {
		case xml.StartElement:
			if len(open) > text.MaxDepth {
				return nil, tooDeep(line)
			}
			e := &Element{Name: unique.Make(t.Name.Local).Value(), Line: line, attributes: packed(t.Attr)}
			pending = parent.takeText(pending)
			parent.children, open = append(parent.children, e), append(open, e)
		case xml.EndElement:
			pending, open = parent.takeText(pending), open[:len(open)-1]
		case xml.CharData:
			pending = append(pending, t...)
		case xml.Directive:
			if bytes.Contains(t, []byte("<!ENTITY")) {
				return nil, text.Faultf(line, "the file declares entities, which can expand without bound; write their text in place")
			}
		}
	}
}

func tooDeep(line int) error {
	return text.Faultf(line, "elements are nested more than %d deep; no network needs that", text.MaxDepth)
}

func packed(attributes []xml.Attr) string {
	parts := make([]string, 0, 32)
	for _, a := range attributes {
		parts = append(parts, a.Name.Local, a.Value)
	}
	return strings.Join(append(parts, ""), "\x00")
}

// takeText keeps text that stands before the first child, and returns its buffer emptied.
func (e *Element) takeText(pending []byte) []byte {
	if len(e.children) == 0 {
		e.text = string(bytes.TrimSpace(pending))
	}
	return pending[:0]
}

func (e *Element) root() (*Element, error) {
	switch len(e.children) {
	case 0:
		return nil, text.Faultf(0, "the XML has no element")
	case 1:
		return e.children[0], nil
	}
	return nil, text.Faultf(e.children[1].Line, "a second XML document starts here; keep one in a file")
}

// Text returns what stands before the element's first child, trimmed.
func (e *Element) Text() string { return text.Compose(e.text) }

// Attribute returns the value of the first of the named attributes that is there, or "".
func (e *Element) Attribute(names ...string) string {
	for _, name := range names {
		for rest := e.attributes; rest != ""; {
			var key, value string
			key, rest, _ = strings.Cut(rest, "\x00")
			value, rest, _ = strings.Cut(rest, "\x00")
			if key == name {
				return text.Compose(strings.TrimSpace(value))
			}
		}
	}
	return ""
}

// All returns the children of a name.
func (e *Element) All(name string) []*Element {
	var found []*Element
	for _, child := range e.children {
		if child.Name == name {
			found = append(found, child)
		}
	}
	return found
}

// Child returns the first child of a name, or nil.
func (e *Element) Child(name string) *Element {
	if all := e.All(name); len(all) > 0 {
		return all[0]
	}
	return nil
}

// Find returns the elements of the given names at any depth below e, in the file's order.
func (e *Element) Find(names ...string) []*Element { return e.find(nil, names) }

func (e *Element) find(found []*Element, names []string) []*Element {
	for _, child := range e.children {
		for _, name := range names {
			if child.Name == name {
				found = append(found, child)
			}
		}
		found = child.find(found, names)
	}
	return found
}

// Number reads a value that belongs to the element, and returns nil for an empty one.
func (e *Element) Number(what, value string) (*float64, error) {
	if value == "" {
		return nil, nil //nolint:nilnil // an absent number is no fault
	}
	n, err := strconv.ParseFloat(value, 64)
	if err != nil || math.IsNaN(n) || math.IsInf(n, 0) {
		return nil, text.Faultf(e.Line, "the %s's %s is %.80q; write a number, such as 120.5", e.Name, what, value)
	}
	return &n, nil
}
