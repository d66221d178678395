package main

import (
	"github.com/spf13/cobra"

	"flextwin/cmd/flextwin/internal/bench"
)

func (a *app) chainsBench() *cobra.Command {
	cmd := &cobra.Command{Use: "chains", Short: "The time to decide a function chain, at 3 and 30 domains", Example: `  flextwin bench chains --requests 100`, Args: cobra.NoArgs}
	requests := cmd.Flags().Int("requests", 500, "how many requests each algorithm decides")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		figures, err := bench.Chains(cmd.Context(), *requests, 3, 30)
		if err != nil {
			return err
		}
		return a.printFigures(figures)
	}
	aboveZero(cmd, "requests")
	return cmd
}
