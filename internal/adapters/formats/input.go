package formats

import (
	"errors"
	"os"
	"strings"
	"sync"

	"flextwin/events"
	"flextwin/internal/adapters/formats/internal/document"
	"flextwin/internal/adapters/formats/internal/text"
	"flextwin/internal/adapters/formats/internal/workbook"
	"flextwin/internal/adapters/formats/internal/xmltree"
)

// input is a file's text, parsed at most once in each syntax however many formats look at it.
type input struct {
	text string
	// sheets is set for a workbook, whose text is its first sheet.
	sheets   []workbook.Sheet
	xml      func() (*xmltree.Element, error)
	document func() (*document.Node, error)
}

func newInput(data []byte, encoding string, warnings *text.Warnings) (*input, error) {
	return newLimitedInput(data, encoding, workbook.RowLimit{}, warnings)
}

func newLimitedInput(data []byte, encoding string, limit workbook.RowLimit, warnings *text.Warnings) (*input, error) {
	var sheets []workbook.Sheet
	var content string
	var err error
	if workbook.Is(data) {
		sheets, content, err = openWorkbook(data, limit)
	} else {
		content, err = text.Decode(data, encoding, warnings)
	}
	if err != nil {
		return nil, err
	}
	return &input{
		text:     content,
		sheets:   sheets,
		xml:      sync.OnceValues(func() (*xmltree.Element, error) { return xmltree.Parse(content) }),
		document: sync.OnceValues(func() (*document.Node, error) { return document.Parse(content) }),
	}, nil
}

// top returns as much of the text as it takes to know a format.
func (in *input) top() string { return in.text[:min(len(in.text), text.TopBytes)] }

func (in *input) startsWith(prefix string) bool {
	return strings.HasPrefix(strings.TrimSpace(in.text), prefix)
}

// root returns the file as YAML or JSON; nil if it is neither, or plainly has no keys.
func (in *input) root() *document.Node {
	if in.sheets != nil || in.startsWith("<") || !document.MayBeMapping(in.top()) {
		return nil
	}
	root, _ := in.document() // readNative reports the error
	return root
}

// xmlRoot returns the root element if the file is XML with a root of that name.
func (in *input) xmlRoot(name string) *xmltree.Element {
	if !in.startsWith("<") {
		return nil
	}
	if root, err := in.xml(); err == nil && root.Name == name {
		return root
	}
	return nil
}

// inFile turns a reader's error into the problem that the user sees.
func inFile(name string, err error) error {
	if fault, ok := errors.AsType[*text.Fault](err); ok && fault.Line > 0 {
		return events.Invalidf("%s:%d: %v", name, fault.Line, err)
	}
	return events.Invalidf("%s: %v", name, err)
}

// openDocument reads a file that can only be YAML or JSON.
func openDocument(data []byte, encoding string) (root *document.Node, warnings text.Warnings, err error) {
	in, err := newInput(data, encoding, &warnings)
	if err != nil {
		return nil, nil, err
	}
	root, err = in.document()
	return root, warnings, err
}

func readNamed(path string) ([]byte, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, events.Invalidf("%s: cannot be read: %v", path, errors.Unwrap(err))
	}
	return data, nil
}
