package main

import (
	"fmt"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/spf13/cobra"

	"flextwin/events"
	"flextwin/internal/projections"
	"flextwin/internal/words"
)

func (a *app) spectrumCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "spectrum (A B | ID)",
		Short: "Show who holds which slices of a link, now or at any past point",
		Example: `  flextwin spectrum Boulder Houston
  flextwin spectrum Boulder Houston --thz 193.1 --at 2026-03-02T03:12:00Z`,
		Args:              cobra.RangeArgs(1, 2),
		ValidArgsFunction: a.completing(nodes, neighbours),
		RunE: func(cmd *cobra.Command, args []string) error {
			return ask(cmd.Context(), a, "spectrum", withLink(givenFlags(cmd), args), a.printSpectrum)
		},
	}
	atFlag(cmd)
	cmd.Flags().Float64("thz", 0, "only who holds this frequency")
	cmd.Flags().Int("slice", 0, "only who holds this slice")
	cmd.MarkFlagsMutuallyExclusive("thz", "slice")
	aboveZero(cmd, "thz")
	return cmd
}

func (a *app) printSpectrum(s *projections.LinkSpectrum) {
	a.say("Link %s at event %d: %s, %d slices, %s.", s.Link, s.Seq, upOrDown(s.Up), s.Slices, words.Count(len(s.Slots), "slot"))
	if len(s.Slots) == 0 {
		return
	}
	t := a.table("slot", "THz", "n, m", "service", "direction", "since")
	for _, slot := range s.Slots {
		itu, direction := "", events.BothWays
		if slot.N != nil {
			itu = fmt.Sprintf("%d, %d", *slot.N, *slot.M)
		}
		if slot.Toward != "" {
			direction = "to " + slot.Toward
		}
		t.AppendRow(table.Row{
			words.SlotText(slot.FirstSlice, slot.Slices), fmt.Sprintf("%.5f–%.5f", slot.LowTHz, slot.HighTHz),
			itu, slot.Service, direction, moment(slot.Since),
		})
	}
	t.Render()
}
