package networkfile

import (
	"bufio"
	"bytes"
	"cmp"
	"io"
	"os"
	"slices"
	"strings"

	"flextwin/internal/adapters/formats/internal/columns"
	"flextwin/internal/adapters/formats/internal/document"
	"flextwin/internal/adapters/formats/internal/input"
	"flextwin/internal/adapters/formats/internal/outline"
	"flextwin/internal/adapters/formats/internal/text"
	"flextwin/internal/adapters/formats/internal/workbook"
	"flextwin/internal/adapters/formats/internal/xmltree"
)

// Count refuses a file that lists far more than a network may hold. It stops there, and keeps
// nothing of what it reads, so a file of any size can be put to it before it is loaded. A file that passes
// may still be past a limit, which Read then finds. The name is for messages.
func Count(name string, r io.Reader, encoding string) error {
	if err := countNetwork(text.Stream(r, encoding)); err != nil {
		return input.Problem(name, err)
	}
	return nil
}

// CountFile is Count for a path. It passes what cannot be opened, or read twice, as a pipe cannot.
func CountFile(path, encoding string) error {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return nil //nolint:nilerr // whoever loads it says why
	}
	file, err := os.Open(path) //nolint:gosec // the user names the file
	if err != nil {
		return nil //nolint:nilerr // likewise
	}
	defer file.Close()
	return Count(path, file, encoding)
}

// countNetwork tells the syntax as networkFormats does, but from the top of the text alone.
func countNetwork(r *bufio.Reader) error {
	top, _ := r.Peek(text.TopBytes) // there may be less
	switch in := (&input.File{Text: string(top)}); {
	case workbook.Is(top):
		return nil // see linkSheets
	case in.StartsWith("<"):
		return countXML(r)
	case isSNDlibNative(in):
		return countSNDlib(r)
	case isGML(in):
		return countGML(r)
	case in.StartsWith("{") || text.IsJSON(in.Text) || nativeSection.MatchString(in.Text) || document.MayBeMapping(in.Text) && !input.HasColumns(in.Text, columns.Links):
		return countDocument(r)
	}
	return countRows(r)
}

// countXML counts the nodes and links within each element, as those of Net2Plan's risk groups and other layers do not add up.
func countXML(r *bufio.Reader) error {
	var within []tally
	var graphML tally
	err := xmltree.Count(r, graphML.note, func(name []byte, depth, line int) error {
		within = append(within[:depth], tally{})
		switch parent := &within[max(0, depth-1)]; string(name) {
		case "node":
			parent.nodes++
			return parent.check(line)
		case "link":
			parent.links++
			return parent.check(line)
		case "edge":
			graphML.addLink()
		}
		return graphML.check(line)
	})
	return cmp.Or(err, graphML.checkWhole())
}

func countDocument(r io.Reader) error {
	var t tally
	plant := gnpyTally{tally: tally{fibres: true}, types: map[string]string{}}
	pair := func(key, value []byte) {
		t.note(key, value)
		plant.note(key, value)
	}
	err := document.Count(r, outline.Visitor{Pair: pair, Entry: func(open []outline.Collection, at outline.Place) error {
		c := &open[len(open)-1]
		switch key := string(c.Key[bytes.LastIndexByte(c.Key, ':')+1:]); {
		case !c.IsList:
		case strings.EqualFold(key, "nodes") || key == "node":
			t.nodes = c.Entries
		case len(open) == 2 && (strings.EqualFold(key, "links") || strings.EqualFold(key, "edges")):
			t.addLink()
		case len(open) == 1 || key == "link": // a table, or one of T-API's topologies
			t.links, t.fibres = max(t.links, c.Entries), true
		}
		return cmp.Or(t.check(at.Line), plant.check(at.Line))
	}})
	return cmp.Or(err, t.checkWhole(), plant.checkWhole())
}

// eachLine calls visit with each line, or with the start of one that is very long.
func eachLine(r *bufio.Reader, visit func(line []byte, number int) error) error {
	for number, continued := 0, false; ; {
		line, isPart, err := r.ReadLine()
		if err != nil {
			return nil //nolint:nilerr // what cannot be counted is left to the file's reader
		}
		if !continued {
			number++
			if err := visit(bytes.TrimSpace(line), number); err != nil {
				return err
			}
		}
		continued = isPart
	}
}

// countRows counts the lines of a table or a plain list that hold something, and are no comments.
func countRows(r *bufio.Reader) error {
	var t tally
	quoted := false
	return eachLine(r, func(line []byte, number int) error {
		if rest := bytes.TrimLeft(line, ",;|\t \""); !quoted && len(rest) > 0 && !slices.Contains([]byte("#%/"), rest[0]) {
			t.links++
		}
		quoted = quoted != (bytes.Count(line, []byte(`"`))%2 == 1)
		return t.check(number)
	})
}

func countSNDlib(r *bufio.Reader) error {
	var t tally
	var section *int
	return eachLine(r, func(line []byte, number int) error {
		switch word, rest, _ := bytes.Cut(line, []byte("(")); {
		case len(line) == 0 || line[0] == '#':
		case line[0] == ')':
			section = nil
		case section != nil:
			*section++
		case len(rest) == 0:
			section = map[string]*int{"nodes": &t.nodes, "links": &t.links}[text.Fold(string(word))]
		}
		return t.check(number)
	})
}

// countGML counts the nodes and edges of the graph, and all values.
func countGML(r *bufio.Reader) error {
	var t tally
	var key []byte
	tokens := bufio.NewScanner(r)
	line, offset := 1, 0
	tokens.Split(func(data []byte, atEnd bool) (int, []byte, error) {
		start, end := gmlToken(data)
		if end == len(data) && !atEnd || start == end {
			end = start // it may go on
		}
		line, offset = line+bytes.Count(data[:end], []byte("\n")), offset+end
		if start == end {
			return end, nil, nil
		}
		return end, data[start:end], nil
	})
	for depth, values := 0, 0; tokens.Scan(); {
		switch token := tokens.Bytes(); {
		case token[0] == '#':
			continue
		case token[0] == ']':
			depth--
			continue
		case len(key) == 0:
			key = append(key, token...)
			continue
		case token[0] != '[':
			t.note(key, token)
		case depth == 1 && string(key) == "node":
			depth, t.nodes = depth+1, t.nodes+1
		case depth == 1 && string(key) == "edge":
			depth++
			t.addLink()
		default:
			depth++
		}
		key, values = key[:0], values+1
		if err := cmp.Or(t.check(line), text.CheckDensity(values, offset, line)); err != nil {
			return err
		}
	}
	if tokens.Err() != nil {
		return nil //nolint:nilerr // what cannot be counted is left to the file's reader
	}
	return t.checkWhole()
}

// linkSheets stops the reading of a workbook at a link table that is too long.
var linkSheets = workbook.RowLimit{Rows: maxLinkRecords, Check: func(top workbook.Sheet) error {
	if content := top.CSV(); input.HasColumns(content, columns.Links) && !hasSizes(content) {
		return tooMany("links", 0)
	}
	return nil
}}

// IsPacked tells from the top of a file whether it is a workbook, which may unpack to a hundred times its size.
func IsPacked(top []byte) bool { return workbook.Is(top) }
