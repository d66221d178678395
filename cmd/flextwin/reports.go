package main

import (
	"fmt"
	"net/http"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"flextwin/internal/projections"
)

// allRows is the largest page that the API gives.
const allRows = "1000000"

func (a *app) reportCommands() []*cobra.Command {
	whose := func(cmd *cobra.Command) *cobra.Command {
		choiceFlag(cmd, new(string), "by", "what a row is for (default: service, unless only --link is given)", "service", "link")
		return cmd
	}
	return []*cobra.Command{
		whose(reportCommand(a, "availability", "Show how much of a period each service or link was up",
			[]string{"service", "link", "seconds", "seconds_down", "outages", "availability", "seconds_squeezed"},
			func(r projections.Availability) []string {
				return []string{
					r.Service, r.Link, rounded(r.Seconds, 3), rounded(r.SecondsDown, 3), fmt.Sprint(r.Outages), rounded(r.Availability, 8), rounded(r.SecondsSqueezed, 3),
				}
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

func reportCommand[Row any](a *app, name, short string, header []string, cells func(Row) []string) *cobra.Command {
	cmd := &cobra.Command{
		Use: name, Short: short, Args: cobra.NoArgs,
		Example: "  flextwin audit " + name + " --since 2026-03-01T00:00:00Z --until 2026-04-01T00:00:00Z --csv",
	}
	subjectFlags(cmd)
	periodFlags(cmd)
	cmd.Flags().Int("offset", 0, "pass over this many rows: the previous page's next")
	limitFlag(cmd, 0, "print one page of this many rows (default: all)")
	csv := csvFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		query := givenFlags(cmd)
		if !query.Has("limit") {
			query.Set("limit", allRows)
		}
		var page projections.Report[Row]
		if err := a.client.Call(cmd.Context(), http.MethodGet, "audit/"+name, query, nil, &page); err != nil {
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
		if !*csv {
			a.say("From %s to %s:", moment(page.Since), moment(page.Until))
		}
		return a.printRows(header, rows, *csv)
	}
	return cmd
}
