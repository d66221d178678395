package networkfile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"flextwin/events"
	"flextwin/internal/adapters/formats/historyfile"
	"flextwin/internal/adapters/formats/internal/columns"
	"flextwin/internal/adapters/formats/internal/dates"
	"flextwin/internal/adapters/formats/internal/finder"
	"flextwin/internal/adapters/formats/internal/input"
	"flextwin/internal/adapters/formats/internal/table"
	"flextwin/internal/adapters/formats/internal/text"
	"flextwin/internal/adapters/formats/internal/xmltree"
	"flextwin/internal/words"
)

// TrafficSeries gathers traffic matrices from files, as rows of a history.
type TrafficSeries struct {
	Network events.Network
	// Reading has the zone, the order of dates and the code page.
	Reading historyfile.Options
	// Every is the time from one matrix to the next, for files that state none. Scale multiplies all rates.
	Every time.Duration
	Scale float64
	// OwnTimes says that the files' times count as they are, so each must state one.
	OwnTimes bool

	Warnings []string
	rows     []events.Row
	// whole marks the times whose matrix lists all traffic, so that a pair which it leaves out has none.
	whole map[time.Time]bool
	// given has the place of each table's rows so far, and warned the kinds of the warnings.
	given  map[sample]place
	warned map[string]bool
}

type sample struct {
	at       time.Time
	from, to string
}

type place struct {
	file string
	line int
}

const (
	sampleTime = iota
	sampleFrom
	sampleTo
	sampleGbps
	sampleDate
)

var sampleColumns = []table.Column{
	sampleTime: columns.History[columns.RowTime],
	sampleFrom: {Name: "from", Required: true, Also: columns.History[columns.RowFrom].Also},
	sampleTo:   {Name: "to", Required: true, Also: columns.History[columns.RowTo].Also},
	sampleGbps: {Name: "gbps", Required: true, Units: table.Gbps, Also: columns.Demands[columns.DemandGbps].Also},
	sampleDate: columns.History[columns.RowDate],
}

// Read adds a table with the columns time, from, to and gbps, or one matrix in any format that
// ReadDemands takes. The name is for messages.
func (s *TrafficSeries) Read(name string, data []byte) error {
	if s.whole == nil {
		s.whole, s.given, s.warned = map[time.Time]bool{}, map[sample]place{}, map[string]bool{}
	}
	var warnings text.Warnings
	in, err := input.New(data, s.Reading.Encoding, &warnings)
	if err != nil {
		return input.Problem(name, err)
	}
	// Any table with times is a series, whatever it lacks. As a list of demands, its rows would add up.
	isTable := func(content string) bool {
		return slices.ContainsFunc([]int{sampleTime, sampleDate}, func(when int) bool {
			columns := slices.Clone(sampleColumns)
			columns[when].Required, columns[sampleGbps].Required = true, false
			return input.HasColumns(content, columns)
		})
	}
	if content := in.SheetWhere(isTable, &warnings); in.StartsWith("<") || !isTable(content) {
		return s.readMatrix(name, data, in.XMLRoot("network"))
	} else if err := s.readTable(name, content, &warnings); err != nil {
		return input.Problem(name, err)
	}
	s.warn(name, warnings.In(name))
	return nil
}

// warn keeps the first of each kind, as a series may have thousands of files that say the same.
// A kind is the words after the file's name and before any count.
func (s *TrafficSeries) warn(name string, warnings []string) {
	for _, warning := range warnings {
		kind := strings.TrimPrefix(warning, name)
		if count := strings.IndexAny(kind, "0123456789"); count >= 0 {
			kind = kind[:count]
		}
		if !s.warned[kind] {
			s.warned[kind], s.Warnings = true, append(s.Warnings, warning)
		}
	}
}

