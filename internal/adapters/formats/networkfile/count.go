package networkfile

import (
	"bufio"
	"bytes"
	"cmp"
	"io"
	"os"

	"flextwin/internal/adapters/formats/internal/columns"
	"flextwin/internal/adapters/formats/internal/document"
	"flextwin/internal/adapters/formats/internal/input"
	"flextwin/internal/adapters/formats/internal/text"
	"flextwin/internal/adapters/formats/internal/workbook"
	"flextwin/internal/adapters/formats/internal/xmltree"
)

// Count refuses a file that is past a limit of a network. It stops there, and keeps
// only the names of nodes, so a file of any size can be put to it before it is loaded. A file that passes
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
	in := &input.File{Text: string(top)}
	switch {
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
	return countRows(r, in)
}

// nodeNameKeys has the attribute that names a <node> at each depth: Net2Plan's, in two versions, and SNDlib's.
var nodeNameKeys = map[int]string{1: "name", 2: "name", 3: "id"}

// countXML counts the nodes and links within each element, as those of Net2Plan's risk groups and other layers do not add up.
func countXML(r *bufio.Reader) error {
	var within []tally
	var graphML tally
	// nameKey is the attribute that has the present element's name, if that is a node.
	var nameKey string
	var nameLine int
	var isGraphML bool
	var tooLong error
	attribute := func(key, value []byte) {
		graphML.note(key, value)
		if nameKey != "" && string(key) == nameKey {
			tooLong = cmp.Or(tooLong, checkNameLength(value, nameLine))
		}
	}
	err := xmltree.Count(r, attribute, func(name []byte, depth, line int) error {
		nameKey, nameLine, isGraphML = "", line, isGraphML || string(name) == "graphml"
		within = append(within[:depth], tally{})
		switch parent := &within[max(0, depth-1)]; string(name) {
		case "node":
			parent.nodes++
			if !isGraphML {
				nameKey = nodeNameKeys[depth]
			}
			return cmp.Or(tooLong, parent.check(line))
		case "link":
			parent.links++
			return parent.check(line)
		case "edge":
			graphML.addLink()
		}
		return graphML.check(line)
	})
	return cmp.Or(err, tooLong, graphML.checkWhole())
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
			if err := visit(line, number); err != nil {
				return err
			}
		}
		continued = isPart
	}
}

func countSNDlib(r *bufio.Reader) error {
	var t tally
	var section *int
	return eachLine(r, func(line []byte, number int) error {
		line = bytes.TrimSpace(line)
		switch word, rest, _ := bytes.Cut(line, []byte("(")); {
		case len(line) == 0 || line[0] == '#':
		case line[0] == ')':
			section = nil
		case section != nil:
			*section++
			if id, _, _ := bytes.Cut(word, []byte("#")); section == &t.nodes {
				return cmp.Or(checkNameLength(id, number), t.check(number))
			}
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
	var label nodeLabel
	inNode := false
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
			if depth--; depth == 1 {
				inNode = false
				label.end()
			}
			continue
		case len(key) == 0:
			key = append(key, token...)
			continue
		case token[0] != '[':
			t.note(key, token)
			if inNode && depth == 2 {
				label.note(key, bytes.Trim(token, `"`), line)
			}
		case depth == 1 && string(key) == "node":
			depth, t.nodes, inNode = depth+1, t.nodes+1, true
		case depth == 1 && string(key) == "edge":
			depth++
			t.addLink()
		default:
			depth++
		}
		key, values = key[:0], values+1
		if err := cmp.Or(label.first, t.check(line), text.CheckDensity(values, offset, line)); err != nil {
			return err
		}
	}
	if tokens.Err() != nil {
		return nil //nolint:nilerr // what cannot be counted is left to the file's reader
	}
	return cmp.Or(label.first, t.checkWhole())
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
