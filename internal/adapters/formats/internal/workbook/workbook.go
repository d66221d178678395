// Package workbook reads the cells of Excel's two formats as text.
package workbook

import (
	"bytes"
	"encoding/csv"
	"strings"

	"flextwin/internal/adapters/formats/internal/text"
)

const (
	zipMagic      = "PK\x03\x04"
	compoundMagic = "\xd0\xcf\x11\xe0"

	// A few bytes can name a far cell or repeat a long text, so what they expand to is bounded.
	maxCells     = 5_000_000
	maxTextBytes = 64 << 20
)

// Sheet is a worksheet. Row i is the one that Excel numbers i+1; it ends with its last value.
// Numbers are written with a point and no exponent, dates as 2026-03-01 10:00:00, and
// elapsed times as 36:00:00.
type Sheet struct {
	Name string
	Rows [][]string
}

// Is reports whether a file starts as a workbook does.
func Is(data []byte) bool {
	return bytes.HasPrefix(data, []byte(zipMagic)) || bytes.HasPrefix(data, []byte(compoundMagic))
}

// Read returns the sheets of an .xlsx or .xls file. Formulas give the values that were saved.
func Read(data []byte) ([]Sheet, error) { return ReadWithin(data, RowLimit{}) }

// RowLimit lets a reader refuse a long sheet before all of it is read. The zero value refuses none.
type RowLimit struct {
	// Check is given the top of a sheet that has more than Rows with a value.
	Rows  int
	Check func(top Sheet) error
}

// ReadWithin is Read with a limit. The older format cannot hold enough rows to need it.
func ReadWithin(data []byte, limit RowLimit) (sheets []Sheet, err error) {
	// The libraries that open the containers index by what the file says.
	defer func() {
		if cause := recover(); cause != nil {
			sheets, err = nil, damaged(cause)
		}
	}()
	if bytes.HasPrefix(data, []byte(zipMagic)) {
		return readXLSX(data, limit)
	}
	return readXLS(data)
}

func damaged(cause any) error {
	if fault, ok := cause.(*text.Fault); ok {
		return fault
	}
	return text.Faultf(0, "the workbook cannot be read (%.200v); save it again as .xlsx, without a password, or as CSV", cause)
}

// CSV returns the sheet with one line for each row.
func (s Sheet) CSV() string {
	var out strings.Builder
	w := csv.NewWriter(&out)
	for _, row := range s.Rows {
		_ = w.Write(row) // a Builder does not fail
	}
	w.Flush()
	return out.String()
}

// budget counts what a workbook has expanded to.
type budget struct{ cells, bytes int }

// set puts a value into a sheet, on one line.
func (b *budget) set(s *Sheet, row, column int, value string) error {
	b.bytes += len(value)
	if value = strings.TrimSpace(value); value == "" {
		return b.spend(0)
	}
	if err := b.spend(max(0, row+1-len(s.Rows))); err != nil {
		return err
	}
	s.Rows = append(s.Rows, make([][]string, max(0, row+1-len(s.Rows)))...)
	missing := max(0, column+1-len(s.Rows[row]))
	if err := b.spend(missing); err != nil {
		return err
	}
	s.Rows[row] = append(s.Rows[row], make([]string, missing)...)
	s.Rows[row][column] = text.Compose(lineBreaks.Replace(value))
	return nil
}

var lineBreaks = strings.NewReplacer("\r\n", " ", "\n", " ", "\r", " ", "\x00", "")

func (b *budget) spend(cells int) error {
	if b.cells += cells; b.cells > maxCells || b.bytes > maxTextBytes {
		return errExpands
	}
	return nil
}

var errExpands = text.Faultf(0, "the workbook expands to more than %d cells or %d MiB of text; save the sheet as CSV", maxCells, maxTextBytes>>20)
