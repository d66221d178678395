package historyfile

import (
	"bufio"
	"encoding/json"
	"io"
	"slices"
	"strconv"
	"time"

	"flextwin/events"
	"flextwin/internal/adapters/formats"
	"flextwin/internal/adapters/formats/internal/columns"
	"flextwin/internal/adapters/formats/internal/table"
	"flextwin/internal/adapters/formats/internal/text"
	"flextwin/internal/versions"
	"flextwin/internal/words"
)

// Writer writes a history that Read reads back equal. It numbers the rows in a seq
// column, so that those of one instant keep their order. Each row has the format's version, which leaves
// the file an ordinary table that can be sorted, cut and joined.
type Writer struct {
	write func(r events.Row, seq int64) error
	flush func() error
	seq   int64
}

// NewWriter starts a history in the format csv or jsonl.
func NewWriter(w io.Writer, format string) (*Writer, error) {
	switch format {
	case "csv":
		out := formats.NewCSVWriter(w)
		header := make([]string, len(columns.History))
		for i := range header {
			header[i] = columns.History[i].Name
		}
		write := func(r events.Row, seq int64) error {
			return out.Write(append(historyCells(&r, seq), strconv.Itoa(versions.File)))
		}
		return &Writer{write: write, flush: out.Flush}, out.Write(append(inWrittenOrder(header[:columns.RowSeq+1], header[columns.RowAttributes:]), table.VersionColumn))
	case "jsonl":
		out := bufio.NewWriter(w)
		encoder := json.NewEncoder(out)
		encoder.SetEscapeHTML(false)
		write := func(r events.Row, seq int64) error {
			return encoder.Encode(historyObject{r, seq, versions.File})
		}
		return &Writer{write: write, flush: out.Flush}, nil
	}
	return nil, events.Invalidf("a history cannot be written as %.80q; use csv or jsonl", format)
}

// Write adds a row.
func (w *Writer) Write(r events.Row) error {
	w.seq++
	r.Line, r.Time = 0, r.Time.UTC()
	r.Slices, r.Width = max(r.Slices, r.Width), 0 // a history has one column for both
	return w.write(r, w.seq)
}

// Close writes what is buffered. It leaves the underlying writer open.
func (w *Writer) Close() error { return w.flush() }

// historyObject is a line of JSON Lines.
type historyObject struct {
	events.Row
	Seq     int64 `json:"seq"`
	Version int   `json:"format_version"`
}

func nested(value any) string {
	encoded, _ := json.Marshal(value) // it came from JSON, or has been validated
	return string(encoded)
}

func historyCells(r *events.Row, seq int64) []string {
	cells := []string{
		columns.RowTime: r.Time.Format(time.RFC3339Nano), columns.RowAction: r.Action, columns.RowID: r.ID, columns.RowFrom: r.From, columns.RowTo: r.To,
		columns.RowDirection: r.Direction, columns.RowActor: r.Actor, columns.RowProtect: columns.FlagCell(r.Protect), columns.RowRoute: table.JoinList(r.Route),
		columns.RowLink: r.Link, columns.RowDestinations: table.JoinList(r.Destinations), columns.RowSeq: strconv.FormatInt(seq, 10),
	}
	if r.Gbps != 0 {
		cells[columns.RowGbps] = text.Plain(r.Gbps)
	}
	if r.Slices != 0 {
		cells[columns.RowSlices] = strconv.Itoa(r.Slices)
	}
	if r.Duration != 0 {
		cells[columns.RowDuration] = r.Duration.String()
	}
	for column, t := range map[int]time.Time{columns.RowStart: r.Start, columns.RowDeadline: r.Deadline} {
		if !t.IsZero() {
			cells[column] = words.TimeText(t)
		}
	}
	if r.Lead != 0 {
		cells[columns.RowLead] = r.Lead.String()
	}
	if r.Chain != nil {
		cells[columns.RowChain] = nested(r.Chain)
	}
	if len(r.Rates) > 0 {
		cells[columns.RowRates] = nested(r.Rates)
	}
	if r.IP != nil {
		cells[columns.RowIP] = nested(r.IP)
	}
	if r.Degradation != nil {
		cells[columns.RowDegradation] = nested(r.Degradation)
	}
	if r.Virtual != nil {
		cells[columns.RowVirtual] = nested(r.Virtual)
	}
	if r.FirstSlice != nil {
		cells[columns.RowFirstSlice] = strconv.Itoa(*r.FirstSlice)
	}
	if r.Seed != 0 {
		cells[columns.RowSeed] = strconv.FormatUint(uint64(r.Seed), 10)
	}
	return inWrittenOrder(cells, columns.AttributeCells(r.Attributes()))
}

// inWrittenOrder puts priority and pinned after the actor, and the other attributes last, so that a new
// one moves none of the row's own columns.
func inWrittenOrder(own, attributes []string) []string {
	return slices.Concat(own[:columns.RowActor+1], attributes[:2], own[columns.RowActor+1:], attributes[2:])
}
