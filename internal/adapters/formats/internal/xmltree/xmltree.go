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

	"flextwin/internal/adapters/formats/internal/text"
)

const maxDepth = 100

// Element is an XML element. Names are without their namespaces.
type Element struct {
	Name string
	Line int

	children   []*Element
	attributes []xml.Attr
	text       []byte
}

// Parse returns the root element of decoded text. It expands and fetches no entity.
func Parse(content string) (*Element, error) {
	decoder := xml.NewDecoder(strings.NewReader(content))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	decoder.Entity = xml.HTMLEntity
	top := &Element{}
	open := []*Element{top}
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
			if len(open) > maxDepth {
				return nil, text.Faultf(line, "elements are nested more than %d deep; no network needs that", maxDepth)
			}
			e := &Element{Name: t.Name.Local, Line: line, attributes: t.Attr}
			parent.children, open = append(parent.children, e), append(open, e)
		case xml.EndElement:
			open = open[:len(open)-1]
		case xml.CharData:
			if len(parent.children) == 0 {
				parent.text = append(parent.text, t...)
			}
		case xml.Directive:
			if bytes.Contains(t, []byte("<!ENTITY")) {
				return nil, text.Faultf(line, "the file declares entities, which can expand without bound; write their text in place")
			}
		}
	}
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
func (e *Element) Text() string { return text.Compose(string(bytes.TrimSpace(e.text))) }

// Attribute returns the value of the first of the named attributes that is there, or "".
func (e *Element) Attribute(names ...string) string {
	for _, name := range names {
		for _, a := range e.attributes {
			if a.Name.Local == name {
				return text.Compose(strings.TrimSpace(a.Value))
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
