package main

import (
	"net/url"

	"github.com/spf13/cobra"

	"flextwin/events"
	"flextwin/internal/twin/whatif"
)

func (a *app) branchDiff() *cobra.Command {
	var atA, atB string
	cmd := &cobra.Command{
		Use:   "diff A B",
		Short: "Show what differs from branch A to branch B",
		Example: `  flextwin branch diff main trial
  flextwin branch diff main main --a-at 2026-03-01T00:00:00Z`,
		Args: cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := events.CheckBranchName(args[1]); err != nil {
				return err
			}
			a.client.Branch = args[0]
			return ask(cmd.Context(), a, "diff", url.Values{"to": {args[1]}, "at": {atA}, "to_at": {atB}}, func(d *whatif.Difference) {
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
	cmd.Flags().StringVar(&atA, "a-at", "", "take A at this sequence number or time")
	cmd.Flags().StringVar(&atB, "b-at", "", "take B at this sequence number or time")
	return cmd
}

func (a *app) branchPromote() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "promote NAME",
		Short: "Bring a branch's services, placements, network and policy into its parent, all or none",
		Example: `  flextwin branch promote trial --dry-run
  flextwin branch promote trial`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			var r events.MergeResult
			if err := a.client.On(args[0]).Post(cmd.Context(), "promote", givenFlags(cmd), nil, &r); err != nil {
				return err
			}
			return a.showOutcome(r, func() { a.printPromotion(&r) })
		},
	}
	cmd.Flags().Bool("dry-run", false, "show the steps, and change nothing")
	return cmd
}

func (a *app) printPromotion(r *events.MergeResult) {
	for i, step := range r.Steps {
		a.say("%4d. %s", i+1, step)
	}
	switch {
	case len(r.Steps) == 0:
		a.say("There is nothing to promote.")
	case r.DryRun:
		a.say("These steps fit the parent as it is now. Nothing was changed.")
	default:
		a.say("Promoted as plan %d. To take it back, run `flextwin plan undo %[1]d` on the parent.", r.Plan)
	}
}
