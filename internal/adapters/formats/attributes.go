package formats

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
			a.Priority = keyword(row.Text(column), priorityWords)
		},
		func(a *events.Attributes) string { return a.Priority },
	},
	{
		table.Column{Name: "pinned"},
		func(a *events.Attributes, row *table.Reader, column int) { a.Pinned = row.Flag(column) },
		func(a *events.Attributes) string { return flagCell(a.Pinned) },
	},
}

var priorityWords = map[string]string{"low": events.Low, "high": events.High}

func flagCell(set bool) string {
	if set {
		return "true"
	}
	return ""
}

// withAttributes returns a table's own columns, followed by those of the attributes.
func withAttributes(own []table.Column) []table.Column {
	columns := slices.Clone(own)
	for _, c := range attributeColumns {
		columns = append(columns, c.Column)
	}
	return columns
}

// readAttributes reads the attributes of a row, whose columns begin at first.
func readAttributes(row *table.Reader, first int) (a events.Attributes) {
	for i, c := range attributeColumns {
		c.read(&a, row, first+i)
	}
	return a
}

func attributeCells(a events.Attributes) []string {
	cells := make([]string, len(attributeColumns))
	for i, c := range attributeColumns {
		cells[i] = c.write(&a)
	}
	return cells
}
