package main

import (
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"time"

	"flextwin/internal/adapters/formats"
	"flextwin/projections/audit"
)

// eventList writes events one by one: for people, as one JSON document, or as CSV.
type eventList struct {
	out   io.Writer
	json  *json.Encoder
	csv   *formats.CSVWriter
	count int
}

func (a *app) newEventList(out io.Writer, csv bool) *eventList {
	l := &eventList{out: out}
	switch {
	case a.json:
		l.json = json.NewEncoder(out)
		l.json.SetEscapeHTML(false)
		fmt.Fprint(out, `{"events":[`)
	case csv:
		l.csv = formats.NewCSVWriter(out)
		_ = l.csv.Write([]string{"seq", "time", "branch", "type", "actor", "cause", "summary", "data"}) // Flush reports it
	}
	return l
}

func (l *eventList) add(e *audit.Entry) error {
	l.count++
	cause := ""
	if e.Cause > 0 {
		cause = strconv.FormatInt(e.Cause, 10)
	}
	switch {
	case l.json != nil:
		if l.count > 1 {
			fmt.Fprint(l.out, ",")
		}
		return l.json.Encode(e)
	case l.csv != nil:
		return l.csv.Write([]string{
			strconv.FormatInt(e.Seq, 10), e.Time.Format(time.RFC3339Nano), e.Branch, e.Type, e.Actor, cause, e.Summary, string(e.Data),
		})
	case cause != "":
		cause = "  (after " + cause + ")"
	}
	_, err := fmt.Fprintf(l.out, "%7d  %s  %-18s %-19s %s%s\n", e.Seq, moment(e.Time), e.Type, e.Actor, e.Summary, cause)
	return err
}

func (l *eventList) close(next int64) (err error) {
	switch {
	case l.json != nil && next > 0:
		_, err = fmt.Fprintf(l.out, "],\"next\":%d}\n", next)
	case l.json != nil:
		_, err = fmt.Fprintln(l.out, "]}")
	case l.csv != nil:
		err = l.csv.Flush()
	case l.count == 0:
		_, err = fmt.Fprintln(l.out, "No events.")
	}
	return err
}
