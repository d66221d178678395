package main

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/spf13/cobra"

	"flextwin/events"
	"flextwin/internal/events/commalist"
	"flextwin/internal/words"
)

func (a *app) whatIfCommand() *cobra.Command {
	return group("whatif", "Ask what would have been, and what a cut would cost", a.whatIfReplay(), a.whatIfSweep(), a.whatIfCuts())
}

func (a *app) whatIfReplay() *cobra.Command {
	var c events.ReplayWhatIf
	var set func([]string) (events.Settings, error)
	var added []string
	cmd := &cobra.Command{
		Use:   "replay NEW_BRANCH [--set KEY=VALUE…]",
		Short: "Decide the branch's history again on a new branch, and compare the two",
		Example: `  flextwin whatif replay wider --branch march --set k=5 fit=best
  flextwin whatif replay shortcut --add-link Seattle,Boulder,1700 --since 2026-03-15T00:00:00Z
  flextwin whatif replay growth --scale 1.4 --slices 768`,
		Args:              cobra.MinimumNArgs(1),
		ValidArgsFunction: a.completing(nothing, policyPairs),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if strings.Contains(args[0], "=") {
				return events.Invalidf("name the new branch first, as in: flextwin whatif replay trial --set %s", args[0])
			}
			// The links come first: one that is written with spaces leaves words that are no policy either.
			for _, text := range added {
				link, err := parseNewLink(text)
				if err != nil {
					return err
				}
				c.AddLinks = append(c.AddLinks, link)
			}
			for _, word := range args[1:] {
				if len(c.RemoveLinks) > 0 && !strings.Contains(word, "=") {
					return events.Invalidf("%.80q is left over; --remove-link takes A,B or an id, and --set takes KEY=VALUE", word)
				}
			}
			if c.Set, err = set(args[1:]); err != nil {
				return err
			}
			c.Name = args[0]
			return do(cmd.Context(), a, &c, a.printWorlds)
		},
	}
	flags := cmd.Flags()
	set = setFlag(cmd, "a policy `KEY=VALUE`, which wins over recorded changes")
	redecideFlag(cmd, &c.Since)
	flags.StringArrayVar(&added, "add-link", nil, "add a link: `A,B,KM`")
	flags.StringArrayVar(&c.RemoveLinks, "remove-link", nil, "take a link away: `A,B` or its id")
	flags.IntVar(&c.Slices, "slices", 0, "give every fibre this many slices")
	flags.Float64Var(&c.Scale, "scale", 0, "multiply every request's rate or width by this")
	aboveZero(cmd, "slices", "scale")
	return cmd
}

func parseNewLink(text string) (events.Link, error) {
	if parts, err := commalist.Split(text); err == nil && len(parts) == 3 {
		if km, err := strconv.ParseFloat(parts[2], 64); err == nil {
			return events.Link{A: parts[0], B: parts[1], KM: km}, nil
		}
	}
	return events.Link{}, events.Invalidf("--add-link is %q; it takes A,B,KM, joined by commas", text)
}

// shownFates is how many differing services a person is shown.
const shownFates = 10

func (a *app) printWorlds(r *events.WhatIfResult) {
	t := a.table("", "actual", r.Branch)
	row := func(name string, of func(events.World) any) { t.AppendRow(table.Row{name, of(r.Actual), of(r.WhatIf)}) }
	row("requests accepted", func(w events.World) any { return w.Accepted })
	row("requests refused", func(w events.World) any { return w.Refused })
	row("Gb/s refused", func(w events.World) any { return rounded(w.RefusedGbps, 1) })
	if r.Actual.RefusedSlices+r.WhatIf.RefusedSlices > 0 {
		row("slices refused", func(w events.World) any { return w.RefusedSlices })
	}
	row("seconds down", func(w events.World) any { return rounded(w.SecondsDown, 1) })
	actual, other := r.Audit.Actual, r.Audit.WhatIf
	if rounded(actual.SecondsDown, 1) != rounded(r.Actual.SecondsDown, 1) || rounded(other.SecondsDown, 1) != rounded(r.WhatIf.SecondsDown, 1) {
		t.AppendRow(table.Row{"with planners' and devices' time", rounded(actual.SecondsDown, 1), rounded(other.SecondsDown, 1)})
	}
	if actual.SecondsSqueezed+other.SecondsSqueezed > 0 {
		t.AppendRow(table.Row{"seconds squeezed", rounded(actual.SecondsSqueezed, 1), rounded(other.SecondsSqueezed, 1)})
	}
	row("lightpaths moved", func(w events.World) any { return w.LightpathsMoved })
	row("spectrum used, mean", func(w events.World) any { return fmt.Sprintf("%.2f%%", 100*w.SpectrumUsed) })
	row("kWh", func(w events.World) any { return rounded(w.KWh, 1) })
	row("kWh with all on", func(w events.World) any { return rounded(w.AllOnKWh, 1) })
	if r.Actual.IPLostGb+r.WhatIf.IPLostGb > 0 {
		row("Gb of IP traffic lost", func(w events.World) any { return rounded(w.IPLostGb, 1) })
	}
	row("services at the end", func(w events.World) any { return w.Services })
	row("of those, down", func(w events.World) any { return w.ServicesDown })
	t.Render()
	a.say("")
	if r.Actual.Accepted+r.Actual.Refused == 0 {
		a.say("Branch %s had no requests to decide again. If the history is on another, name that with --branch.", a.client.Branch)
	}
	if r.SameState {
		a.say("Both end in the same state.")
	} else if r.Parting == nil {
		a.say("They end in different states: see `flextwin branch diff %s %s`.", a.client.Branch, r.Branch)
	}
	if p := r.Parting; p != nil {
		if r.SameState {
			a.say("They get there by different ways.")
		}
		a.say("They part at event %d, %s.\n  actual:   %s (%s)\n  what-if:  %s", p.Seq, moment(p.Time), p.Actual, cmp.Or(p.Actor, "nobody"), p.WhatIf)
	}
	if r.Drawn > 0 {
		a.say("%s had no end on record and drew one of the history's holding times.", words.Count(r.Drawn, "newly accepted request"))
	}
	if r.Differing == 0 {
		return
	}
	a.say("\n%s fared differently:", words.Count(r.Differing, "service"))
	fate := func(outcome string, down float64) string {
		if down > 0 {
			return fmt.Sprintf("%s, down for %s s", outcome, rounded(down, 1))
		}
		return outcome
	}
	t = a.table("service", "actual", r.Branch)
	for _, f := range r.Fates[:min(shownFates, len(r.Fates))] {
		t.AppendRow(table.Row{f.Service, fate(f.Actual, f.ActualSecondsDown), fate(f.WhatIf, f.WhatIfSecondsDown)})
	}
	t.Render()
	if r.Differing > shownFates {
		a.say("…and %d more, which --json lists.", r.Differing-shownFates)
	}
}
