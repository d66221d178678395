package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/spf13/cobra"

	"flextwin/events"
	"flextwin/internal/words"
)

// partFlags adds the flags that name a part of a link, and by how much it is worse if it takes that.
// The function that it returns reads them.
func partFlags(cmd *cobra.Command, takesDB bool) func() events.Degradation {
	var d events.Degradation
	span := cmd.Flags().Int("span", 0, "the span, counted from 1 at the first node named")
	amplifier := cmd.Flags().Int("amplifier", 0, "the amplifier, counted from the booster at the first node named, which is 1")
	cmd.MarkFlagsMutuallyExclusive("span", "amplifier")
	aboveZero(cmd, "span", "amplifier")
	if takesDB {
		cmd.Flags().Float64Var(&d.DB, "db", 0, "the span's extra loss, or the rise of the amplifier's noise figure, against the design")
		_ = cmd.MarkFlagRequired("db") // it was just defined
		aboveZero(cmd, "db")
	}
	return func() events.Degradation {
		if *span > 0 {
			d.Part, d.Number = events.Fibre, *span
		} else if *amplifier > 0 {
			d.Part, d.Number = events.Amplifier, *amplifier
		}
		return d
	}
}

func (a *app) degradeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "degrade (A B | ID) --db N",
		Short: "Make a span (the first, unless one is named) or an amplifier worse than designed",
		Example: `  flextwin link degrade Boulder Houston --span 3 --db 6
  flextwin link degrade Boulder Houston --amplifier 1 --db 2.5`,
		Args:              cobra.RangeArgs(1, 2),
		ValidArgsFunction: a.completing(nodes, neighbours),
	}
	part := partFlags(cmd, true)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return do(cmd.Context(), a, &events.DegradeLink{LinkRef: linkRef(args), Degradation: part()}, a.printQuality)
	}
	return cmd
}

func (a *app) mendCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:               "mend (A B | ID)",
		Short:             "End a link's degradations, or that of one span or amplifier",
		Example:           `  flextwin link mend Boulder Houston`,
		Args:              cobra.RangeArgs(1, 2),
		ValidArgsFunction: a.completing(nodes, neighbours),
	}
	part := partFlags(cmd, false)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return do(cmd.Context(), a, &events.MendLink{LinkRef: linkRef(args), Degradation: part()}, a.printQuality)
	}
	return cmd
}

func (a *app) printQuality(r *events.QualityResult) {
	text := r.Text(r.Link)
	a.say("%s%s (event %d).", strings.ToUpper(text[:1]), text[1:], r.Seq)
	if len(r.Margins) > 0 {
		t := a.table("lightpath", "margin before, dB", "after, dB")
		for _, m := range r.Margins {
			t.AppendRow(table.Row{m.Lightpath, fmt.Sprintf("%.2f", m.BeforeDB), fmt.Sprintf("%.2f", m.AfterDB)})
		}
		t.Render()
	}
	switch {
	case r.Unsettled:
		a.say("The planners and the devices are still at work.")
	case len(r.OutOfReach) > 0:
		a.say("Still out of reach: %s.", words.Abridge(r.OutOfReach, ", "))
	case len(r.Margins) > 0 && slices.ContainsFunc(r.Margins, func(m events.MarginChange) bool { return m.AfterDB < 0 }):
		a.say("Every lightpath is now within the policy's reach. Only `policy set reach=gsnr` has planners act on a margin below zero.")
	case len(r.Margins) > 0:
		a.say("Every lightpath is now within the policy's reach.")
	}
}
