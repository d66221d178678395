package main

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"flextwin/cmd/flextwin/internal/bench"
	"flextwin/events"
)

func (a *app) loadBench() *cobra.Command {
	var clients int
	var duration time.Duration
	cmd := &cobra.Command{
		Use:     "load",
		Short:   "Rate, p99 and memory under many clients, with tokens and emulated devices",
		Example: `  flextwin bench load --clients 64 --duration 10s`,
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if clients < 1 || clients > 4096 || duration <= 0 || duration > time.Hour {
				return events.Invalidf("--clients must be from 1 to 4096, and --duration above zero and at most 1h")
			}
			options := bench.Options{Progress: func(stage string) { fmt.Fprintln(a.stderr, stage+"…") }}
			figures, err := bench.Load(cmd.Context(), options, clients, duration)
			if err != nil {
				return err
			}
			return a.printFigures(figures)
		},
	}
	cmd.Flags().IntVar(&clients, "clients", 256, "how many clients send at once")
	durationFlag(cmd, &duration, "duration", 30*time.Second, "how long they send, in all")
	return cmd
}
