package main

import (
	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/spf13/cobra"

	"flextwin/internal/projections"
)

type lagList struct {
	Branches []projections.Lag `json:"branches"`
}

func (a *app) projectionsCommand() *cobra.Command {
	return group("projections", "Look after the read models", &cobra.Command{
		Use:     "status",
		Short:   "Show how far each branch's projections are behind its log",
		Example: `  flextwin projections status`,
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return ask(cmd.Context(), a, "/v1/projections", nil, a.printLags)
		},
	}, &cobra.Command{
		Use:     "rebuild",
		Short:   "Drop every branch's projections and fold them again, while the server serves",
		Example: `  flextwin projections rebuild`,
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			list, err := post[lagList](cmd.Context(), a, "/v1/projections/rebuild", nil, nil)
			if err != nil {
				return err
			}
			return a.show(list, func() { a.printLags(list) })
		},
	})
}

func (a *app) printLags(list *lagList) {
	t := a.table("branch", "last event", "projected", "lag", "last snapshot")
	for _, l := range list.Branches {
		t.AppendRow(table.Row{l.Branch, l.Seq, l.ProjectedSeq, l.Lag, l.SnapshotSeq})
	}
	t.Render()
}
