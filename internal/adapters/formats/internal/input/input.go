// Package input opens a file as text, a workbook, XML, YAML or JSON, and puts its name on faults.
package input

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

// File is a file's text, parsed at most once in each syntax however many formats look at it.
type File struct {
	Text string
	// Sheets is set for a workbook, whose text is its first sheet.
	Sheets   []workbook.Sheet
	XML      func() (*xmltree.Element, error)
	Document func() (*document.Node, error)
}

// New decodes a text or opens a workbook.
func New(data []byte, encoding string, warnings *text.Warnings) (*File, error) {
	return NewLimited(data, encoding, workbook.RowLimit{}, warnings)
}

// NewLimited is New with a limit on the rows of a workbook.
func NewLimited(data []byte, encoding string, limit workbook.RowLimit, warnings *text.Warnings) (*File, error) {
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
	return &File{
		Text:     content,
		Sheets:   sheets,
		XML:      sync.OnceValues(func() (*xmltree.Element, error) { return xmltree.Parse(content) }),
		Document: sync.OnceValues(func() (*document.Node, error) { return document.Parse(content) }),
	}, nil
}

// Top returns as much of the text as it takes to know a format.
func (in *File) Top() string { return in.Text[:min(len(in.Text), text.TopBytes)] }

func (in *File) StartsWith(prefix string) bool {
	return strings.HasPrefix(strings.TrimSpace(in.Text), prefix)
}

// Root returns the file as YAML or JSON; nil if it is neither, or plainly has no keys.
func (in *File) Root() *document.Node {
	if in.Sheets != nil || in.StartsWith("<") || !document.MayBeMapping(in.Top()) {
		return nil
	}
	root, _ := in.Document() // readNative reports the error
	return root
}

// XMLRoot returns the root element if the file is XML with a root of that name.
func (in *File) XMLRoot(name string) *xmltree.Element {
	if !in.StartsWith("<") {
		return nil
	}
	if root, err := in.XML(); err == nil && root.Name == name {
		return root
	}
	return nil
}

// Problem turns a reader's error into the problem that the user sees.
func Problem(name string, err error) error {
	if fault, ok := errors.AsType[*text.Fault](err); ok && fault.Line > 0 {
		return events.Invalidf("%s:%d: %v", name, fault.Line, err)
	}
	return events.Invalidf("%s: %v", name, err)
}

// OpenDocument reads a file that can only be YAML or JSON.
func OpenDocument(data []byte, encoding string) (root *document.Node, warnings text.Warnings, err error) {
	in, err := New(data, encoding, &warnings)
	if err != nil {
		return nil, nil, err
	}
	root, err = in.Document()
	return root, warnings, err
}

// ReadNamed reads a file that another one names.
func ReadNamed(path string) ([]byte, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, events.Invalidf("%s: cannot be read: %v", path, errors.Unwrap(err))
	}
	return data, nil
}

// AboveZero refuses a zero that is written out, which the vocabulary would take for "the default".
func AboveZero[T int | float64 | events.Duration](parent *document.Node, key string, value T) error {
	if written := parent.Get(key); written != nil && value <= 0 {
		return text.Faultf(written.Line(), "%s is %v; it must be above zero", key, value)
	}
	return nil
}
