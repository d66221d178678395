package main

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/spf13/cobra"

	"flextwin/events"
	"flextwin/twin/state"
)

func atFlag(cmd *cobra.Command) {
	cmd.Flags().String("at", "", "a past sequence number or RFC 3339 time (default: the present)")
}

func (a *app) stateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "state",
		Short: "Show the links, services and lightpaths, now or at any past point",
		Example: `  flextwin state
  flextwin state --at 2026-03-02T03:12:00Z --json`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return ask(cmd.Context(), a, "state", givenFlags(cmd), a.printState)
		},
	}
	atFlag(cmd)
	return cmd
}

func (a *app) printState(v *state.View) {
	a.say("Branch %s at event %d, %s; state hash %.12s", v.Branch, v.Seq, moment(v.Time), v.Hash)
	if len(v.Links) == 0 {
		a.say("It has no network. Start with: flextwin topology import nsfnet")
		return
	}
	a.say("\n%s:", events.Count(len(v.Links), "link"))
	links := a.table("link", "km", "slices used", "status")
	for _, l := range v.Links {
		links.AppendRow(table.Row{l.ID, fmt.Sprintf("%7.1f", l.KM), fmt.Sprintf("%4d of %d", l.UsedSlices, l.Slices), upOrDown(l.Up)})
	}
	links.Render()
	if len(v.Services) == 0 {
		a.say("\nNo services.")
		return
	}
	a.say("\n%s:", events.Count(len(v.Services), "service"))
	lightpaths := map[string][]state.LightpathView{}
	for _, lp := range v.Lightpaths {
		lightpaths[lp.Service] = append(lightpaths[lp.Service], lp)
	}
	services := a.table("service", "size", "status", "slot", "mode", "route")
	for _, svc := range v.Services {
		var slots, modes, routes []string
		for _, lp := range lightpaths[svc.ID] {
			route := events.RouteText(lp.Route)
			if lp.Direction == events.OneWay {
				route = strings.Join(lp.Route, " → ")
			}
			if lp.Role != "" {
				route += fmt.Sprintf(" (%s, %s)", lp.Role, lp.Status)
			}
			slots, modes, routes = append(slots, events.SlotText(lp.FirstSlice, lp.Slices)), append(modes, lp.Mode), append(routes, route)
		}
		size := events.SizeText(svc.Gbps, svc.Slices)
		if svc.Status == events.Squeezed {
			size = decimal(svc.ServedGbps) + " of " + size
		}
		services.AppendRow(table.Row{
			svc.ID, size, svc.Status, strings.Join(slots, "\n"), strings.Join(modes, "\n"),
			cmp.Or(strings.Join(routes, "\n"), svc.From+" to "+svc.To),
		})
	}
	services.Render()
	a.printSignals(v)
	for _, p := range v.Proposals {
		a.say("Plan %d of %s waits for approval, with %s.", p.ID, p.Planner, events.Count(len(p.Steps), "step"))
	}
}

func upOrDown(up bool) string {
	if up {
		return events.Up
	}
	return events.Down
}
