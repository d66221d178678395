package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"flextwin/cmd/flextwin/internal/bench"
)

func (a *app) domainsBench() *cobra.Command {
	options := bench.DomainOptions{Progress: func(stage string) { fmt.Fprintln(a.stderr, stage+"…") }}
	cmd := &cobra.Command{
		Use:     "domains",
		Short:   "The broker's time for a request, on 3 domains and on 30",
		Example: `  flextwin bench domains --requests 200`,
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			figures, err := bench.Domains(cmd.Context(), options)
			if err != nil {
				return err
			}
			return a.printFigures(figures)
		},
	}
	cmd.Flags().IntVar(&options.Requests, "requests", 1000, "how many requests between domains are timed on each network")
	aboveZero(cmd, "requests")
	return cmd
}
