package formats

import (
	"bufio"
	"bytes"
	"io"
	"slices"
	"strings"

	"flextwin/internal/adapters/formats/internal/document"
	"flextwin/internal/adapters/formats/internal/text"
	"flextwin/internal/adapters/formats/internal/workbook"
	"flextwin/internal/adapters/formats/internal/xmltree"
	"flextwin/internal/events/limits"
	"flextwin/internal/events/outline"
)

// maxLinkRecords is how many links a file may list: a fibre each way for every link of the largest
// network, and a loop at every node. Which of them make one link shows only once all are read.
const maxLinkRecords = 2*limits.Links + limits.Nodes

// tally is what a file has listed so far.
type tally struct{ nodes, links int }

func (t tally) check(line int) error {
	switch {
	case t.nodes > limits.Nodes:
		return text.Faultf(line, "the file has too many nodes: the limits of a network are %d nodes and %d links", limits.Nodes, limits.Links)
	case t.links > maxLinkRecords:
		return text.Faultf(line, "the file has too many links: the limits of a network are %d nodes and %d links", limits.Nodes, limits.Links)
	}
	return nil
}

// CountNetwork refuses a file that lists far more than a network may hold. It stops there, and keeps
// nothing of what it reads, so a file of any size can be put to it before it is loaded. A file that passes
// may still be past a limit, which ReadNetwork then finds. The name is for messages.
func CountNetwork(name string, r io.Reader, encoding string) error {
	if err := countNetwork(text.Stream(r, encoding)); err != nil {
		return inFile(name, err)
	}
	return nil
}

// countNetwork tells the syntax as networkFormats does, but from the top of the text alone.
func countNetwork(r *bufio.Reader) error {
	top, _ := r.Peek(text.TopBytes) // there may be less
	switch in := (&input{text: string(top)}); {
	case workbook.Is(top):
		return nil // see linkSheets
	case in.startsWith("<"):
		return countXML(r)
	case isSNDlibNative(in):
		return countSNDlib(r)
	case isGML(in):
		return countGML(r)
	case in.startsWith("{") || text.IsJSON(in.text) || nativeSection.MatchString(in.text) || document.MayBeMapping(in.text) && !hasColumns(in.text, linkColumns):
		return countDocument(r)
	}
	return countRows(r)
}

// countXML counts the nodes and links within each element.
func countXML(r *bufio.Reader) error {
	var within []tally
	return xmltree.Count(r, func(name []byte, depth, line int) error {
		within = append(within[:depth], tally{})
		if depth == 0 {
			return nil
		}
		switch string(name) {
		case "node":
			within[depth-1].nodes++
		case "edge", "link":
			within[depth-1].links++
		}
		return within[depth-1].check(line)
	})
}

func countDocument(r io.Reader) error {
	gnpy := gnpyTally{roadms: map[string]bool{}}
	return document.Count(r, outline.Visitor{Pair: gnpy.pair, Entry: func(open []outline.Collection, at outline.Place) error {
		t, c := gnpy.tally, &open[len(open)-1]
		if c.IsList && c.Entries > limits.Nodes {
			switch key := strings.ToLower(text.LocalName(string(c.Key))); {
			case key == "nodes" || key == "node":
				t.nodes = c.Entries
			case key == "links" || key == "link" || key == "edges" || len(open) == 1: // a list at the top is a table
				t.links = c.Entries
			}
		}
		return t.check(at.Line)
	}})
}

// gnpyTally counts ROADMs, and the connections that leave them for other than a transceiver.
type gnpyTally struct {
	tally
	uid    []byte
	roadms map[string]bool
}

func (g *gnpyTally) pair(key, value []byte) {
	switch {
	case string(key) == "uid":
		g.uid = append(g.uid[:0], value...)
	case string(key) == "type" && string(value) == "Roadm":
		g.nodes, g.roadms[string(g.uid)] = g.nodes+1, true
	case string(key) == "type" && string(value) == "Transceiver":
		g.links--
	case string(key) == "from_node" && g.roadms[string(value)]:
		g.links++
	}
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
	var word []byte
	var skipTo byte // the end of the comment or string that is being passed
	line, depth, words, inWord := 1, 0, 0, false
	for offset := 0; ; offset++ {
		c, err := r.ReadByte()
		if err != nil {
			return nil //nolint:nilerr // what cannot be counted is left to the file's reader
		}
		if c == '\n' {
			line++
		}
		wasInWord := inWord
		switch inWord = false; {
		case skipTo != 0:
			if c == skipTo {
				skipTo = 0
			}
		case c <= ' ':
		case c == '"':
			skipTo, words = '"', words+1
		case c == '#' && !wasInWord:
			skipTo = '\n'
		case c == ']':
			depth--
		case c == '[':
			if depth == 1 && string(word) == "node" {
				t.nodes++
			} else if depth == 1 && string(word) == "edge" {
				t.links++
			}
			depth, words = depth+1, words+1
			err = t.check(line)
		case !wasInWord:
			word, words, inWord = append(word[:0], c), words+1, true
			err = text.CheckDensity(words/2, offset, line)
		default:
			word, inWord = append(word[:min(len(word), len("node"))], c), true
		}
		if err != nil {
			return err
		}
	}
}

// linkSheets stops the reading of a workbook at a link table that is too long.
var linkSheets = workbook.RowLimit{Rows: maxLinkRecords, Check: func(top workbook.Sheet, line int) error {
	if content := top.CSV(); hasColumns(content, linkColumns) && !hasSizes(content) {
		return tally{links: maxLinkRecords + 1}.check(line)
	}
	return nil
}}

// IsPacked tells from the top of a file whether it is a workbook, which may unpack to a hundred times its size.
func IsPacked(top []byte) bool { return workbook.Is(top) }

// CountVirtualNetworks is CountNetwork for a file of virtual networks, in which only the list of those may be long.
func CountVirtualNetworks(name string, r io.Reader, encoding string) error {
	err := document.Count(text.Stream(r, encoding), outline.Visitor{Entry: func(open []outline.Collection, at outline.Place) error {
		c := &open[len(open)-1]
		if !c.IsList || c.Entries <= limits.VirtualLinks || len(open) == 1 || len(open) == 2 && bytes.Contains(c.Key, []byte("networks")) {
			return nil
		}
		return text.Faultf(at.Line, "there are too many entries here: a virtual network has from 1 to %d links, and no other list", limits.VirtualLinks)
	}})
	if err != nil {
		return inFile(name, err)
	}
	return nil
}
