package gnpy

import (
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"

	"flextwin/internal/adapters/formats/internal/text"
	"flextwin/internal/adapters/formats/internal/workbook"
)

// The two halves of the Links and Eqpt sheets: from A to Z, and back.
const (
	east = iota
	west
)

// sheet is a table whose headers stand once for each direction. Its first fault sticks.
type sheet struct {
	workbook.Sheet
	header int
	// columns holds the places of each folded header.
	columns map[string][]int
	err     error
}

// openSheet finds a sheet, and the row that has a header. One that is absent has no rows.
func openSheet(sheets []workbook.Sheet, name, header string) *sheet {
	for _, s := range sheets {
		if !strings.EqualFold(strings.TrimSpace(s.Name), name) {
			continue
		}
		for i, cells := range s.Rows {
			if slices.ContainsFunc(cells, func(cell string) bool { return text.Fold(cell) == header }) {
				columns := map[string][]int{}
				for place, cell := range cells {
					columns[text.Fold(cell)] = append(columns[text.Fold(cell)], place)
				}
				return &sheet{Sheet: s, header: i, columns: columns}
			}
		}
	}
	return &sheet{}
}

type row struct {
	*sheet
	cells []string
	line  int
}

// rows yields those that have a value under a header, and warns of the others that are not empty.
func (s *sheet) rows(header string, warnings *text.Warnings) iter.Seq[row] {
	return func(yield func(row) bool) {
		var skipped []string
		for i := s.header + 1; i < len(s.Rows) && s.err == nil; i++ {
			switch r := (row{s, s.Rows[i], i + 1}); {
			case len(r.cells) == 0:
			case r.text(header, east) == "":
				skipped = append(skipped, strconv.Itoa(r.line))
			case !yield(r):
				return
			}
		}
		if skipped != nil {
			warnings.Warn(fmt.Sprintf("%q is empty on sheet %s in", s.Rows[s.header][s.columns[header][east]], s.Name), "row", skipped, "left out")
		}
	}
}

func (r row) failf(format string, args ...any) {
	if r.err == nil {
		r.err = text.Faultf(r.line, "sheet %s: %s", r.Name, fmt.Sprintf(format, args...))
	}
}

func (r row) text(header string, half int) string {
	if places := r.columns[header]; half < len(places) && places[half] < len(r.cells) {
		return r.cells[places[half]]
	}
	return ""
}

func (r row) number(header string, half int) *float64 {
	cell := r.text(header, half)
	if cell == "" || cell == "-" || strings.EqualFold(cell, "n/a") {
		return nil
	}
	x, isNumber := text.Number(strings.ReplaceAll(cell, "−", "-"))
	if !isNumber {
		r.failf("%s is %.80q; write a number", r.Rows[r.header][r.columns[header][half]], cell)
	}
	return &x
}

// list returns the names in a cell, which GNPy joins with "|".
func (r row) list(header string) (names []string) {
	for name := range strings.SplitSeq(r.text(header, east), "|") {
		if name = strings.TrimSpace(name); name != "" {
			names = append(names, name)
		}
	}
	return names
}

// fill copies the numbers of one half into params. Columns lists pairs of a header and a key.
func (r row) fill(params map[string]any, half int, columns [][2]string) {
	for _, c := range columns {
		if x := r.number(c[0], half); x != nil {
			params[c[1]] = *x
		}
	}
}
