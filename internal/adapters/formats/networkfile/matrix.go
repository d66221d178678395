package networkfile

import (
	"encoding/csv"
	"slices"
	"strconv"
	"strings"

	"flextwin/internal/adapters/formats/internal/finder"
	"flextwin/internal/adapters/formats/internal/table"
	"flextwin/internal/adapters/formats/internal/text"
)

// matrix is traffic from the node of each row to that of each column.
type matrix struct {
	// columns is nil where there are no labels, and each row then starts with a number.
	columns   []string
	corner    string
	rows      []listLine
	separator rune
}

// findMatrix looks below any titles for labels that the rows repeat, or for a square of numbers.
func findMatrix(content string) *matrix {
	const maxTitleRows = 100
	for _, separator := range "\t;,| " {
		if !strings.ContainsRune(content, separator) {
			continue
		}
		rows := matrixRows(content, separator)
		for top := range min(maxTitleRows, len(rows)-1) {
			if m := matrixAt(rows[top:]); m != nil {
				m.separator = separator
				return m
			}
		}
	}
	return nil
}

// matrixRows leaves out the rows that are empty, and the empty columns at the left.
func matrixRows(content string, separator rune) (rows []listLine) {
	if separator == ' ' {
		for number, fields := range fieldsByLine(content) {
			rows = append(rows, listLine{number, fields})
		}
		return rows
	}
	reader := csv.NewReader(strings.NewReader(content))
	reader.Comma, reader.FieldsPerRecord, reader.LazyQuotes, reader.TrimLeadingSpace = separator, -1, true, separator != '\t'
	margin := len(content)
	for cells, err := reader.Read(); err == nil; cells, err = reader.Read() {
		for i := range cells {
			cells[i] = strings.TrimSpace(cells[i])
		}
		for len(cells) > 0 && cells[len(cells)-1] == "" {
			cells = cells[:len(cells)-1]
		}
		if line, _ := reader.FieldPos(0); len(cells) > 0 && !strings.HasPrefix(cells[0], "# ") {
			rows, margin = append(rows, listLine{line, cells}), min(margin, slices.IndexFunc(cells, func(cell string) bool { return cell != "" }))
		}
	}
	for i := range rows {
		rows[i].fields = rows[i].fields[margin:]
	}
	return rows
}

func matrixAt(rows []listLine) *matrix {
	header := rows[0].fields
	isWord := func(cell string) bool {
		_, isNumber := text.Number(strings.ReplaceAll(cell, ",", ""))
		return !isNumber && cell != "" && cell != "-"
	}
	if len(header) == len(rows) && !slices.ContainsFunc(header, isWord) && header[0] != "" && !isWord(rows[1].fields[0]) {
		return &matrix{rows: rows}
	}
	// A title may hold a node's name, but the row below a header starts with a label.
	if len(header) < 2 || len(rows) < 3 || rows[1].fields[0] == "" {
		return nil
	}
	m := &matrix{corner: header[0], columns: header[1:], rows: rows[1:]}
	if len(rows[1].fields) == len(header)+1 { // as R writes it, without the corner
		m.corner, m.columns = "", header
	}
	// One of the first labels may be misspelt, which is then said of that name.
	const looked = 3
	labels := 0
	for _, row := range m.rows[:min(looked, len(m.rows))] {
		label := finder.FoldName(row.fields[0])
		if label != "" && slices.ContainsFunc(m.columns, func(column string) bool { return finder.FoldName(column) == label }) {
			labels++
		}
	}
	if labels < 2 {
		return nil
	}
	return m
}

func (m *matrix) read(d *draft) error {
	labelled := m.columns != nil
	if !labelled {
		for i := range m.rows {
			m.columns = append(m.columns, "row "+strconv.Itoa(i+1))
		}
	}
	for _, name := range m.columns {
		if !table.IsTotal(name) && !d.mention(name, m.rows[0].number) {
			return text.Faultf(max(1, m.rows[0].number-1), "the column %.80q stands twice or has no name; give each its own node", name)
		}
	}
	d.unlabelled, d.byPosition = !labelled, !labelled || text.IsCount(m.columns[0])

	// The cells go through a table of one a row, which knows the ways in which numbers are written.
	var cells []table.Cell
	var pairs [][2]string
	for i, row := range m.rows {
		from, values := m.columnLike(row.fields[0]), row.fields[1:]
		if !labelled {
			from, values = m.columns[i], row.fields
		}
		if len(values) > len(m.columns) {
			return text.Faultf(row.number, "the row has %d values, and the matrix %d columns; check its separators", len(values), len(m.columns))
		}
		for j, value := range values {
			if value != "" && value != "0" && !table.IsTotal(from) && !table.IsTotal(m.columns[j]) && (from != m.columns[j] || text.Fold(value) != "x") {
				cells, pairs = append(cells, table.Cell{Line: row.number, Text: value}), append(pairs, [2]string{from, m.columns[j]})
			}
		}
	}
	numbers := table.OfCells(cells, table.Column{Name: "the traffic", Units: table.Gbps}, m.corner, m.separator, &d.warnings)
	for i := 0; numbers.Next(); i++ {
		if gbps, _ := numbers.Number(0); gbps != 0 {
			d.addTraffic(pairs[i][0], pairs[i][1], &gbps, numbers.Line)
		}
	}
	d.settleDirections()
	return numbers.Err()
}

// columnLike spells a row's label as its column has it, so that the two count as one node.
func (m *matrix) columnLike(label string) string {
	if slices.Contains(m.columns, label) {
		return label
	}
	if i := slices.IndexFunc(m.columns, func(column string) bool { return finder.FoldName(column) == finder.FoldName(label) }); i >= 0 && finder.FoldName(label) != "" {
		return m.columns[i]
	}
	return label
}
