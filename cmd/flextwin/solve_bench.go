package main

import (
	"time"

	"github.com/spf13/cobra"

	"flextwin/cmd/flextwin/internal/bench"
)

func init() { plug("flextwin bench", (*app).solveBench) }

func (a *app) solveBench() *cobra.Command {
	var limit time.Duration
	cmd := &cobra.Command{
		Use:   "solve",
		Short: "Time and gap of exact planning, beside its heuristics",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			figures, err := bench.ExactPlanning(cmd.Context(), limit)
			if err != nil {
				return err
			}
			return a.printFigures(figures)
		},
	}
	cmd.Flags().DurationVar(&limit, "time-limit", 20*time.Second, "for each of the three problems")
	return cmd
}
