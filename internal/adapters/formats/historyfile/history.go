// Package historyfile reads and writes histories, in CSV or JSON Lines, and reads logs of outages.
package historyfile

import (
	"encoding/json"
	"errors"
	"math"
	"regexp"
	"strings"
	"time"

	"flextwin/events"
	"flextwin/internal/adapters/formats/internal/columns"
	"flextwin/internal/adapters/formats/internal/dates"
	"flextwin/internal/adapters/formats/internal/finder"
	"flextwin/internal/adapters/formats/internal/input"
	"flextwin/internal/adapters/formats/internal/table"
	"flextwin/internal/adapters/formats/internal/text"
	"flextwin/internal/events/limits"
	"flextwin/internal/words"
)

// Options settles what a history's file leaves open.
type Options struct {
	// Zone is an IANA name or an offset, for times that have none.
	Zone string
	// DateOrder is dmy or mdy, for dates such as 03/04/2026.
	DateOrder string
	// Encoding is the code page of a file that has no mark and is not UTF-8.
	Encoding string
	// Network, if it has nodes, is the one whose names the rows are given.
	Network events.Network
}

// File is a history whose rows are each valid, in the order in which they are to be decided.
type File struct {
	Rows     []events.Row
	Warnings []string
}

// Read reads and checks a history in CSV or JSON Lines. The name is for messages.
func Read(name string, data []byte, o Options) (*File, error) {
	var warnings text.Warnings
	rows, err := readHistory(data, o, &warnings)
	if faults, ok := errors.AsType[rowFaults](err); ok {
		return nil, faults.inFile(name)
	} else if err != nil {
		return nil, input.Problem(name, err)
	}
	return &File{Rows: rows, Warnings: warnings}, nil
}

func readHistory(data []byte, o Options, warnings *text.Warnings) ([]events.Row, error) {
	content, err := input.DecodeTable(data, o.Encoding, columns.History, warnings)
	if err != nil {
		return nil, err
	}
	// The second bound keeps a file of empty lines from reserving a row for each.
	const shortestRow = 20
	expected := min(strings.Count(content, "\n")+1, len(content)/shortestRow)
	if max(expected, strings.Count(content, "{")) > longHistory {
		if err := eachRow(content, o, new(text.Warnings), func(*events.Row, int64) {}); err != nil {
			return nil, err
		}
	}
	rows, seqs := make([]events.Row, 0, expected), make([]int64, 0, expected)
	err = eachRow(content, o, warnings, func(r *events.Row, seq int64) { rows, seqs = append(rows, *r), append(seqs, seq) })
	if err != nil {
		return nil, err
	}
	if len(rows) == 0 {
		return nil, text.Faultf(0, "the history has a header and no rows")
	}
	return inOrder(rows, seqs), nil
}

// longHistory is the number of rows from which all are checked before any is kept, so that a fault
// near the end does not cost the memory of all that come before it.
const longHistory = 250_000

// eachRow reads the rows in the file's order, up to the first few faults.
func eachRow(content string, o Options, warnings *text.Warnings, take func(r *events.Row, seq int64)) error {
	cells, err := table.Open(content, columns.History, warnings)
	if err != nil {
		return err
	}
	times, err := dates.NewReader(o.Zone, o.DateOrder, func(yield func(string) bool) {
		for row := range cells.All() {
			if !yield(columns.TimeText(row[columns.RowDate], row[columns.RowTime])) {
				return
			}
		}
	})
	if err != nil {
		return err
	}
	nodes := finder.NewNodes(o.Network, nil)
	var faults rowFaults
	var row events.Row
	for len(faults) <= mostRowFaults && cells.Next() {
		row = events.Row{}
		readRow(&row, cells, times, nodes)
		seq, given := cells.Whole(columns.RowSeq)
		if !given {
			seq = noSeq
		}
		take(&row, seq)
		if err := cells.TakeFault(); err != nil {
			faults = append(faults, err)
		}
	}
	if err := cells.Err(); err != nil {
		faults = append(faults, err)
	}
	if faults != nil {
		return faults
	}
	return nil
}

