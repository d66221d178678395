package main

import (
	"cmp"
	"net/url"

	"flextwin/internal/twin/whatif"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/spf13/cobra"

	"flextwin/events"
	"flextwin/internal/twin/engine"
)

func (a *app) branchCommand() *cobra.Command {
	return group("branch", "Fork the history, to try things out", a.branchCreate(), a.branchList(), a.branchDiff(), a.branchPromote(), a.branchDelete())
}

func (a *app) branchCreate() *cobra.Command {
	var from string
	var at *events.Point
	cmd := &cobra.Command{
		Use:   "create NAME",
		Short: "Fork a branch, now or at any past point",
		Example: `  flextwin branch create trial
  flextwin branch create before-the-cut --from march --at 2026-03-02T03:00:00Z`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			a.client.Branch = cmp.Or(from, a.client.Branch)
			return do(cmd.Context(), a, &events.CreateBranch{Name: args[0], At: *at}, func(r *events.BranchResult) {
				a.say("Created %s from %s at event %d, %s. Work on it with --branch %[1]s.", r.Name, r.Parent, r.Seq, moment(r.Time))
			})
		},
	}
	cmd.Flags().StringVar(&from, "from", "", "the parent `branch` (default: --branch)")
	at = atFlag(cmd)
	return cmd
}

type branchList struct {
	Branches []engine.Branch `json:"branches"`
}

func (a *app) branchList() *cobra.Command {
	return &cobra.Command{
		Use:     "list",
		Short:   "List the branches",
		Example: `  flextwin branch list`,
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return ask(cmd.Context(), a, "/v1/branches", nil, func(list *branchList) {
				t := a.table("branch", "parent", "forked at", "last event", "clock began")
				for _, b := range list.Branches {
					t.AppendRow(table.Row{b.Name, b.Parent, b.ForkSeq, b.Seq, moment(b.Start)})
				}
				t.Render()
			})
		},
	}
}

func (a *app) branchDelete() *cobra.Command {
	return &cobra.Command{
		Use:               "delete NAME",
		Short:             "Delete a branch and its own events",
		Example:           `  flextwin branch delete trial`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: a.completing(branches),
		RunE: func(cmd *cobra.Command, args []string) error {
			a.client.Branch = events.Main
			return do(cmd.Context(), a, &events.DeleteBranch{Name: args[0]}, func(r *events.BranchResult) { a.say("Deleted %s.", r.Name) })
		},
	}
}

func (a *app) branchDiff() *cobra.Command {
	var atA, atB events.Point
	cmd := &cobra.Command{
		Use:   "diff A B",
		Short: "Show what differs from branch A to branch B",
		Example: `  flextwin branch diff main trial
  flextwin branch diff main main --a-at 2026-03-01T00:00:00Z`,
		Args:              cobra.ExactArgs(2),
		ValidArgsFunction: a.completing(branches),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := events.CheckBranchName(args[1]); err != nil {
				return err
			}
			a.client.Branch = args[0]
			return ask(cmd.Context(), a, "diff", url.Values{"to": {args[1]}, "at": {string(atA)}, "to_at": {string(atB)}}, func(d *whatif.Difference) {
				lines := d.Lines()
				if len(lines) == 0 {
					a.say("No differences.")
				}
				for _, line := range lines {
					a.say("%s", line)
				}
			})
		},
	}
	pointFlag(cmd, &atA, "a-at", "take A at this sequence number or time")
	pointFlag(cmd, &atB, "b-at", "take B at this sequence number or time")
	return cmd
}

func (a *app) branchPromote() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "promote NAME",
		Short: "Bring a branch's services, placements, network and policy into its parent, all or none",
		Example: `  flextwin branch promote trial --dry-run
  flextwin branch promote trial --expect 5f0c9a7e31b2d4c68a10`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: a.completing(branches),
		RunE: func(cmd *cobra.Command, args []string) error {
			a.client.Branch = args[0]
			r, err := post[events.MergeResult](cmd.Context(), a, "promote", givenFlags(cmd), nil)
			if err != nil {
				return err
			}
			return a.showOutcome(r, func() { a.printPromotion(r) })
		},
	}
	trialFlags(cmd)
	return cmd
}

func (a *app) printPromotion(r *events.MergeResult) {
	a.printSteps(r.Steps)
	switch {
	case len(r.Steps) == 0:
		a.say("There is nothing to promote.")
	case r.DryRun:
		a.say("These steps fit the parent as it is now.")
		a.printPreview(r.Preview)
	default:
		a.printLosses(r.Losses)
		a.say("Promoted as plan %d. To take it back, run `flextwin plan undo %[1]d` on the parent.", r.Plan)
	}
}
