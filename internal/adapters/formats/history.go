package formats

import (
	"encoding/json"
	"errors"
	"math"
	"regexp"
	"strings"
	"time"

	"flextwin/events"
	"flextwin/internal/adapters/formats/internal/dates"
	"flextwin/internal/adapters/formats/internal/table"
	"flextwin/internal/adapters/formats/internal/text"
	"flextwin/internal/events/limits"
	"flextwin/internal/words"
)

// HistoryOptions settles what a history's file leaves open.
type HistoryOptions struct {
	// Zone is an IANA name or an offset, for times that have none.
	Zone string
	// DateOrder is dmy or mdy, for dates such as 03/04/2026.
	DateOrder string
	// Encoding is the code page of a file that has no mark and is not UTF-8.
	Encoding string
	// Network, if it has nodes, is the one whose names the rows are given.
	Network events.Network
}

// HistoryFile is a history whose rows are each valid, in the order in which they are to be decided.
type HistoryFile struct {
	Rows     []events.Row
	Warnings []string
}

// The columns of a history. A date is only read.
const (
	rowTime = iota
	rowAction
	rowID
	rowFrom
	rowTo
	rowGbps
	rowSlices
	rowDirection
	rowDuration
	rowActor
	rowRoute
	rowFirstSlice
	rowLink
	rowSeed
	rowProtect
	rowStart
	rowDeadline
	rowLead
	rowDestinations
	rowChain
	rowVirtual
	rowRates
	rowIP
	rowDegradation
	rowSeq
	rowDate
	rowAttributes
)

var historyColumns = withAttributes([]table.Column{
	rowTime:         {Name: "time", Also: strings.Fields("timestamp datetime eventtime when ts")},
	rowAction:       {Name: "action", Required: true, Also: strings.Fields("event operation op eventtype type")},
	rowID:           {Name: "id", Also: strings.Fields("serviceid service requestid demandid connectionid circuitid")},
	rowFrom:         {Name: "from", Also: strings.Fields("source src origin a nodea aend fromnode sourcenode")},
	rowTo:           {Name: "to", Also: strings.Fields("target destination dst dest b z nodeb nodez bend zend tonode targetnode destinationnode")},
	rowGbps:         {Name: "gbps", Units: table.Gbps, Also: strings.Fields("gbs gbits rate bitrate datarate bandwidth capacity")},
	rowSlices:       {Name: "slices", Units: table.Slices, Also: strings.Fields("slots numslices numslots fsu")},
	rowDirection:    {Name: "direction"},
	rowDuration:     {Name: "duration", Units: table.Seconds, Also: strings.Fields("holding holdingtime")},
	rowActor:        {Name: "actor", Also: strings.Fields("user by")},
	rowRoute:        {Name: "route", Also: strings.Fields("path")},
	rowFirstSlice:   {Name: "first_slice", Also: strings.Fields("firstslot startslice startslot")},
	rowLink:         {Name: "link", Also: strings.Fields("linkid")},
	rowSeed:         {Name: "seed"},
	rowProtect:      {Name: "protect", Also: strings.Fields("protected")},
	rowStart:        {Name: "start"},
	rowDeadline:     {Name: "deadline"},
	rowLead:         {Name: "lead", Units: table.Seconds},
	rowDestinations: {Name: "destinations"},
	rowChain:        {Name: "chain", Nested: true},
	rowVirtual:      {Name: "virtual", Nested: true},
	rowRates:        {Name: "rates", Nested: true},
	rowIP:           {Name: "ip", Nested: true},
	rowDegradation:  {Name: "degradation", Nested: true},
	rowSeq:          {Name: "seq", Also: strings.Fields("sequence")},
	rowDate:         {Name: "date", Also: strings.Fields("day")},
})

// The words that cells may use, folded, for each of the vocabulary's.
var (
	actionWords = map[string]string{
		"add": events.ActionAdd, "remove": events.ActionRemove, "delete": events.ActionRemove, "release": events.ActionRemove,
		"fail": events.ActionFail, "cut": events.ActionFail, "repair": events.ActionRepair,
		"resize": events.ActionResize, "modify": events.ActionResize, "degrade": events.ActionDegrade, "mend": events.ActionMend,
		"change": events.ActionChange, "join": events.ActionJoin, "leave": events.ActionLeave, "traffic": events.ActionTraffic, "ip": events.ActionIP,
	}
	directionWords = map[string]string{
		"both": events.BothWays, "bothways": events.BothWays, "bidirectional": events.BothWays,
		"one-way": events.OneWay, "oneway": events.OneWay, "unidirectional": events.OneWay,
	}
)

// ReadHistory reads and checks a history in CSV or JSON Lines. The name is for messages.
func ReadHistory(name string, data []byte, o HistoryOptions) (*HistoryFile, error) {
	var warnings text.Warnings
	rows, err := readHistory(data, o, &warnings)
	if faults, ok := errors.AsType[rowFaults](err); ok {
		return nil, faults.inFile(name)
	} else if err != nil {
		return nil, inFile(name, err)
	}
	return &HistoryFile{Rows: rows, Warnings: warnings}, nil
}

