package main

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/spf13/cobra"

	"flextwin/events"
	"flextwin/internal/adapters/formats/planfile"
	"flextwin/internal/events/phrase"
	"flextwin/internal/projections"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/words"
)

func (a *app) planCommand() *cobra.Command {
	return group("plan", "Run planners, and look at, approve and undo their plans",
		a.planList(), a.planShow(), a.planRun(), a.planSubmit(), a.planApprove(), a.planReject(), a.planUndo())
}

// onPlan gives a command one argument, a plan's id.
func (a *app) onPlan(cmd *cobra.Command, run func(id int64) error) *cobra.Command {
	cmd.Args, cmd.ValidArgsFunction = cobra.ExactArgs(1), a.completing(plans)
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		id, err := strconv.ParseInt(args[0], 10, 64)
		if err != nil || id < 1 {
			return events.Invalidf("%.80q is no plan's id, which is a number; see `flextwin plan list`", args[0])
		}
		return run(id)
	}
	return cmd
}

func (a *app) planList() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "list",
		Short:   "List the latest plans",
		Example: `  flextwin plan list --status proposed`,
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return ask(cmd.Context(), a, "plans", givenFlags(cmd), a.printPlans)
		},
	}
	choiceFlag(cmd, new(string), "status", "only plans of this status", "proposed", "replaced", "rejected", "running", "done", "undone", "partial")
	cmd.Flags().String("planner", "", "only plans of this `planner`")
	limitFlag(cmd, 100, "list only this many, the latest")
	periodFlags(cmd)
	return cmd
}

func (a *app) printPlans(all *projections.Plans) {
	if len(all.List) == 0 {
		a.say("No plans.")
		return
	}
	t := a.table("plan", "time", "planner", "set off by", "steps", "status")
	for _, p := range all.List {
		t.AppendRow(table.Row{p.ID, moment(p.Time), p.Planner, p.Cause(), p.StepCount, p.Status})
	}
	t.Render()
}

func (a *app) planShow() *cobra.Command {
	cmd := &cobra.Command{Use: "show ID", Short: "Tell a plan's trigger, steps and outcome, or preview a proposal", Example: `  flextwin plan show 812`}
	return a.onPlan(cmd, func(id int64) error { return ask(cmd.Context(), a, fmt.Sprint("plans/", id), nil, a.printPlan) })
}

func (a *app) printPlan(p *projections.PlanDetail) {
	a.say("Plan %d of %s, %s: %s", p.ID, p.Planner, moment(p.Time), strings.TrimSuffix(p.Status+": "+p.Detail, ": "))
	a.say("Set off by %s", strings.TrimSuffix(p.Cause()+": "+p.Why, ": "))
	if p.DecidedBy != "" {
		a.say("Decided by %s", p.DecidedBy)
	}
	for i, change := range p.Changes {
		a.say("%4d. %s", i+1, change.Summary)
	}
	if len(p.Changes) == 0 {
		a.printSteps(p.Steps)
	}
	a.printEffects(p.Unserved, p.Fragmentation)
	for _, id := range slices.Sorted(maps.Keys(p.DarkMS)) {
		a.say("%s was dark for %s.", id, words.MillisecondsText(p.DarkMS[id]))
	}
	switch {
	case p.Stale != "":
		a.say("It no longer fits: %s", p.Stale)
	case p.Status == projections.Proposed:
		a.printLosses(p.Losses)
		a.say("It fits the network as it is now. Run %s or %s.", a.hint("plan approve %d --expect %s", p.ID, p.Token), a.hint("plan reject %d", p.ID))
	}
}

func (a *app) printSteps(steps []events.Step) {
	for i, step := range steps {
		a.say("%4d. %s", i+1, step)
	}
}

func (a *app) printEffects(unserved []events.Unserved, f *events.Fragmentation) {
	for _, u := range unserved {
		a.say("No place for %s: %s", u.Service, phrase.Obstacle(u.Reason, u.Tried))
	}
	if f != nil {
		a.say("Fragmentation: %.1f%% before, %.1f%% after.", 100*f.Before, 100*f.After)
	}
}

