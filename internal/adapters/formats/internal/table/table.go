// Package table reads rows by the names of their columns, from CSV as people and spreadsheets
// save it or from JSON objects, one a line or in an array.
package table

import (
	"io"
	"iter"
	"slices"
	"strings"

	"flextwin/internal/adapters/formats/internal/text"
	"flextwin/internal/versions"
)

// VersionColumn may stand in any table; a row without it has version 1. It is not called version,
// since a table from elsewhere may well have a column of that name.
const VersionColumn = "format_version"

// source is a syntax that holds rows.
type source interface {
	// next fills cells, which has one for each column, and returns their line, or io.EOF.
	next(cells []string) (line int, err error)
	// again returns a source that starts over and warns of nothing.
	again() source
}

// Reader steps through a table. The first fault sticks: it ends the rows, and Err returns it.
type Reader struct {
	// Line is where the present row starts.
	Line int

	columns   []Column
	source    source
	cells     []string
	units     []float64
	separator rune
	warnings  *text.Warnings
	err       error

	// versioned is set where the last cell is that of VersionColumn.
	versioned bool
	// decimal is the table's decimal mark, once a number has needed it; see decimalMark.
	decimal byte
}

// Open finds a table's header.
func Open(content string, columns []Column, warnings *text.Warnings) (*Reader, error) {
	columns = append(slices.Clip(columns), Column{Name: VersionColumn})
	r := &Reader{columns: columns, cells: make([]string, len(columns)), warnings: warnings, versioned: true}
	if text.IsJSON(content) {
		if isArray(content) {
			if err := text.CheckJSON(content); err != nil {
				return nil, err
			}
		}
		lines := newJSONLines(content, columns, warnings)
		r.source, r.units, r.decimal = lines, lines.units, '.'
		return r, nil
	}
	rows, err := openCSV(content, columns, warnings)
	if err != nil {
		return nil, err
	}
	r.source, r.units, r.separator = rows, rows.units, rows.separator
	return r, nil
}

// Next moves to the next row, and reports whether there is one.
func (r *Reader) Next() bool {
	if r.err == nil {
		r.Line, r.err = r.source.next(r.cells)
	}
	if last := len(r.cells) - 1; r.err == nil && r.versioned && r.cells[last] != "" {
		if err := versions.CheckText("the file", r.cells[last], versions.File); err != nil {
			r.Failf("%v", err)
		}
	}
	return r.err == nil
}

// Err returns the first fault.
func (r *Reader) Err() error {
	if r.err == io.EOF { //nolint:errorlint // the sources return it bare
		return nil
	}
	return r.err
}

// Failf notes a fault in the present row.
func (r *Reader) Failf(format string, args ...any) {
	if r.err == nil {
		r.err = text.Faultf(r.Line, format, args...)
	}
}

// TakeFault returns what Failf has noted in the present row, if anything, and lets Next go on.
func (r *Reader) TakeFault() error {
	fault := r.err
	r.err = nil
	return fault
}

// Text returns a cell, trimmed; "" if it or its column is absent.
func (r *Reader) Text(column int) string { return r.cells[column] }

// List returns the names in a cell, which stand as in a row of CSV.
func (r *Reader) List(column int) []string {
	if r.cells[column] == "" {
		return nil
	}
	list, err := split(r.cells[column], ',')
	if err != nil {
		r.Failf("%s %.80q is no list; put commas between the names, and quotes around a name that has one", r.columns[column].Name, r.cells[column])
	}
	for i, name := range list {
		list[i] = strings.TrimSpace(name)
	}
	return list
}

// Flag returns a cell that says yes or no. An empty one says no.
func (r *Reader) Flag(column int) bool {
	switch strings.ToLower(r.cells[column]) {
	case "", "false", "no", "n", "f", "0":
	case "true", "yes", "y", "t", "1", "x":
		return true
	default:
		r.Failf("%s is %.80q; use true or false", r.columns[column].Name, r.cells[column])
	}
	return false
}

// All yields every row's cells from the top, without moving the reader. It lets the rest of the
// table settle what one cell leaves open.
func (r *Reader) All() iter.Seq[[]string] {
	return func(yield func([]string) bool) {
		rows, cells := r.source.again(), make([]string, len(r.columns))
		for {
			if _, err := rows.next(cells); err != nil || !yield(cells) {
				return
			}
		}
	}
}
