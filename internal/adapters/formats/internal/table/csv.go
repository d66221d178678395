package table

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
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

// commentMark starts a row that is not read.
const commentMark = "# "

// csvRows is a table with a header and separators.
type csvRows struct {
	layout
	columns   []Column
	separator rune
	// headerLine is the header's last.
	headerLine int
	// body is what follows the header.
	body    string
	reader  *csv.Reader
	started bool
	// commented lists the rows that would be whole without the # before them.
	commented []string
	warnings  *text.Warnings
}

// openCSV takes as the header the first line that names every required column.
func openCSV(content string, columns []Column, warnings *text.Warnings) (*csvRows, error) {
	nearest := &csvRows{layout: newLayout(nil, columns), headerLine: 1}
	most, rest := 0, content
	for number := 1; number <= maxTitleLines && rest != ""; number++ {
		from := rest
		var line string
		if line, rest, _ = strings.Cut(rest, "\n"); len(line) > maxHeaderBytes {
			continue
		}
		for _, separator := range ",;\t|" {
			header, body := cutHeader(from, separator)
			if len(header) < 2 {
				continue
			}
			c := &csvRows{layout: newLayout(header, columns), columns: columns, separator: separator, body: body, warnings: warnings}
			c.headerLine = number + strings.Count(strings.TrimSuffix(from[:len(from)-len(body)], "\n"), "\n")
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

// cutHeader splits off the first row, whose cells may be wrapped over lines. It has no cells if its quotes are wrong.
func cutHeader(content string, separator rune) (header []string, body string) {
	line, body, _ := strings.Cut(content, "\n")
	if !strings.Contains(line, `"`) {
		return strings.Split(line, string(separator)), body
	}
	reader := newCSVReader(content[:min(len(content), maxHeaderBytes)], separator)
	header, err := reader.Read()
	if err != nil {
		return nil, body
	}
	return header, content[reader.InputOffset():]
}

func (c *csvRows) start() error {
	if c.twice != "" {
		return text.Faultf(c.headerLine, "the column %.80q stands twice; remove or rename one", c.twice)
	}
	if err := CheckWidth(c.body, c.headerLine, string(c.separator)); err != nil {
		return err
	}
	if unused := c.unused(); len(unused) > 0 {
		warnUnused(c.warnings, unused, c.columns)
	}
	c.reader = newCSVReader(c.body, c.separator)
	return nil
}

// maxCells is the most that a row may have, many times what a spreadsheet can hold.
const maxCells = 100_000

// CheckWidth refuses a row of too many cells, before each of them takes memory. The text starts below some lines.
func CheckWidth(content string, linesBefore int, separators string) error {
	number := linesBefore
	for line := range strings.Lines(content) {
		number++
		if len(line) <= maxCells {
			continue
		}
		cells, quoted := 1, false
		for i := range len(line) {
			if quoted = quoted != (line[i] == '"'); !quoted && strings.IndexByte(separators, line[i]) >= 0 {
				cells++
			}
		}
		if cells > maxCells {
			return text.Faultf(number, "the row has too many cells: the limit is %d; check the file's line ends", maxCells)
		}
	}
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
	fresh.reader, fresh.started, fresh.commented, fresh.warnings = newCSVReader(c.body, c.separator), false, nil, new(text.Warnings)
	return &fresh
}

func (c *csvRows) next(cells []string) (int, error) {
	for {
		record, err := c.reader.Read()
		if errors.Is(err, io.EOF) {
			c.warnings.Warn("a # has commented out", "row", c.commented, "left out")
		}
		if err != nil {
			if broken, ok := errors.AsType[*csv.ParseError](err); ok {
				err = text.Faultf(c.headerLine+broken.StartLine, `a quote is not closed or stands inside a cell; put the whole cell in quotes, and write a quote in it as ""`)
			}
			return 0, err
		}
		line, _ := c.reader.FieldPos(0)
		line += c.headerLine
		complete := c.fill(cells, record)
		if c.holdsNoData(record, line, complete) {
			continue
		}
		if !c.started {
			c.started = true
			if (!complete || strings.Trim(cells[0], "-–—[]()") == "") && c.isUnits(cells) {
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

// holdsNoData knows empty rows, comments, the header again, and totals.
func (c *csvRows) holdsNoData(record []string, line int, complete bool) bool {
	first := slices.IndexFunc(record, func(cell string) bool { return strings.TrimSpace(cell) != "" })
	switch {
	case first < 0 || c.repeatsHeader(record):
	case strings.HasPrefix(record[0], commentMark):
		if complete {
			c.commented = append(c.commented, fmt.Sprintf("line %d", line))
		}
	case (!complete || c.isOnlyName(first)) && IsTotal(record[first]):
		c.warnings.Addf("skipped line %d, a row of totals", line)
	default:
		return false
	}
	return true
}

func (c *csvRows) repeatsHeader(record []string) bool {
	return len(record) >= len(c.header) &&
		slices.EqualFunc(record[:len(c.header)], c.header, func(a, b string) bool { return strings.TrimSpace(a) == strings.TrimSpace(b) })
}

// isOnlyName reports whether the cell at a place is all the text that a row needs, so that a row
// of totals can be complete.
func (c *csvRows) isOnlyName(place int) bool {
	for i, column := range c.columns {
		if column.Required && column.Units == nil && c.at[i] != place {
			return false
		}
	}
	at := slices.Index(c.at, place)
	return at >= 0 && c.columns[at].Required
}

// IsTotal reports whether a label is that of a row or column of totals.
func IsTotal(label string) bool {
	return slices.Contains([]string{"total", "totals", "grandtotal", "sum"}, text.Fold(label))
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
