package main

import (
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/spf13/cobra"

	"flextwin/internal/adapters/formats"
	"flextwin/internal/projections"
)

// allRows is the largest page that the API gives.
const allRows = "1000000"

func (a *app) reportCommands() []*cobra.Command {
	whose := func(cmd *cobra.Command) *cobra.Command {
		cmd.Flags().String("by", "", "service or link (default service, unless only --link is given)")
		return cmd
	}
	return []*cobra.Command{
		whose(reportCommand(a, "availability", "Show how much of a period each service or link was up",
			[]string{"service", "link", "seconds", "seconds_down", "outages", "availability"},
			func(r projections.Availability) []string {
				return []string{r.Service, r.Link, rounded(r.Seconds, 3), rounded(r.SecondsDown, 3), fmt.Sprint(r.Outages), rounded(r.Availability, 8)}
			})),
		whose(reportCommand(a, "outages", "List when services or links were down",
			[]string{"service", "link", "seq", "start", "end", "seconds"},
			func(r projections.Outage) []string {
				end := ""
				if r.End != nil {
					end = r.End.UTC().Format(time.RFC3339Nano)
				}
				return []string{r.Service, r.Link, fmt.Sprint(r.Seq), r.Start.UTC().Format(time.RFC3339Nano), end, rounded(r.Seconds, 3)}
			})),
		reportCommand(a, "refusals", "Count refused requests by reason and bottleneck link",
			[]string{"reason", "bottleneck", "requests", "gbps"},
			func(r projections.Refusals) []string {
				return []string{string(r.Reason), r.Bottleneck, fmt.Sprint(r.Requests), rounded(r.Gbps, 3)}
			}),
	}
}

func rounded(x float64, places int) string {
	scale := math.Pow10(places)
	return decimal(math.Round(x*scale) / scale)
}

func reportCommand[Row any](a *app, name, short string, header []string, cells func(Row) []string) *cobra.Command {
	cmd := &cobra.Command{
		Use: name, Short: short, Args: cobra.NoArgs,
		Example: "  flextwin audit " + name + " --since 2026-03-01T00:00:00Z --until 2026-04-01T00:00:00Z --csv",
	}
	cmd.Flags().String("service", "", "only this service")
	cmd.Flags().String("link", "", "only this link: `A,B` or its id")
	periodFlags(cmd)
	cmd.Flags().Int("offset", 0, "pass over this many rows: the previous page's next")
	cmd.Flags().Int("limit", 0, "print one page of this many rows (default: all)")
	wantsCSV := a.csvFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		csv, err := wantsCSV()
		if err != nil {
			return err
		}
		query := givenFlags(cmd)
		if !query.Has("limit") {
			query.Set("limit", allRows)
		}
		var page projections.Report[Row]
		if err := a.client.Get(cmd.Context(), "audit/"+name, query, &page); err != nil {
			return err
		}
		if a.json {
			return a.printJSON(page)
		}
		rows := make([][]string, len(page.Rows))
		for i, row := range page.Rows {
			rows[i] = cells(row)
		}
		if page.Next > 0 {
			defer fmt.Fprintln(a.stderr, "There are more; go on with --offset", strconv.Itoa(page.Next))
		}
		if !csv {
			a.say("From %s to %s:", moment(page.Since), moment(page.Until))
		}
		return a.printRows(header, rows, csv)
	}
	return cmd
}

// printRows prints CSV, or a table without the columns that are empty.
func (a *app) printRows(header []string, rows [][]string, csv bool) error {
	if csv {
		w := formats.NewCSVWriter(a.stdout)
		for _, row := range append([][]string{header}, rows...) {
			if err := w.Write(row); err != nil {
				return err
			}
		}
		return w.Flush()
	}
	if len(rows) == 0 {
		a.say("None.")
		return nil
	}
	asRow := func(cells []string) table.Row {
		row := make(table.Row, len(cells))
		for i, cell := range cells {
			row[i] = cell
		}
		return row
	}
	t := a.table(asRow(header)...)
	for _, row := range rows {
		t.AppendRow(asRow(row))
	}
	t.SuppressEmptyColumns()
	t.Render()
	return nil
}
