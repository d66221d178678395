package main

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/spf13/cobra"

	"flextwin/events"
	"flextwin/internal/projections"
	"flextwin/internal/words"
	"flextwin/twin"
)

func atFlag(cmd *cobra.Command) {
	cmd.Flags().String("at", "", "a past sequence number or RFC 3339 time (default: the present)")
}

func (a *app) stateCommand() *cobra.Command {
	var broker bool
	cmd := &cobra.Command{
		Use:   "state",
		Short: "Show the links, services and lightpaths, now or at any past point",
		Example: `  flextwin state
  flextwin state --at 2026-03-02T03:12:00Z --json
  flextwin state --domain north`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			path, query := "state", givenFlags(cmd)
			if query.Has("domain") && query.Get("domain") == "" {
				return events.Invalidf("--domain is empty; `flextwin domain list` has the names")
			}
			if query.Del("broker"); broker {
				path = "broker"
			}
			return ask(cmd.Context(), a, path, query, a.printState)
		},
	}
	atFlag(cmd)
	cmd.Flags().String("domain", "", "show only this domain's interior, and of the others what they advertise")
	cmd.Flags().BoolVar(&broker, "broker", false, "show only what the broker between domains knows")
	cmd.MarkFlagsMutuallyExclusive("domain", "broker")
	return cmd
}

func (a *app) printState(v *projections.DomainView) {
	whose := fmt.Sprintf("state hash %.12s", v.Hash)
	if v.Domain != "" {
		whose = "as domain " + v.Domain + " sees it"
	} else if v.Hash == "" {
		whose = "as the broker sees it"
	}
	a.say("Branch %s at event %d, %s; %s", v.Branch, v.Seq, moment(v.Time), whose)
	if v.Hash == "" || len(v.Domains) > 0 {
		a.say("")
		a.printDomains(v.Domains)
	}
	if len(v.Links) == 0 {
		if v.Hash != "" {
			a.say("It has no network. Start with: flextwin topology import nsfnet")
		}
		return
	}
	a.say("\n%s:", words.Count(len(v.Links), "link"))
	links := a.table("link", "km", "slices used", "status")
	for _, l := range v.Links {
		links.AppendRow(table.Row{l.ID, fmt.Sprintf("%7.1f", l.KM), fmt.Sprintf("%4d of %d", l.UsedSlices, l.Slices), upOrDown(l.Up)})
	}
	links.Render()
	a.printAdvertised(v.AbstractLinks)
	if len(v.Services) == 0 {
		a.say("\nNo services.")
		return
	}
	a.printServices(&v.View)
	a.printSignals(&v.View)
	for _, p := range v.Proposals {
		a.say("Plan %d of %s waits for approval, with %s.", p.ID, p.Planner, words.Count(len(p.Steps), "step"))
	}
}

func (a *app) printServices(v *twin.View) {
	a.say("\n%s:", words.Count(len(v.Services), "service"))
	lightpaths := map[string][]twin.LightpathView{}
	for _, lp := range v.Lightpaths {
		lightpaths[lp.Service] = append(lightpaths[lp.Service], lp)
	}
	services := a.table("service", "size", "status", "slot", "mode", "route")
	for _, svc := range v.Services {
		var slots, modes, routes []string
		for _, lp := range lightpaths[svc.ID] {
			slots, modes, routes = append(slots, words.SlotText(lp.FirstSlice, lp.Slices)), append(modes, lp.Mode), append(routes, stateRoute(&lp))
		}
		r := events.Request{From: svc.From, To: svc.To, Destinations: svc.Destinations, Virtual: svc.Virtual, Gbps: svc.Gbps, Slices: svc.Slices}
		size, status := r.Size(), svc.Status
		if svc.Status == events.Squeezed && svc.ServedGbps < svc.Gbps {
			size = decimal(svc.ServedGbps) + " of " + size
		}
		if svc.Status == events.Scheduled {
			status = fmt.Sprintf("%s\nfrom %s\nto %s", status, moment(svc.Start), moment(svc.End))
		}
		services.AppendRow(table.Row{
			svc.ID, size, status, strings.Join(slots, "\n"), strings.Join(modes, "\n"),
			cmp.Or(strings.Join(routes, "\n"), strings.TrimPrefix(r.Ends(), "from ")),
		})
	}
	services.Render()
}

func stateRoute(lp *twin.LightpathView) string {
	route := words.RouteText(lp.Route)
	switch {
	case len(lp.Links) > 0:
		route = fmt.Sprintf("a tree of %s from %s to %s", words.Count(len(lp.Links), "link"), lp.Links[0][0], words.Abridge(lp.Drops, ", "))
	case lp.Direction == events.OneWay:
		route = strings.Join(lp.Route, " → ")
	}
	if lp.Role != "" {
		route += fmt.Sprintf(" (%s, %s)", lp.Role, lp.Status)
	}
	return route
}

func upOrDown(up bool) string {
	if up {
		return events.Up
	}
	return events.Down
}
