package formats

import (
	"encoding/csv"
	"io"

	"flextwin/internal/adapters/formats/internal/table"
)

// CSVWriter writes CSV that is safe to open in a spreadsheet: a cell that would be run as a
// formula gets an apostrophe before it, which flextwin's own readers take off again.
type CSVWriter struct {
	out     *csv.Writer
	guarded []string
}

// NewCSVWriter returns a writer that buffers until Flush.
func NewCSVWriter(w io.Writer) *CSVWriter { return &CSVWriter{out: csv.NewWriter(w)} }

// Write adds a row.
func (w *CSVWriter) Write(cells []string) error {
	w.guarded = w.guarded[:0]
	for _, cell := range cells {
		w.guarded = append(w.guarded, table.Guard(cell))
	}
	return w.out.Write(w.guarded)
}

// Flush writes what is buffered, and returns the first error of any write.
func (w *CSVWriter) Flush() error {
	w.out.Flush()
	return w.out.Error()
}
