package main

import (
	"cmp"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/spf13/cobra"

	"flextwin/events"
	"flextwin/internal/twin/engine"
)

func (a *app) branchCommand() *cobra.Command {
	return group("branch", "Fork the history, to try things out", a.branchCreate(), a.branchList(), a.branchDiff(), a.branchPromote(), a.branchDelete())
}

func (a *app) branchCreate() *cobra.Command {
	var from, at string
	cmd := &cobra.Command{
		Use:   "create NAME",
		Short: "Fork a branch, now or at any past point",
		Example: `  flextwin branch create trial
  flextwin branch create before-the-cut --from march --at 2026-03-02T03:00:00Z`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			a.client.Branch = cmp.Or(from, a.client.Branch)
			return do(cmd.Context(), a, &events.CreateBranch{Name: args[0], At: events.Point(at)}, func(r *events.BranchResult) {
				a.say("Created %s from %s at event %d, %s. Work on it with --branch %[1]s.", r.Name, r.Parent, r.Seq, moment(r.Time))
			})
		},
	}
	cmd.Flags().StringVar(&from, "from", "", "the parent (default: --branch)")
	cmd.Flags().StringVar(&at, "at", "", "a past sequence number or RFC 3339 time (default: the present)")
	return cmd
}

type branchList struct {
	Branches []engine.Branch `json:"branches"`
}

func (a *app) branchList() *cobra.Command {
	return &cobra.Command{
		Use:   "list",
		Short: "List the branches",
		Args:  cobra.NoArgs,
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
		Use:   "delete NAME",
		Short: "Delete a branch and its own events",
		Args:  cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			a.client.Branch = events.Main
			return do(cmd.Context(), a, &events.DeleteBranch{Name: args[0]}, func(r *events.BranchResult) { a.say("Deleted %s.", r.Name) })
		},
	}
}