// readRow leaves its faults with cells.
func readRow(r *events.Row, cells *table.Reader, times *dates.Reader, nodes finder.Nodes) {
	written := columns.TimeText(cells.Text(columns.RowDate), cells.Text(columns.RowTime))
	at, err := times.Read(written)
	if written == "" {
		cells.Failf("the row has no time; give each one in a column named time")
	} else if err != nil {
		cells.Failf("time %.80q %v", written, err)
	}
	r.Line, r.Time, r.Action = cells.Line, events.Instant(at), columns.Keyword(cells.Text(columns.RowAction), columns.ActionWords)
	r.ID, r.From, r.To = cells.Text(columns.RowID), cells.Text(columns.RowFrom), cells.Text(columns.RowTo)
	r.Link, r.Actor = cells.Text(columns.RowLink), cells.Text(columns.RowActor)
	r.Direction = columns.Keyword(cells.Text(columns.RowDirection), columns.DirectionWords)
	r.SetAttributes(columns.ReadAttributes(cells, columns.RowAttributes))
	r.Route, r.Duration = nodes.Route(cells.List(columns.RowRoute)), readDuration(cells, columns.RowDuration)
	r.Lead = readDuration(cells, columns.RowLead)
	r.Protect, r.Destinations = cells.Flag(columns.RowProtect), cells.List(columns.RowDestinations)
	r.Start, r.Deadline = readInstant(cells, columns.RowStart, times), readInstant(cells, columns.RowDeadline, times)
	readNested(cells, columns.RowChain, &r.Chain)
	readNested(cells, columns.RowVirtual, &r.Virtual)
	readNested(cells, columns.RowRates, &r.Rates)
	readNested(cells, columns.RowIP, &r.IP)
	readNested(cells, columns.RowDegradation, &r.Degradation)
	r.Gbps, _ = cells.Number(columns.RowGbps)
	width, _ := cells.Whole(columns.RowSlices)
	r.Slices = int(width)
	if first, given := cells.Whole(columns.RowFirstSlice); given {
		r.FirstSlice = new(int(first))
	}
	if r.Gbps != 0 && r.FirstSlice != nil && len(r.Route) > 0 { // a rate with its whole slot
		r.Width, r.Slices = r.Slices, 0
	}
	if seed, _ := cells.Whole(columns.RowSeed); seed >= 0 && seed <= math.MaxUint32 {
		r.Seed = uint32(seed)
	} else {
		cells.Failf("seed is %d; it must be from 0 to %d", seed, uint32(math.MaxUint32))
	}
	matchNodes(r, cells, nodes)
	if _, err := r.Command(); err != nil {
		cells.Failf("%v", err)
	}
}

func readInstant(cells *table.Reader, column int, times *dates.Reader) time.Time {
	written := cells.Text(column)
	if written == "" {
		return time.Time{}
	}
	at, err := times.Read(written)
	if err != nil {
		cells.Failf("%s %.80q %v", columns.History[column].Name, written, err)
	}
	return events.Instant(at)
}

func readNested(cells *table.Reader, column int, into any) {
	if written := cells.Text(column); written != "" {
		decoder := json.NewDecoder(strings.NewReader(written))
		decoder.DisallowUnknownFields()
		if err := decoder.Decode(into); err != nil {
			cells.Failf("%s is not JSON as the API has it: %v", columns.History[column].Name, err)
		} else if decoder.InputOffset() < int64(len(written)) {
			cells.Failf("%s holds more than one JSON value; keep one in a cell", columns.History[column].Name)
		}
		words.ComposeNames(into)
	}
}

// stopwatch is a duration as spreadsheets write it. It needs all three parts: 1:30 may be hours or minutes.
var stopwatch = regexp.MustCompile(`^(\d+):([0-5]\d):([0-5]\d(?:\.\d+)?)$`)

func readDuration(cells *table.Reader, column int) events.Duration {
	cell := cells.Text(column)
	if cell == "" {
		return 0
	}
	d, err := limits.ParseDuration(cell)
	if err != nil {
		d, err = limits.ParseDuration(stopwatch.ReplaceAllString(cell, "${1}h${2}m${3}s"))
	}
	if err != nil && !errors.Is(err, limits.ErrDurationRange) {
		seconds, _ := cells.Measure(column)
		nanoseconds := math.Round(seconds * float64(time.Second))
		if math.Abs(nanoseconds) < math.MaxInt64 {
			return events.Duration(nanoseconds)
		}
	}
	if err != nil {
		cells.Failf("%s %.80q %v; leave it empty for a service that stays", columns.History[column].Name, cell, limits.ErrDurationRange)
	}
	return events.Duration(d)
}
