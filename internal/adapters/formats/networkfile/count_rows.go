package networkfile

import (
	"bufio"
	"bytes"
	"cmp"
	"slices"

	"flextwin/internal/adapters/formats/internal/columns"
	"flextwin/internal/adapters/formats/internal/input"
	"flextwin/internal/adapters/formats/internal/table"
	"flextwin/internal/adapters/formats/internal/text"
	"flextwin/internal/events/limits"
)

// countRows counts the lines of a table or a plain list that hold something and are no comments, and the nodes that they name.
func countRows(r *bufio.Reader, top *input.File) error {
	checkRow := func([]byte, int) error { return nil }
	if rows := table.NewSkimmer(top.Text, columns.Links); rows != nil {
		checkRow = tableRowCheck(rows)
	} else if isEdgeList(top) {
		checkRow = listLineCheck()
	}
	var t tally
	quoted := false
	return eachLine(r, func(line []byte, number int) error {
		var err error
		if rest := bytes.TrimLeft(bytes.TrimSpace(line), ",;|\t \""); !quoted && len(rest) > 0 && !slices.Contains([]byte("#%/"), rest[0]) {
			t.links++
			if len(line) < r.Size()-1 && !bytes.ContainsRune(line, '\r') { // it is one whole line
				err = checkRow(line, number)
			}
		}
		quoted = quoted != (bytes.Count(line, []byte(`"`))%2 == 1)
		return cmp.Or(err, t.check(number))
	})
}

func tableRowCheck(rows *table.Skimmer) func(line []byte, number int) error {
	nodes := nodeSet{}
	return func(line []byte, number int) error {
		cells := rows.Cells(line, number)
		if cells == nil {
			return nil
		}
		return cmp.Or(
			nodes.add(cells[columns.LinkA], number), nodes.add(cells[columns.LinkB], number),
			checkLength("id", cells[columns.LinkID], limits.LinkIDBytes, number), checkSlices(cells[columns.LinkSlices], number),
		)
	}
}

func listLineCheck() func(line []byte, number int) error {
	nodes, first := nodeSet{}, true
	return func(line []byte, number int) error {
		// Most lines name no new node, and need not be taken apart.
		a, rest, _ := bytes.Cut(line, []byte(" "))
		if b, _, _ := bytes.Cut(rest, []byte(" ")); nodes[string(a)] && nodes[string(b)] {
			return nil
		}
		for _, fields := range fieldsByLine(string(line)) {
			mayBeCounts := first && len(fields) == 2 && text.IsCount(fields[0])
			if first = false; len(fields) >= 2 && !mayBeCounts {
				return cmp.Or(nodes.add([]byte(fields[0]), number), nodes.add([]byte(fields[1]), number))
			}
		}
		return nil
	}
}
