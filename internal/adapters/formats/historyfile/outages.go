package historyfile

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"flextwin/events"
	"flextwin/internal/adapters/formats/internal/columns"
	"flextwin/internal/adapters/formats/internal/dates"
	"flextwin/internal/adapters/formats/internal/finder"
	"flextwin/internal/adapters/formats/internal/input"
	"flextwin/internal/adapters/formats/internal/table"
	"flextwin/internal/adapters/formats/internal/text"
	"flextwin/internal/adapters/formats/internal/workbook"
)

const (
	outageStart = finder.RefColumns + iota
	outageEnd
	outageActor
)

var outageColumns = append(finder.LinkRefColumns[:finder.RefColumns:finder.RefColumns],
	table.Column{Name: "start", Required: true, Also: strings.Fields(
		"starttime startdate started startedat begin began outagestart down downat downtime failed failedat cutat opened raised")},
	table.Column{Name: "end", Required: true, Also: strings.Fields(
		"endtime enddate ended endedat stop finish outageend up upat repaired repairedat restored restoredat resolved closed cleared")},
	columns.History[columns.RowActor],
)

// IsOutageLog reports whether a file has a start and an end in each row, where a history has a
// time and an action.
func IsOutageLog(data []byte, encoding string) bool {
	// The header is near the top, and a history may be very long.
	const top = 1 << 16
	if len(data) > top && !workbook.Is(data) {
		end := bytes.LastIndexByte(data[:top], '\n') + 1
		if end%2 == 1 && data[end] == 0 { // the other half of a line end in UTF-16
			end++
		}
		data = data[:end]
	}
	content, err := input.DecodeTable(data, encoding, outageColumns, new(text.Warnings))
	if err != nil || text.IsJSON(content) || !input.HasColumns(content, outageColumns) {
		return false
	}
	rows, err := table.Open(content, columns.History, new(text.Warnings))
	return err != nil || !rows.Next() || rows.Text(columns.RowTime) == "" || columns.ActionWords[text.Fold(rows.Text(columns.RowAction))] == ""
}

// outage is a time in which a link is down. Its end is zero while it lasts.
type outage struct {
	events.LinkRef
	start, end time.Time
	actor      string
	// line and endLine differ where several rows were joined.
	line, endLine int
}

// ReadOutages reads an outage log as a history of cuts and repairs of a network's links. Outages
// of one link that overlap or touch become one. The name is for messages.
func ReadOutages(name string, data []byte, network events.Network, o Options) (*File, error) {
	var warnings text.Warnings
	outages, err := readOutages(data, finder.NewLinks(network), o, &warnings)
	if err != nil {
		return nil, input.Problem(name, err)
	}
	var rows []events.Row
	var open []string
	for _, out := range joinOutages(outages, &warnings) {
		row := events.Row{Line: out.line, Time: out.start, Action: events.ActionFail, Link: out.Link, Actor: out.actor}
		row.From, row.To = out.A, out.B
		rows = append(rows, row)
		if out.end.IsZero() {
			open = append(open, out.Link)
			continue
		}
		row.Line, row.Time, row.Action = out.endLine, out.end, events.ActionRepair
		rows = append(rows, row)
	}
	warnings.Warn("no end to the outage of", "link", open, "left down")
	if len(rows) == 0 {
		return nil, events.Invalidf("%s: the log has no outage that lasts any time", name)
	}
	return &File{Rows: inOrder(rows, slices.Repeat([]int64{noSeq}, len(rows))), Warnings: warnings}, nil
}

func readOutages(data []byte, links finder.Links, o Options, warnings *text.Warnings) (outages []outage, err error) {
	rows, err := input.OpenTable(data, o.Encoding, outageColumns, warnings)
	if err != nil {
		return nil, err
	}
	times, err := dates.NewReader(o.Zone, o.DateOrder, func(yield func(string) bool) {
		for cells := range rows.All() {
			if !yield(cells[outageStart]) || !yield(cells[outageEnd]) {
				return
			}
		}
	})
	if err != nil {
		return nil, err
	}
	instant := func(column int) time.Time {
		at, err := times.Read(rows.Text(column))
		if err != nil {
			rows.Failf("%s %.80q %v", outageColumns[column].Name, rows.Text(column), err)
		} else if err := events.CheckTime(at); err != nil {
			rows.Failf("%v", err)
		}
		return events.Instant(at)
	}
	for rows.Next() {
		out := outage{LinkRef: links.Find(rows), start: instant(outageStart), actor: rows.Text(outageActor), line: rows.Line, endLine: rows.Line}
		if !slices.Contains([]string{"", "open", "ongoing", "na", "null"}, text.Fold(rows.Text(outageEnd))) {
			out.end = instant(outageEnd)
		}
		if out.Link == "" {
			rows.Failf("the row names no link; give its id in a column named link, or its ends in a and b")
		} else if !out.end.IsZero() && out.end.Before(out.start) {
			rows.Failf("the outage ends before it starts; check the two times, and --date-order")
		}
		outages = append(outages, out)
	}
	return outages, rows.Err()
}

func joinOutages(outages []outage, warnings *text.Warnings) (joined []outage) {
	slices.SortStableFunc(outages, func(a, b outage) int { return cmp.Or(cmp.Compare(a.Link, b.Link), a.start.Compare(b.start)) })
	var overlapping, empty []string
	for _, out := range outages {
		last := len(joined) - 1
		switch {
		case out.end.Equal(out.start):
			empty = append(empty, fmt.Sprintf("line %d", out.line))
		case last < 0 || joined[last].Link != out.Link || !joined[last].end.IsZero() && out.start.After(joined[last].end):
			joined = append(joined, out)
		default:
			before := &joined[last]
			overlapping = append(overlapping, fmt.Sprintf("line %d with line %d", out.line, before.endLine))
			if !before.end.IsZero() && (out.end.IsZero() || out.end.After(before.end)) {
				before.end, before.endLine = out.end, out.line
			}
		}
	}
	warnings.Warn("another outage of the same link overlaps", "outage", overlapping, "the link is down until the last one ends")
	warnings.Warn("no time between the start and the end of", "outage", empty, "left out")
	return joined
}
