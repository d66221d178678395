package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"flextwin/cmd/flextwin/internal/bench"
)

func (a *app) reservationsBench() *cobra.Command {
	var bookings int
	cmd := &cobra.Command{
		Use:     "reservations",
		Short:   "One more booking in a small and a large calendar, over a short and a long horizon",
		Example: `  flextwin bench reservations --bookings 10000`,
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			figures, err := bench.Reservations(cmd.Context(), bookings, func(stage string) { fmt.Fprintln(a.stderr, stage+"…") })
			if err != nil {
				return err
			}
			return a.printFigures(figures)
		},
	}
	cmd.Flags().IntVar(&bookings, "bookings", 100_000, "the size of the large calendar; the small one has a tenth")
	aboveZero(cmd, "bookings")
	return cmd
}
