package columns

import (
	"slices"

	"flextwin/events"
	"flextwin/internal/adapters/formats/internal/table"
)

// attributeColumn is the column of one of a service's attributes.
type attributeColumn struct {
	table.Column
	// read leaves its faults with the reader.
	read  func(a *events.Attributes, row *table.Reader, column int)
	write func(a *events.Attributes) string
}

// attributeColumns are the last columns of histories, inventories and tables of demands.
var attributeColumns = []attributeColumn{
	{
		table.Column{Name: "priority"},
		func(a *events.Attributes, row *table.Reader, column int) {
			a.Priority = Keyword(row.Text(column), priorityWords)
		},
		func(a *events.Attributes) string { return a.Priority },
	},
	{
		table.Column{Name: "pinned"},
		func(a *events.Attributes, row *table.Reader, column int) { a.Pinned = row.Flag(column) },
		func(a *events.Attributes) string { return FlagCell(a.Pinned) },
	},
}

var priorityWords = map[string]string{"low": events.Low, "high": events.High}

// FlagCell writes a flag, and leaves the cell of one that is not set empty.
func FlagCell(set bool) string {
	if set {
		return "true"
	}
	return ""
}

// WithAttributes returns a table's own columns, followed by those of the attributes.
func WithAttributes(own []table.Column) []table.Column {
	columns := slices.Clone(own)
	for _, c := range attributeColumns {
		columns = append(columns, c.Column)
	}
	return columns
}

// ReadAttributes reads the attributes of a row, whose columns begin at first.
func ReadAttributes(row *table.Reader, first int) (a events.Attributes) {
	for i, c := range attributeColumns {
		c.read(&a, row, first+i)
	}
	return a
}

// AttributeCells writes the attributes, in the order of their columns.
func AttributeCells(a events.Attributes) []string {
	cells := make([]string, len(attributeColumns))
	for i, c := range attributeColumns {
		cells[i] = c.write(&a)
	}
	return cells
}
