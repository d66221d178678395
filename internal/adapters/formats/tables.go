package formats

import (
	"fmt"

	"flextwin/internal/adapters/formats/internal/table"
	"flextwin/internal/adapters/formats/internal/text"
	"flextwin/internal/adapters/formats/internal/workbook"
)

// decodeTable is text.Decode for a table, which may also be a sheet of a workbook.
func decodeTable(data []byte, encoding string, columns []table.Column, warnings *text.Warnings) (string, error) {
	in, err := newInput(data, encoding, warnings)
	if err != nil {
		return "", err
	}
	return in.table(columns, warnings), nil
}

// openTable finds the header of a table in a text or a workbook.
func openTable(data []byte, encoding string, columns []table.Column, warnings *text.Warnings) (*table.Reader, error) {
	content, err := decodeTable(data, encoding, columns, warnings)
	if err != nil {
		return nil, err
	}
	return table.Open(content, columns, warnings)
}

// table returns the text, or of a workbook the sheet that has the columns.
func (in *input) table(columns []table.Column, warnings *text.Warnings) string {
	return in.sheetWhere(func(content string) bool { return hasColumns(content, columns) }, warnings)
}

func hasColumns(content string, columns []table.Column) bool {
	_, err := table.Open(content, columns, new(text.Warnings))
	return err == nil
}

// sheetWhere returns the first sheet that fits, as CSV. If none does, it returns the text, whose
// reader then says what is lacking.
func (in *input) sheetWhere(fits func(content string) bool, warnings *text.Warnings) string {
	for i, s := range in.sheets {
		if content := s.CSV(); fits(content) {
			var others []string
			for j, other := range in.sheets {
				if j != i && len(other.Rows) > 0 {
					others = append(others, fmt.Sprintf("%.40q", other.Name))
				}
			}
			warnings.Warn("left out", "sheet", others, fmt.Sprintf("read sheet %.40q", s.Name))
			return content
		}
	}
	return in.text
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
