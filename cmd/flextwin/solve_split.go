package main

import (
	"context"
	"fmt"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/spf13/cobra"

	"flextwin/events"
	"flextwin/internal/twin/milp"
	"flextwin/internal/twin/solve"
	"flextwin/internal/twin/state"
	"flextwin/internal/words"
)

// splitRun is solve split as the command line states it.
type splitRun struct {
	*solving
	file    *networkFile
	request solve.SplitRequest
	demand  events.Request
	set     func([]string) (events.Settings, error)
	oneWay  *bool
	at      *events.Point
}

func (a *app) solveSplit() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "split (FILE|NAME | FROM TO (--gbps N | --slices N))",
		Short: "Find the best parts for a file's demands in turn, or for one request on the branch, with the heuristics' gap",
		Example: `  flextwin solve split examples/solve/fragmented.yaml
  flextwin solve split Kiel Ulm --gbps 400 --set split_routes=2 --into trial`,
		Args:              cobra.RangeArgs(1, 2),
		ValidArgsFunction: a.completing(nodesOrNetworks, nodes),
	}
	r, flags := &splitRun{solving: a.solveFlags(cmd), file: networkFlags(cmd).withGrid().withDemands(), oneWay: oneWayFlag(cmd), at: atFlag(cmd)}, cmd.Flags()
	flags.Lookup("slices").Usage = "with FILE, the slices on each fibre; with FROM TO, the request's whole slot"
	flags.Float64Var(&r.demand.Gbps, "gbps", 0, "with FROM TO: the request's rate")
	flags.StringVar(&r.demand.ID, "id", "", "with FROM TO: the service's `id`")
	aboveZero(cmd, "gbps")
	choiceFlag(cmd, &r.request.Model, "model", "the program (default: ssrsmla where modes have one rate or split_routes is above 1)", solve.SSRSA, solve.SSRSMLA)
	r.set = setFlag(cmd, "a policy `KEY=VALUE` for this run, such as max_parts=3 (which is 4 where the policy says 1)")
	intoFlag(cmd, &r.request.Into, answerUsage)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := r.read(args); err != nil {
			return err
		}
		report, err := r.run(cmd.Context())
		if err != nil {
			return err
		}
		a.warn(report.Warnings)
		return a.show(report, func() { a.printSplitSolution(report) })
	}
	return cmd
}

func (r *splitRun) read(args []string) (err error) {
	q := &r.request
	q.Heuristic, q.TimeLimit, q.MaxSize = r.heuristic, events.Duration(r.timeLimit), r.maxSize
	if q.Policy, err = r.set(nil); err != nil {
		return err
	}
	misplaced, form := []string{"gbps", "id", "one-way"}, "FROM TO"
	if len(args) == 2 {
		misplaced, form = []string{"slice-ghz", "guard-slices", "demands-file", "demand-scale"}, "FILE"
	}
	for _, name := range misplaced {
		if r.cmd.Flags().Changed(name) {
			return events.Invalidf("--%s goes with `solve split %s`", name, form)
		}
	}
	if len(args) == 1 {
		file, err := r.file.load(args[0])
		if err != nil {
			return err
		}
		r.warn(file.Warnings)
		q.Network, q.Demands = &file.Network, file.Demands
		return nil
	}
	r.demand.From, r.demand.To, r.demand.Slices = args[0], args[1], r.file.grid.Slices
	if *r.oneWay {
		r.demand.Direction = events.OneWay
	}
	q.Demands = []events.Request{r.demand}
	return r.demand.Validate()
}

func (r *splitRun) run(ctx context.Context) (*solve.SplitReport, error) {
	if q := &r.request; q.Network == nil || q.Into != "" {
		return post[solve.SplitReport](ctx, r.app, "solve/split", atQuery(*r.at), q)
	}
	tools, err := r.tools()
	if err != nil {
		return nil, err
	}
	return solve.Split(ctx, state.New().Reader, &r.request, tools)
}

func (a *app) printSplitSolution(r *solve.SplitReport) {
	t := a.table("service", "slot", "mode", "Gb/s", "km", "route")
	for _, lp := range r.Lightpaths {
		gbps := ""
		if lp.Gbps > 0 {
			gbps = fmt.Sprintf("%.6g", lp.Gbps)
		}
		t.AppendRow(table.Row{lp.Service, words.SlotText(lp.FirstSlice, lp.Slices), lp.Mode, gbps, decimal(lp.KM), solvedRoute(lp.Lightpath)})
	}
	gaps := a.table("heuristic", "as good", "found no place", "mean gap", "greatest gap")
	for _, h := range r.Heuristics {
		gaps.AppendRow(table.Row{h.Name, fmt.Sprintf("%d of %d", h.Equal, len(r.Placements)), h.Missed, fmt.Sprintf("%.2f%%", 100*h.MeanGap), fmt.Sprintf("%.2f%%", 100*h.MaxGap)})
	}
	for _, t := range []table.Writer{t, gaps} {
		if t.Length() > 0 {
			t.Render()
			a.say("")
		}
	}
	a.say("%d of %s served, %d of them in parts.", r.Served, words.Count(r.Demands, "demand"), r.Split)
	a.printUnserved(r.Unserved)
	if r.Status == milp.Optimal {
		a.say("By %s each answer is optimal, given those before it. It took %.1f s.", r.Goal, r.Seconds)
	} else {
		a.say("The answer is feasible, after %.1f s: the objective of %s is %.6g and its bound %.6g, a gap of %.1f%%.", r.Seconds, r.Goal, r.Objective, r.Bound, 100*r.Gap)
	}
	a.printWayThere(&r.Report)
}