func readHistory(data []byte, o HistoryOptions, warnings *text.Warnings) ([]events.Row, error) {
	content, err := decodeTable(data, o.Encoding, historyColumns, warnings)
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
func eachRow(content string, o HistoryOptions, warnings *text.Warnings, take func(r *events.Row, seq int64)) error {
	cells, err := table.Open(content, historyColumns, warnings)
	if err != nil {
		return err
	}
	times, err := dates.NewReader(o.Zone, o.DateOrder, func(yield func(string) bool) {
		for row := range cells.All() {
			if !yield(timeText(row[rowDate], row[rowTime])) {
				return
			}
		}
	})
	if err != nil {
		return err
	}
	nodes := newNodeFinder(o.Network, nil)
	var faults rowFaults
	var row events.Row
	for len(faults) <= mostRowFaults && cells.Next() {
		row = events.Row{}
		readRow(&row, cells, times, nodes)
		seq, given := cells.Whole(rowSeq)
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

// timeText joins a date and a time of day that stand in columns of their own.
func timeText(date, clock string) string {
	switch colon := strings.IndexByte(clock, ':'); {
	case clock == "":
		return date
	case date != "" && (colon == 1 || colon == 2):
		return strings.TrimSuffix(date, " 00:00:00") + " " + clock // a workbook's day comes with its midnight
	}
	return clock
}

// readRow leaves its faults with cells.
func readRow(r *events.Row, cells *table.Reader, times *dates.Reader, nodes nodeFinder) {
	written := timeText(cells.Text(rowDate), cells.Text(rowTime))
	at, err := times.Read(written)
	if written == "" {
		cells.Failf("the row has no time; give each one in a column named time")
	} else if err != nil {
		cells.Failf("time %.80q %v", written, err)
	}
	r.Line, r.Time, r.Action = cells.Line, events.Instant(at), keyword(cells.Text(rowAction), actionWords)
	r.ID, r.From, r.To = cells.Text(rowID), cells.Text(rowFrom), cells.Text(rowTo)
	r.Link, r.Actor = cells.Text(rowLink), cells.Text(rowActor)
	r.Direction = keyword(cells.Text(rowDirection), directionWords)
	r.SetAttributes(readAttributes(cells, rowAttributes))
	r.Route, r.Duration = nodes.route(cells.List(rowRoute)), readDuration(cells, rowDuration)
	r.Lead = readDuration(cells, rowLead)
	r.Protect, r.Destinations = cells.Flag(rowProtect), cells.List(rowDestinations)
	r.Start, r.Deadline = readInstant(cells, rowStart, times), readInstant(cells, rowDeadline, times)
	readNested(cells, rowChain, &r.Chain)
	readNested(cells, rowVirtual, &r.Virtual)
	readNested(cells, rowRates, &r.Rates)
	readNested(cells, rowIP, &r.IP)
	readNested(cells, rowDegradation, &r.Degradation)
	r.Gbps, _ = cells.Number(rowGbps)
	width, _ := cells.Whole(rowSlices)
	r.Slices = int(width)
	if first, given := cells.Whole(rowFirstSlice); given {
		r.FirstSlice = new(int(first))
	}
	if r.Gbps != 0 && r.FirstSlice != nil && len(r.Route) > 0 { // a rate with its whole slot
		r.Width, r.Slices = r.Slices, 0
	}
	if seed, _ := cells.Whole(rowSeed); seed >= 0 && seed <= math.MaxUint32 {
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
		cells.Failf("%s %.80q %v", historyColumns[column].Name, written, err)
	}
	return events.Instant(at)
}

func readNested(cells *table.Reader, column int, into any) {
	if written := cells.Text(column); written != "" {
		decoder := json.NewDecoder(strings.NewReader(written))
		decoder.DisallowUnknownFields()
		if err := decoder.Decode(into); err != nil {
			cells.Failf("%s is not JSON as the API has it: %v", historyColumns[column].Name, err)
		} else if decoder.InputOffset() < int64(len(written)) {
			cells.Failf("%s holds more than one JSON value; keep one in a cell", historyColumns[column].Name)
		}
		words.ComposeNames(into)
	}
}

// keyword returns the vocabulary's word for a cell, or the cell for validation to name.
func keyword(cell string, spellings map[string]string) string {
	if cell == "" {
		return ""
	}
	if word, ok := spellings[cell]; ok {
		return word
	}
	if word, ok := spellings[text.Fold(cell)]; ok {
		return word
	}
	return cell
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
		cells.Failf("%s %.80q %v; leave it empty for a service that stays", historyColumns[column].Name, cell, limits.ErrDurationRange)
	}
	return events.Duration(d)
}
