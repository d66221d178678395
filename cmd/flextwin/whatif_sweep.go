package main

import (
	"cmp"
	"context"
	"encoding/json"
	"net/http"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"flextwin/cmd/flextwin/internal/sweep"
	"flextwin/events"
	"flextwin/internal/twin/engine"
	"flextwin/projections/audit"
)

func (a *app) whatIfSweep() *cobra.Command {
	cmd := &cobra.Command{
		Use:               "sweep [--set KEY=VALUE,VALUE…]",
		Short:             "Decide the history again under every combination of some settings; the log is not touched",
		ValidArgsFunction: a.completing(policyPairs),
		Example: `  flextwin whatif sweep --set k=1,3,5 fit=first,best
  flextwin whatif sweep --scale 1,1.5,2 --slices 384,768 --cuts link --remote`,
	}
	var in sweep.Input
	var workers int
	workersFlag(cmd, &workers)
	flags, csv, where := cmd.Flags(), csvFlag(cmd), a.remoteFlags(cmd)
	set := flags.StringArray("set", nil, "a policy key with the values to try: `KEY=VALUE,VALUE`")
	sliceCounts := flags.IntSlice("slices", nil, "the `numbers` of slices to give every fibre")
	scales := flags.Float64Slice("scale", nil, "the `factors` to multiply every request by")
	redecideFlag(cmd, &in.Since)
	choiceFlag(cmd, &in.Cuts, "cuts", "at each what-if's end, also cut each of these in turn", cutKinds...)
	flags.IntVar(&in.Top, "cuts-limit", 10, "with --cuts: keep only this many, the worst")
	aboveZero(cmd, "cuts-limit")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		lists, err := parseLists(append(*set, args...))
		if err != nil {
			return err
		}
		if slices.Contains(*sliceCounts, 0) || slices.Contains(*scales, 0) {
			return events.Invalidf("--slices and --scale take numbers above zero")
		}
		variants, err := sweep.Combine(lists, *sliceCounts, *scales)
		if err != nil {
			return err
		}
		if in.Transcript, err = a.transcript(cmd.Context()); err != nil {
			return err
		}
		outcomes, err := a.runSweep(cmd.Context(), &in, variants, cmp.Or(workers, runtime.GOMAXPROCS(0)), where)
		if err != nil {
			return err
		}
		if a.json {
			return a.printJSON(map[string]any{"seq": len(in.Records), "whatifs": outcomes})
		}
		return a.printSweep(outcomes, in.Cuts != "", *csv)
	}
	return cmd
}

func parseLists(pairs []string) (map[string][]events.Setting, error) {
	lists := map[string][]events.Setting{}
	for _, pair := range pairs {
		key, values, ok := strings.Cut(pair, "=")
		if !ok {
			return nil, events.Invalidf("%q is not KEY=VALUE,VALUE, such as k=3,5", pair)
		}
		for value := range strings.SplitSeq(values, ",") {
			lists[key] = append(lists[key], events.Setting(strings.TrimSpace(value)))
		}
	}
	return lists, nil
}

// transcript fetches the branch's history.
func (a *app) transcript(ctx context.Context) (t engine.Transcript, err error) {
	var list branchList
	if err := a.client.Call(ctx, http.MethodGet, "/v1/branches", nil, nil, &list); err != nil {
		return t, err
	}
	for _, b := range list.Branches {
		if b.Name == a.client.Branch {
			t.Branch = b
		}
	}
	a.progress.Describe("fetching the history")
	for entry, err := range a.client.Audit(ctx, audit.Filter{}) {
		if err != nil {
			return t, err
		}
		if entry.Seq > t.Branch.Seq {
			break // the branch goes on meanwhile
		}
		t.Records = append(t.Records, entry.Record)
		a.progress.Count(entry.Seq, t.Branch.Seq)
	}
	return t, nil
}

func (a *app) runSweep(ctx context.Context, in *sweep.Input, variants []sweep.Variant, workers int, where *remoteFlags) ([]sweep.Outcome, error) {
	count := func(done int) { a.progress.Count(int64(done), int64(len(variants))) }
	a.progress.Describe("deciding again")
	count(0)
	if !where.wanted() {
		return sweep.Run(ctx, variants, workers, in.Try, count)
	}
	input, err := json.Marshal(in)
	if err != nil {
		return nil, err
	}
	job, withdraw, err := where.post(ctx, sweepJob, input)
	if err != nil {
		return nil, err
	}
	defer withdraw()
	return sweep.Run(ctx, variants, len(variants), job.Do, count)
}

func (a *app) printSweep(outcomes []sweep.Outcome, cuts, csv bool) error {
	header := []string{"whatif", "accepted", "refused", "refused_gbps", "seconds_down", "lightpaths_moved", "spectrum_used"}
	row := func(name string, w events.World) []string {
		return []string{
			name, strconv.Itoa(w.Accepted), strconv.Itoa(w.Refused), rounded(w.RefusedGbps, 1),
			rounded(w.SecondsDown, 1), strconv.Itoa(w.LightpathsMoved), rounded(w.SpectrumUsed, 4),
		}
	}
	rows := [][]string{row("actual", outcomes[0].Actual)}
	if cuts {
		header, rows[0] = append(header, "worst_cut", "lost_gbps"), append(rows[0], "", "")
	}
	for _, o := range outcomes {
		cells := row(o.String(), o.WhatIf)
		if len(o.Cuts) > 0 {
			worst := o.Cuts[0]
			cells = append(cells, cutName(worst), rounded(worst.LostGbps, 1))
		} else if cuts {
			cells = append(cells, "", "")
		}
		rows = append(rows, cells)
	}
	return a.printRows(header, rows, csv)
}
