package networkfile

import (
	"bytes"
	"cmp"
	"slices"
	"strconv"

	"golang.org/x/text/unicode/norm"

	"flextwin/events"
	"flextwin/internal/adapters/formats/internal/text"
	"flextwin/internal/events/limits"
)

// The count sees names as they are written, and must never refuse a file that its reader would take. So
// it leaves a name with escapes to the reader, and takes for one any two spellings that may mean the same.

// bareName returns a name at its shortest, or nothing if it has escapes.
func bareName(written []byte) []byte {
	name := bytes.TrimSpace(written)
	if !slices.ContainsFunc(name, func(c byte) bool { return c <= ' ' || c > '~' || c == '\\' || c == '&' || c == '\'' }) {
		return name
	}
	if bytes.ContainsAny(name, `\&`) || bytes.Contains(name, []byte("''")) {
		return nil
	}
	return norm.NFC.Bytes(bytes.Join(bytes.Fields(name), []byte(" ")))
}

func checkNameLength(written []byte, line int) error {
	return checkLength("name", written, limits.NameBytes, line)
}

func checkLength(field string, written []byte, most, line int) error {
	if len(written) <= most {
		return nil
	}
	if name := bareName(written); len(name) > most {
		return text.Faultf(line, "%s %.20q… is longer than %d bytes", field, name, most)
	}
	return nil
}

func checkSlices(written []byte, line int) error {
	if written = bytes.TrimSpace(written); len(written) == 0 {
		return nil
	}
	if n, err := strconv.ParseFloat(string(written), 64); err == nil && n > events.MaxSlices {
		return text.Faultf(line, "slices is %.40s; it must be from 1 to %d", written, events.MaxSlices)
	}
	return nil
}

// nodeSet has the nodes of a format in which a link may name one that is not listed. It never holds
// more than the largest network's.
type nodeSet map[string]bool

func (s nodeSet) add(written []byte, line int) error {
	if err := checkNameLength(written, line); err != nil {
		return err
	}
	switch name := bareName(written); {
	case len(name) == 0 || s[string(name)]:
	case len(s) == limits.Nodes:
		return tooMany("nodes", line)
	default:
		s[string(name)] = true
	}
	return nil
}

// nodeLabel checks the name of each node of a graph, which is its label if it has both.
type nodeLabel struct {
	labelled bool
	// present is the fault of the node that is being read, and first that of any before it.
	present, first error
}

func (l *nodeLabel) note(key, value []byte, line int) {
	if isLabel := bytes.EqualFold(key, []byte("label")); isLabel || !l.labelled && string(key) == "name" {
		l.labelled, l.present = isLabel, checkNameLength(value, line)
	}
}

// end ends the present node, if there is one.
func (l *nodeLabel) end() { *l = nodeLabel{first: cmp.Or(l.first, l.present)} }
