package formats

import (
	"bufio"
	"encoding/json"
	"io"
	"slices"
	"strconv"
	"time"

	"flextwin/events"
	"flextwin/internal/adapters/formats/internal/table"
	"flextwin/internal/versions"
	"flextwin/internal/words"
)

// HistoryWriter writes a history that ReadHistory reads back equal. It numbers the rows in a seq
// column, so that those of one instant keep their order. Each row has the format's version, which leaves
// the file an ordinary table that can be sorted, cut and joined.
type HistoryWriter struct {
	write func(r events.Row, seq int64) error
	flush func() error
	seq   int64
}

// NewHistoryWriter starts a history in the format csv or jsonl.
func NewHistoryWriter(w io.Writer, format string) (*HistoryWriter, error) {
	switch format {
	case "csv":
		out := NewCSVWriter(w)
		header := make([]string, len(historyColumns))
		for i := range header {
			header[i] = historyColumns[i].Name
		}
		write := func(r events.Row, seq int64) error {
			return out.Write(append(historyCells(&r, seq), strconv.Itoa(versions.File)))
		}
		return &HistoryWriter{write: write, flush: out.Flush}, out.Write(append(inWrittenOrder(header[:rowSeq+1], header[rowAttributes:]), table.VersionColumn))
	case "jsonl":
		out := bufio.NewWriter(w)
		encoder := json.NewEncoder(out)
		encoder.SetEscapeHTML(false)
		write := func(r events.Row, seq int64) error {
			return encoder.Encode(historyObject{r, seq, versions.File})
		}
		return &HistoryWriter{write: write, flush: out.Flush}, nil
	}
	return nil, events.Invalidf("a history cannot be written as %.80q; use csv or jsonl", format)
}

// Write adds a row.
func (w *HistoryWriter) Write(r events.Row) error {
	w.seq++
	r.Line, r.Time = 0, r.Time.UTC()
	r.Slices, r.Width = max(r.Slices, r.Width), 0 // a history has one column for both
	return w.write(r, w.seq)
}

// Close writes what is buffered. It leaves the underlying writer open.
func (w *HistoryWriter) Close() error { return w.flush() }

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
		rowTime: r.Time.Format(time.RFC3339Nano), rowAction: r.Action, rowID: r.ID, rowFrom: r.From, rowTo: r.To,
		rowDirection: r.Direction, rowActor: r.Actor, rowProtect: flagCell(r.Protect), rowRoute: table.JoinList(r.Route),
		rowLink: r.Link, rowDestinations: table.JoinList(r.Destinations), rowSeq: strconv.FormatInt(seq, 10),
	}
	if r.Gbps != 0 {
		cells[rowGbps] = plain(r.Gbps)
	}
	if r.Slices != 0 {
		cells[rowSlices] = strconv.Itoa(r.Slices)
	}
	if r.Duration != 0 {
		cells[rowDuration] = r.Duration.String()
	}
	for column, t := range map[int]time.Time{rowStart: r.Start, rowDeadline: r.Deadline} {
		if !t.IsZero() {
			cells[column] = words.TimeText(t)
		}
	}
	if r.Lead != 0 {
		cells[rowLead] = r.Lead.String()
	}
	if r.Chain != nil {
		cells[rowChain] = nested(r.Chain)
	}
	if len(r.Rates) > 0 {
		cells[rowRates] = nested(r.Rates)
	}
	if r.IP != nil {
		cells[rowIP] = nested(r.IP)
	}
	if r.Degradation != nil {
		cells[rowDegradation] = nested(r.Degradation)
	}
	if r.Virtual != nil {
		cells[rowVirtual] = nested(r.Virtual)
	}
	if r.FirstSlice != nil {
		cells[rowFirstSlice] = strconv.Itoa(*r.FirstSlice)
	}
	if r.Seed != 0 {
		cells[rowSeed] = strconv.FormatUint(uint64(r.Seed), 10)
	}
	return inWrittenOrder(cells, attributeCells(r.Attributes()))
}

// inWrittenOrder puts priority and pinned after the actor, and the other attributes last, so that a new
// one moves none of the row's own columns.
func inWrittenOrder(own, attributes []string) []string {
	return slices.Concat(own[:rowActor+1], attributes[:2], own[rowActor+1:], attributes[2:])
}