func (a *app) printPlanResult(r *events.PlanResult) {
	if r.DryRun {
		a.printDryRun(r)
		return
	}
	switch steps := words.Count(r.Steps, "step"); {
	case r.Proposed:
		a.say("Plan %d is proposed, with %s. Preview it with %s.", r.Plan, steps, a.hint("plan show %d", r.Plan))
	case r.Steps == 0:
		a.say("Plan %d found nothing to do.", r.Plan)
	default:
		a.say("Plan %d is in the log, with %s. %s tells how it went.", r.Plan, steps, a.hint("plan show %d", r.Plan))
	}
	a.printEffects(r.Unserved, r.Fragmentation)
}

func (a *app) printDryRun(r *events.PlanResult) {
	a.printSteps(r.Planned)
	switch {
	case r.Steps == 0:
		a.say("There is nothing to do.")
	case r.Proposed:
		a.say("These steps fit the network as it is now, and would wait for approval.")
	default:
		a.say("These steps fit the network as it is now.")
	}
	a.printEffects(r.Unserved, r.Fragmentation)
	a.printPreview(r.Preview)
}

func proposeFlag(cmd *cobra.Command) *bool {
	return cmd.Flags().Bool("propose", false, "leave the plan for approval, whatever the planner's mode")
}

func (a *app) planRun() *cobra.Command {
	cmd := &cobra.Command{
		Use:               "run PLANNER",
		Short:             "Run a planner now: " + strings.Join(kernel.Planners(), ", "),
		Example:           `  flextwin plan run compact --propose`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: a.completing(planners),
	}
	propose, trial := proposeFlag(cmd), trialFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return try(cmd, a, trial, "plans/run", &events.RunPlanner{Planner: args[0], Propose: *propose}, a.printPlanResult)
	}
	return cmd
}

func (a *app) planSubmit() *cobra.Command {
	cmd := &cobra.Command{
		Use:               "submit FILE",
		Short:             "Carry out a plan from a JSON or YAML file, whole or not at all",
		Example:           `  flextwin plan submit maintenance.yaml --propose`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: a.completing(files),
	}
	propose, trial := proposeFlag(cmd), trialFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		data, err := readFile(args[0])
		if err != nil {
			return err
		}
		plan, err := planfile.Read(args[0], data, "manual")
		if err != nil {
			return err
		}
		plan.Propose = plan.Propose || *propose
		return try(cmd, a, trial, "plans", plan, a.printPlanResult)
	}
	return cmd
}

func (a *app) planApprove() *cobra.Command {
	cmd := &cobra.Command{Use: "approve ID", Short: "Carry out a proposal, if it still fits", Example: `  flextwin plan approve 812`}
	trial := trialFlags(cmd)
	return a.onPlan(cmd, func(id int64) error {
		return try(cmd, a, trial, "plans/approve", &events.ApprovePlan{Plan: id}, a.printPlanResult)
	})
}

func (a *app) planReject() *cobra.Command {
	cmd := &cobra.Command{Use: "reject ID", Short: "Turn a proposal down", Example: `  flextwin plan reject 812 --reason "not in office hours"`}
	reason := cmd.Flags().String("reason", "", "a `text` that says why, for the record")
	return a.onPlan(cmd, func(id int64) error {
		return do(cmd.Context(), a, &events.RejectPlan{Plan: id, Detail: *reason}, func(*events.PlanResult) { a.say("Plan %d is rejected.", id) })
	})
}

func (a *app) planUndo() *cobra.Command {
	cmd := &cobra.Command{Use: "undo ID", Short: "Take back what a plan did, by a new plan", Example: `  flextwin plan undo 812 --dry-run`}
	trial := trialFlags(cmd)
	return a.onPlan(cmd, func(id int64) error {
		return try(cmd, a, trial, "plans/undo", &events.UndoPlan{Plan: id}, func(r *events.MergeResult) {
			a.printSteps(r.Steps)
			switch {
			case len(r.Steps) == 0:
				a.say("There is nothing to take back.")
			case r.DryRun:
				a.say("These steps fit the network as it is now.")
				a.printPreview(r.Preview)
			default:
				a.printLosses(r.Losses)
				a.say("Plan %d is taken back by plan %d.", id, r.Plan)
			}
		})
	})
}
