package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"flextwin/cmd/flextwin/internal/bench"
)

func (a *app) plannersBench() *cobra.Command {
	options := bench.PlannerOptions{Progress: func(stage string) { fmt.Fprintln(a.stderr, stage+"…") }}
	cmd := &cobra.Command{
		Use:     "planners",
		Short:   "Each planner's time from trigger to plan, on 75 nodes and on 750",
		Example: `  flextwin bench planners --small`,
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			figures, err := bench.Planners(cmd.Context(), options)
			if err != nil {
				return err
			}
			return a.printFigures(figures)
		},
	}
	cmd.Flags().IntVar(&options.Triggers, "triggers", 40, "how many triggers each planner answers")
	cmd.Flags().BoolVar(&options.Small, "small", false, "leave out the network of 750 nodes")
	aboveZero(cmd, "triggers")
	return cmd
}
