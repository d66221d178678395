package main

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/url"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"flextwin/events"
	"flextwin/internal/adapters/formats"
	"flextwin/projections/audit"
)

// auditPage is how many events the command line fetches at a time.
const auditPage = 5000

func periodFlags(cmd *cobra.Command) {
	cmd.Flags().String("since", "", "the first sequence number or time")
	cmd.Flags().String("until", "", "the last sequence number, or the time before which to stop")
}

// csvFlag adds --csv, and returns a function that reads it.
func (a *app) csvFlag(cmd *cobra.Command) func() (bool, error) {
	csv := cmd.Flags().Bool("csv", false, "print CSV")
	return func() (bool, error) {
		if *csv && a.json {
			return false, events.Invalidf("give --csv or --json, not both")
		}
		return *csv, nil
	}
}

func (a *app) auditCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "audit",
		Short: "List what happened, the oldest first",
		Example: `  flextwin audit --service s1
  flextwin audit --link Boulder,Houston --since 2026-03-02T00:00:00Z
  flextwin audit --type link,plan --limit 50 --csv`,
		Args: cobra.NoArgs,
	}
	cmd.AddCommand(a.reportCommands()...)
	flags := cmd.Flags()
	flags.String("service", "", "only events that concern this `id`")
	flags.String("link", "", "only events that concern this link: `A,B` or its id")
	flags.String("actor", "", "only events of this actor")
	flags.String("type", "", "only these `types`, joined by commas; link stands for link.failed and link.repaired")
	periodFlags(cmd)
	flags.Int64("after", 0, "start after this event: the previous page's next")
	limit := flags.Int("limit", 0, "print one page of this many events (default: all)")
	wantsCSV := a.csvFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		csv, err := wantsCSV()
		if err != nil {
			return err
		}
		if err := aboveZero(cmd, "limit"); err != nil {
			return err
		}
		return a.listEvents(cmd.Context(), givenFlags(cmd), *limit, csv)
	}
	return cmd
}

// listEvents prints as it fetches, so its memory does not grow with the log.
func (a *app) listEvents(ctx context.Context, query url.Values, limit int, csv bool) error {
	out := bufio.NewWriter(a.stdout)
	list := a.newEventList(out, csv)
	if query.Set("limit", strconv.Itoa(auditPage)); limit > 0 && limit < auditPage {
		query.Set("limit", strconv.Itoa(limit+1))
	}
	var last, next int64
	for entry, err := range a.client.Audit(ctx, query) {
		if err != nil {
			return err
		}
		if limit > 0 && list.count == limit {
			next = last
			break
		}
		if err := list.add(&entry); err != nil {
			return err
		}
		last = entry.Seq
	}
	if err := list.close(next); err != nil {
		return err
	}
	err := out.Flush()
	if next > 0 && !a.json {
		fmt.Fprintf(a.stderr, "There are more; go on with --after %d\n", next)
	}
	return err
}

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
