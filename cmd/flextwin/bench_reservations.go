package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"flextwin/cmd/flextwin/internal/bench"
)

func init() { plug("flextwin bench", (*app).reservationsBench) }

func (a *app) reservationsBench() *cobra.Command {
	var bookings int
	cmd := &cobra.Command{
		Use:   "reservations",
		Short: "One more booking in a small and a large calendar, over a short and a long horizon",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := aboveZero(cmd, "bookings"); err != nil {
				return err
			}
			figures, err := bench.Reservations(cmd.Context(), bookings, func(stage string) { fmt.Fprintln(a.stderr, stage+"…") })
			if err != nil {
				return err
			}
			return a.printFigures(figures)
		},
	}
	cmd.Flags().IntVar(&bookings, "bookings", 100_000, "the size of the large calendar; the small one has a tenth")
	return cmd
}
