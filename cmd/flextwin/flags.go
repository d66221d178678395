package main

import (
	"net/url"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"flextwin/events"
)

// A flag that several commands have is defined here, so that it has one name, type and meaning.

// givenFlags returns a command's own flags that were set, as the query that the API takes.
func givenFlags(cmd *cobra.Command) url.Values {
	query := url.Values{}
	cmd.LocalFlags().VisitAll(func(f *pflag.Flag) {
		if f.Changed {
			query.Set(strings.ReplaceAll(f.Name, "-", "_"), f.Value.String())
		}
	})
	return query
}

func atFlag(cmd *cobra.Command) *events.Point {
	at := new(events.Point)
	pointFlag(cmd, at, "at", "a past sequence number or RFC 3339 time (default: the present)")
	return at
}

func atQuery(at events.Point) url.Values { return url.Values{"at": {string(at)}} }

func periodFlags(cmd *cobra.Command) {
	pointFlag(cmd, new(events.Point), "since", "the first sequence number or RFC 3339 time")
	pointFlag(cmd, new(events.Point), "until", "the last sequence number, or the time before which to stop")
}

// redecideFlag is --since for a what-if.
func redecideFlag(cmd *cobra.Command, since *events.Point) {
	pointFlag(cmd, since, "since", "the first sequence number or RFC 3339 time to decide again (default: all)")
}

func limitFlag(cmd *cobra.Command, value int, usage string) *int {
	limit := cmd.Flags().Int("limit", value, usage)
	aboveZero(cmd, "limit")
	return limit
}

func csvFlag(cmd *cobra.Command) *bool {
	return cmd.Flags().Bool("csv", false, "print CSV, in place of a table or JSON")
}

func intoFlag(cmd *cobra.Command, branch *string, usage string) {
	cmd.Flags().Var((*newBranchValue)(branch), "into", usage)
}

func workersFlag(cmd *cobra.Command, workers *int) {
	cmd.Flags().IntVar(workers, "workers", 0, "how many runs go at once (default: one for each core)")
	aboveZero(cmd, "workers")
}

func encodingFlag(cmd *cobra.Command, encoding *string) {
	cmd.Flags().StringVar(encoding, "encoding", "", "the code `page` of a file that is not Unicode, such as windows-1252")
}

// dateFlags say how to read the times in a table.
func dateFlags(cmd *cobra.Command, zone, order *string) {
	cmd.Flags().StringVar(zone, "zone", "", "the `zone` of a file's times that have none, such as Europe/Berlin or +01:00")
	choiceFlag(cmd, order, "date-order", "how to read a file's dates such as 03/04/2026", "dmy", "mdy")
}

// sizeFlags say how large a request is.
func sizeFlags(cmd *cobra.Command, gbps *float64, slices *int) {
	cmd.Flags().Float64Var(gbps, "gbps", 0, "the rate; the slot's width follows from the mode")
	cmd.Flags().IntVar(slices, "slices", 0, "the whole slot, guard included; no reach applies")
	aboveZero(cmd, "gbps", "slices")
}

// setFlag takes policy keys. A command passes on the arguments that follow its own, so that one
// --set may have several pairs after it, as `policy set` has.
func setFlag(cmd *cobra.Command, usage string) func(more []string) (events.Settings, error) {
	pairs := cmd.Flags().StringArray("set", nil, usage)
	return func(more []string) (events.Settings, error) { return parsePolicy(append(*pairs, more...)) }
}

func parsePolicy(pairs []string) (events.Settings, error) {
	settings := events.Settings{}
	for _, pair := range pairs {
		key, value, ok := strings.Cut(pair, "=")
		if !ok {
			return nil, events.Invalidf("%.80q is not KEY=VALUE, such as k=5", pair)
		}
		if strings.Contains(value, "=") {
			return nil, events.Invalidf("%.80q is more than one KEY=VALUE; put spaces between them", pair)
		}
		settings[key] = events.Setting(value)
	}
	return settings, nil
}

func oneWayFlag(cmd *cobra.Command) *bool {
	return cmd.Flags().Bool("one-way", false, "hold spectrum only from FROM to TO")
}
