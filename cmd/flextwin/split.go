package main

import (
	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/spf13/cobra"

	"flextwin/internal/projections"
	"flextwin/internal/words"
)

func (a *app) splitCommand() *cobra.Command {
	return group("split", "Look at the services that are served in parts", a.splitCompare())
}

func (a *app) splitCompare() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "compare",
		Short:   "Set a transponder for each part beside multi-flow transponders, in number and cost",
		Example: `  flextwin split compare --multi-flow-price 1.3`,
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return ask(cmd.Context(), a, "split", givenFlags(cmd), a.printSplitCosts)
		},
	}
	cmd.Flags().Float64("multi-flow-price", 1, "the price of a multi-flow transponder, where an ordinary one costs 1")
	atFlag(cmd)
	aboveZero(cmd, "multi-flow-price")
	return cmd
}

func (a *app) printSplitCosts(c *projections.SplitCosts) {
	if c.Split == 0 {
		a.say("No service is split, so both kinds of hardware take %s.", words.Count(c.PerPart.Transponders, "transponder"))
		return
	}
	a.say("Split: %d of %s, in up to %d parts. The further guard bands take %s over all fibres.\n",
		c.Split, words.Count(c.Services, "service"), c.MostParts, words.Count(c.GuardSlices, "slice"))
	t := a.table("hardware", "transponders", "price", "cost")
	for i, h := range []projections.HardwareCost{c.PerPart, c.MultiFlow} {
		t.AppendRow(table.Row{[]string{"one for each part", "multi-flow"}[i], h.Transponders, decimal(h.Price), float32(h.Cost)})
	}
	t.Render()
	a.say("\nMulti-flow transponders cost less up to a price of %.4g.", c.BreakEvenPrice)
}