func (s *TrafficSeries) readTable(name, content string, warnings *text.Warnings) error {
	cells, err := table.Open(content, sampleColumns, warnings)
	if err != nil {
		return err
	}
	times, err := dates.NewReader(s.Reading.Zone, s.Reading.DateOrder, func(yield func(string) bool) {
		for row := range cells.All() {
			if !yield(columns.TimeText(row[sampleDate], row[sampleTime])) {
				return
			}
		}
	})
	if err != nil {
		return err
	}
	nodes, before := finder.NewNodes(s.Network, nil), len(s.rows)
	var loops []string
	for cells.Next() {
		written := columns.TimeText(cells.Text(sampleDate), cells.Text(sampleTime))
		at, err := times.Read(written)
		gbps, given := cells.Number(sampleGbps)
		from, to := cells.Text(sampleFrom), cells.Text(sampleTo)
		key := sample{events.Instant(at), nodes.Find(from), nodes.Find(to)}
		switch {
		case err != nil:
			cells.Failf("time %.80q %v", written, err)
		case !nodes.Knows(from):
			cells.Failf("%s", nodes.Unknown(from))
		case !nodes.Knows(to):
			cells.Failf("%s", nodes.Unknown(to))
		case !given || gbps < 0:
			cells.Failf("gbps is %.80q; give a rate of zero or more", cells.Text(sampleGbps))
		case s.given[key].line > 0:
			cells.Failf("%s:%d has the same time and pair; remove one", s.given[key].file, s.given[key].line)
		case key.from == key.to:
			loops = append(loops, fmt.Sprintf("line %d", cells.Line))
		default:
			s.given[key] = place{name, cells.Line}
			s.rows = append(s.rows, events.Row{Line: cells.Line, Time: key.at, Rates: []events.Rate{{From: key.from, To: key.to, Gbps: text.Significant(gbps * cmp.Or(s.Scale, 1))}}})
		}
	}
	warnings.Warn("the same node at both ends in", "row", loops, "left out")
	if err := cells.Err(); err != nil || len(s.rows) > before {
		return err
	}
	return text.Faultf(0, "the table has no row with traffic between two nodes")
}

// readMatrix takes its time from SNDlib's meta section, or else puts it Every after the last.
func (s *TrafficSeries) readMatrix(name string, data []byte, root *xmltree.Element) error {
	file := &File{Network: s.Network}
	if err := file.ReadDemands(name, data, Options{Encoding: s.Reading.Encoding, DemandScale: s.Scale}); err != nil {
		if _, cause := draftDemands(data, s.Reading.Encoding); !errors.Is(cause, errNoDemands) { // a quiet hour is no fault
			return err
		}
	}
	row := events.Row{Time: time.Unix(0, 0).UTC()}
	if len(s.rows) > 0 {
		row.Time = s.rows[len(s.rows)-1].Time.Add(s.Every)
	}
	if root != nil && root.Child("meta") != nil && root.Child("meta").Child("time") != nil {
		stamp := root.Child("meta").Child("time")
		var err error
		if row.Time, err = time.Parse("20060102-1504", stamp.Text()); err != nil {
			return input.Problem(name, text.Faultf(stamp.Line, "the time is %.40q; SNDlib writes it as 20040301-0005", stamp.Text()))
		}
	} else if s.OwnTimes {
		return events.Invalidf("%s: the matrix states no time; leave out --own-times, and it starts at the branch's", name)
	}
	for _, d := range file.Demands {
		if d.Gbps == 0 {
			return events.Invalidf("%s: the traffic from %s to %s is in slices; give it in Gb/s", name, d.From, d.To)
		}
		row.Rates = append(row.Rates, events.Rate{From: d.From, To: d.To, Gbps: d.Gbps})
		if d.Direction != events.OneWay {
			row.Rates = append(row.Rates, events.Rate{From: d.To, To: d.From, Gbps: d.Gbps})
		}
	}
	s.warn(name, file.Warnings)
	if s.whole[row.Time] {
		return events.Invalidf("%s: another file has the matrix of %s too", name, words.TimeText(row.Time))
	}
	s.rows, s.whole[row.Time] = append(s.rows, row), true
	return nil
}

// Rows returns one row for each time, in order. The first is at start, and the others keep their distances.
// A zero start leaves the times as they are.
func (s *TrafficSeries) Rows(start time.Time) []events.Row {
	sorted := slices.SortedStableFunc(slices.Values(s.rows), func(a, b events.Row) int { return a.Time.Compare(b.Time) })
	var rows []events.Row
	var seen []events.Rate // each pair so far, with no traffic
	known := map[events.Rate]bool{}
	for i := 0; i < len(sorted); {
		row := events.Row{Line: sorted[i].Line, Time: sorted[i].Time, Action: events.ActionTraffic}
		index := map[events.Rate]int{}
		add := func(r events.Rate) {
			pair := events.Rate{From: r.From, To: r.To}
			if !known[pair] {
				known[pair], seen = true, append(seen, pair)
			}
			if at, listed := index[pair]; listed {
				row.Rates[at].Gbps += r.Gbps
			} else {
				index[pair], row.Rates = len(row.Rates), append(row.Rates, r)
			}
		}
		for ; i < len(sorted) && sorted[i].Time.Equal(row.Time); i++ {
			for _, r := range sorted[i].Rates {
				add(r)
			}
		}
		for n := 0; s.whole[row.Time] && n < len(seen); n++ {
			add(seen[n])
		}
		if !start.IsZero() {
			row.Time = start.Add(row.Time.Sub(sorted[0].Time))
		}
		rows = append(rows, row)
	}
	return rows
}
