package table

import (
	"io"
	"strings"

	"flextwin/internal/adapters/formats/internal/text"
)

// Cell is a value with the line on which it stands.
type Cell struct {
	Line int
	Text string
}

// OfCells returns a table of one column, for values that stand in another shape. The caption may
// end with their unit, and the separator is their file's.
func OfCells(cells []Cell, column Column, caption string, separator rune, warnings *text.Warnings) *Reader {
	var unit float64
	if words := strings.Fields(strings.ReplaceAll(caption, "(", " ")); len(words) > 0 && len(words[len(words)-1]) > 1 {
		unit = column.Units[text.Fold(words[len(words)-1])]
	}
	return &Reader{
		columns: []Column{column}, source: &cellList{all: cells}, cells: []string{""}, units: []float64{unit}, separator: separator, warnings: warnings,
	}
}

type cellList struct {
	all  []Cell
	read int
}

func (l *cellList) again() source { return &cellList{all: l.all} }

func (l *cellList) next(cells []string) (int, error) {
	if l.read == len(l.all) {
		return 0, io.EOF
	}
	cell := l.all[l.read]
	l.read, cells[0] = l.read+1, cell.Text
	return cell.Line, nil
}
