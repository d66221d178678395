package table

import (
	"bytes"
	"strings"

	"flextwin/internal/adapters/formats/internal/text"
)

// Skimmer picks the cells out of the lines of CSV that streams by, without copying them. It is for one
// who only counts, and passes over any line of which it is not sure that a Reader would take it for a row.
type Skimmer struct {
	rows          *csvRows
	started       bool
	record, cells [][]byte
}

// NewSkimmer finds the header in the top of a text. It returns nil if there is none.
func NewSkimmer(top string, columns []Column) *Skimmer {
	rows, err := openCSV(top, columns, new(text.Warnings))
	if err != nil {
		return nil
	}
	return &Skimmer{rows: rows, cells: make([][]byte, len(columns))}
}

// Cells returns a line's cell for each column, valid until the next call, or nil.
func (s *Skimmer) Cells(line []byte, number int) [][]byte {
	if number <= s.rows.headerLine || !s.split(line) {
		return nil
	}
	first := !s.started
	s.started = true
	for i, place := range s.rows.at {
		s.cells[i] = nil
		if place != noColumn && place < len(s.record) {
			s.cells[i] = bytes.TrimLeft(s.record[place], "'") // see unguard
		}
		if !s.rows.columns[i].Required {
			continue
		}
		// A row of totals, of units, or the header again.
		if cell := s.cells[i]; len(cell) == 0 || first && text.Fold(string(cell)) == "" || string(cell) == strings.TrimSpace(s.rows.header[place]) {
			return nil
		}
	}
	return s.cells
}

// split reports whether a line has quotes only around whole cells.
func (s *Skimmer) split(line []byte) bool {
	s.record = s.record[:0]
	quoted, start := false, 0
	for i := 0; i <= len(line); i++ {
		if i < len(line) && (quoted || rune(line[i]) != s.rows.separator) {
			quoted = quoted != (line[i] == '"')
			continue
		}
		cell := bytes.TrimSpace(line[start:i])
		if last := len(cell) - 1; last > 0 && cell[0] == '"' && cell[last] == '"' {
			cell = bytes.TrimSpace(cell[1:last])
		}
		if bytes.ContainsRune(cell, '"') {
			return false
		}
		s.record, start = append(s.record, cell), i+1
	}
	return true
}
