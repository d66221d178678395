package input

import (
	"fmt"

	"flextwin/internal/adapters/formats/internal/table"
	"flextwin/internal/adapters/formats/internal/text"
	"flextwin/internal/adapters/formats/internal/workbook"
)

// DecodeTable is text.Decode for a table, which may also be a sheet of a workbook.
func DecodeTable(data []byte, encoding string, columns []table.Column, warnings *text.Warnings) (string, error) {
	in, err := New(data, encoding, warnings)
	if err != nil {
		return "", err
	}
	return in.Table(columns, warnings), nil
}

// OpenTable finds the header of a table in a text or a workbook.
func OpenTable(data []byte, encoding string, columns []table.Column, warnings *text.Warnings) (*table.Reader, error) {
	content, err := DecodeTable(data, encoding, columns, warnings)
	if err != nil {
		return nil, err
	}
	return table.Open(content, columns, warnings)
}

// Table returns the text, or of a workbook the sheet that has the columns.
func (in *File) Table(columns []table.Column, warnings *text.Warnings) string {
	return in.SheetWhere(func(content string) bool { return HasColumns(content, columns) }, warnings)
}

// HasColumns reports whether a table has the columns that are required.
func HasColumns(content string, columns []table.Column) bool {
	_, err := table.Open(content, columns, new(text.Warnings))
	return err == nil
}

// SheetWhere returns the first sheet that fits, as CSV. If none does, it returns the text, whose
// reader then says what is lacking.
func (in *File) SheetWhere(fits func(content string) bool, warnings *text.Warnings) string {
	for i, s := range in.Sheets {
		if content := s.CSV(); fits(content) {
			var others []string
			for j, other := range in.Sheets {
				if j != i && len(other.Rows) > 0 {
					others = append(others, fmt.Sprintf("%.40q", other.Name))
				}
			}
			warnings.Warn("left out", "sheet", others, fmt.Sprintf("read sheet %.40q", s.Name))
			return content
		}
	}
	return in.Text
}

// openWorkbook returns a workbook's sheets, and the first that is not empty as CSV.
func openWorkbook(data []byte, limit workbook.RowLimit) ([]workbook.Sheet, string, error) {
	sheets, err := workbook.ReadWithin(data, limit)
	if err != nil {
		return nil, "", err
	}
	for _, s := range sheets {
		if len(s.Rows) > 0 {
			return sheets, s.CSV(), nil
		}
	}
	return nil, "", text.Faultf(0, "the workbook is empty")
}
