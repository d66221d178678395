package table

import (
	"encoding/csv"
	"errors"
	"slices"
	"strings"

	"flextwin/internal/adapters/formats/internal/text"
	"flextwin/internal/words"
)

// A header is looked for in this many lines, of at most this length.
const (
	maxTitleLines  = 100
	maxHeaderBytes = 1 << 16
)

// csvRows is a table with a header and separators.
type csvRows struct {
	layout
	columns    []Column
	separator  rune
	headerLine int
	// body is what follows the header.
	body     string
	reader   *csv.Reader
	started  bool
	warnings *text.Warnings
}

// openCSV takes as the header the first line that names every required column.
func openCSV(content string, columns []Column, warnings *text.Warnings) (*csvRows, error) {
	nearest := &csvRows{layout: newLayout(nil, columns), headerLine: 1}
	most, rest := 0, content
	for number := 1; number <= maxTitleLines && rest != ""; number++ {
		var line string
		if line, rest, _ = strings.Cut(rest, "\n"); len(line) > maxHeaderBytes {
			continue
		}
		for _, separator := range ",;\t|" {
			header, err := split(line, separator)
			if err != nil || len(header) < 2 {
				continue
			}
			c := &csvRows{layout: newLayout(header, columns), columns: columns, separator: separator, headerLine: number, body: rest, warnings: warnings}
			found, missing := c.survey(columns)
			if len(missing) == 0 {
				return c, c.start()
			}
			if found > most {
				nearest, most = c, found
			}
		}
	}
	_, missing := nearest.survey(columns)
	return nil, text.Faultf(nearest.headerLine, "no header with a column %s was found; the columns are %s", strings.Join(missing, " and a column "), names(columns))
}

func (c *csvRows) start() error {
	if c.twice != "" {
		return text.Faultf(c.headerLine, "the column %.80q stands twice; remove or rename one", c.twice)
	}
	if unused := c.unused(); len(unused) > 0 {
		warnUnused(c.warnings, unused, c.columns)
	}
	c.reader = newCSVReader(c.body, c.separator)
	return nil
}

func warnUnused(warnings *text.Warnings, unused []string, columns []Column) {
	warnings.Addf("ignored %s: %s; those that are read are %s", words.Count(len(unused), "column"), words.Abridge(unused, ", "), names(columns))
}

func newCSVReader(content string, separator rune) *csv.Reader {
	r := csv.NewReader(strings.NewReader(content))
	r.Comma, r.FieldsPerRecord, r.ReuseRecord = separator, -1, true
	r.TrimLeadingSpace = separator != '\t' // it would swallow empty cells
	return r
}

func split(line string, separator rune) ([]string, error) {
	if !strings.Contains(line, `"`) {
		return strings.Split(line, string(separator)), nil
	}
	return newCSVReader(line, separator).Read()
}

func (c *csvRows) again() source {
	fresh := *c
	fresh.reader, fresh.started, fresh.warnings = newCSVReader(c.body, c.separator), false, new(text.Warnings)
	return &fresh
}

func (c *csvRows) next(cells []string) (int, error) {
	for {
		record, err := c.reader.Read()
		if err != nil {
			if broken, ok := errors.AsType[*csv.ParseError](err); ok {
				err = text.Faultf(c.headerLine+broken.StartLine, `a quote is not closed or stands inside a cell; put the whole cell in quotes, and write a quote in it as ""`)
			}
			return 0, err
		}
		line, _ := c.reader.FieldPos(0)
		line += c.headerLine
		complete := c.fill(cells, record)
		if slices.Equal(record, c.header) || !complete && c.holdsNoData(record, line) {
			continue
		}
		if !c.started {
			if c.started = true; (!complete || strings.Trim(cells[0], "-–—[]()") == "") && c.isUnits(cells) {
				if err := c.takeUnits(cells, line); err != nil {
					return 0, err
				}
				continue
			}
		}
		for _, extra := range record[min(len(record), len(c.header)):] {
			if strings.TrimSpace(extra) != "" {
				return 0, text.Faultf(line, "the row has %d cells and the header %d; put quotes around a name or number that holds %q", len(record), len(c.header), c.separator)
			}
		}
		return line, nil
	}
}

// fill sorts a record into cells, and reports whether every required one has a value.
func (c *csvRows) fill(cells, record []string) (complete bool) {
	complete = true
	for i, place := range c.at {
		cells[i] = ""
		if place != noColumn && place < len(record) {
			cells[i] = unguard(strings.TrimSpace(record[place]))
		}
		if cells[i] == "" && c.columns[i].Required {
			complete = false
		}
	}
	return complete
}

// holdsNoData knows empty rows, comments and totals.
func (c *csvRows) holdsNoData(record []string, line int) bool {
	first := slices.IndexFunc(record, func(cell string) bool { return strings.TrimSpace(cell) != "" })
	if first < 0 || strings.HasPrefix(record[0], "# ") {
		return true
	}
	switch text.Fold(record[first]) {
	case "total", "totals", "grandtotal", "sum":
		c.warnings.Addf("skipped line %d, a row of totals", line)
		return true
	}
	return false
}

// isUnits knows a row of units below the header: words under numbers, and nothing else.
func (c *csvRows) isUnits(cells []string) bool {
	for i, cell := range cells {
		if text.Fold(cell) != "" && (c.columns[i].Units == nil || strings.ContainsAny(cell, "0123456789")) {
			return false
		}
	}
	return true
}

func (c *csvRows) takeUnits(cells []string, line int) error {
	for i, cell := range cells {
		if unit := text.Fold(cell); unit != "" {
			if c.units[i] = c.columns[i].Units[unit]; c.units[i] == 0 {
				return text.Faultf(line, "this row of units gives %.20q for %s, which is no unit that it can have; correct or remove the row", cell, c.columns[i].Name)
			}
		}
	}
	return nil
}
