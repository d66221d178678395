package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/spf13/cobra"

	"flextwin/events"
	"flextwin/internal/projections"
	"flextwin/internal/words"
	"flextwin/twin"
)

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
			query.Del("broker")
			if broker {
				path = "broker"
			}
			return ask(cmd.Context(), a, path, query, func(v *projections.DomainView) {
				if v.Seq == 0 && query.Has("at") {
					a.say("Branch %s had no events yet at that point. `flextwin branch list` shows when each branch's clock began.", v.Branch)
					return
				}
				a.printState(v)
			})
		},
	}
	atFlag(cmd)
	cmd.Flags().String("domain", "", "show only the interior of this `domain`, and of the others what they advertise")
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
	a.say("")
	a.printLinks(&v.View)
	a.printAdvertised(v.AbstractLinks)
	a.say("")
	a.printServices(&v.View)
	if len(v.Services) == 0 {
		return
	}
	a.printSignals(&v.View)
	for _, p := range v.Proposals {
		a.say("Plan %d of %s waits for approval, with %s.", p.ID, p.Planner, words.Count(len(p.Steps), "step"))
	}
}

// stateList returns the `list` of a group, which shows its part of the state.
func (a *app) stateList(of, short string, part func(*twin.View) any, forPeople func(*twin.View)) *cobra.Command {
	cmd := &cobra.Command{Use: "list", Short: short, Example: "  flextwin " + of + " list", Args: cobra.NoArgs}
	at := atFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		v, err := a.client.State(cmd.Context(), *at)
		if err != nil {
			return err
		}
		return a.show(part(v), func() { forPeople(v) })
	}
	return cmd
}

func (a *app) printLinks(v *twin.View) {
	if len(v.Links) == 0 {
		a.say("No links. Start with: flextwin topology import nsfnet")
		return
	}
	a.say("%s:", words.Count(len(v.Links), "link"))
	t := a.table("link", "km", "slices used", "status")
	for _, l := range v.Links {
		t.AppendRow(table.Row{l.ID, fmt.Sprintf("%7.1f", l.KM), fmt.Sprintf("%4d of %d", l.UsedSlices, l.Slices), upOrDown(l.Up)})
	}
	t.Render()
}

func (a *app) printServices(v *twin.View) {
	if len(v.Services) == 0 {
		a.say("No services.")
		return
	}
	a.say("%s:", words.Count(len(v.Services), "service"))
	lightpaths := map[string][]twin.LightpathView{}
	for _, lp := range v.Lightpaths {
		lightpaths[lp.Service] = append(lightpaths[lp.Service], lp)
	}
	t := a.table("service", "size", "status", "slot", "mode", "route")
	for _, svc := range v.Services {
		var slots, modes, routes []string
		for _, lp := range lightpaths[svc.ID] {
			slots, modes, routes = append(slots, words.SlotText(lp.FirstSlice, lp.Slices)), append(modes, lp.Mode), append(routes, stateRoute(&lp))
		}
		r := events.Request{From: svc.From, To: svc.To, Destinations: svc.Destinations, Virtual: svc.Virtual, Gbps: svc.Gbps, Slices: svc.Slices}
		size, status := r.SizeText(), svc.Status
		if svc.Status == events.Squeezed && svc.ServedGbps < svc.Gbps {
			size = rounded(svc.ServedGbps, 1) + " of " + size
		}
		if svc.Status == events.Scheduled {
			status = fmt.Sprintf("%s\nfrom %s\nto %s", status, moment(svc.Start), moment(svc.End))
		}
		t.AppendRow(table.Row{
			svc.ID, size, status, strings.Join(slots, "\n"), strings.Join(modes, "\n"),
			cmp.Or(strings.Join(routes, "\n"), strings.TrimPrefix(r.EndsText(), "from ")),
		})
	}
	t.Render()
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

// printSignals adds the physical layer to a state, once reach goes by it or a part has degraded.
func (a *app) printSignals(v *twin.View) {
	var degraded []string
	for _, l := range v.Links {
		for _, d := range l.Degradations {
			degraded = append(degraded, d.Text(l.ID))
		}
	}
	outOfReach := slices.ContainsFunc(v.Lightpaths, func(lp twin.LightpathView) bool { return lp.OutOfReach })
	if v.Reach == "km" && degraded == nil && !outOfReach {
		return
	}
	a.say("")
	t := a.table("lightpath", "GSNR in 0.1 nm, dB", "margin, dB", "")
	for _, lp := range v.Lightpaths {
		row := table.Row{lp.ID, fmt.Sprintf("%.2f", lp.GSNRDB), "", ""}
		if lp.MarginDB != nil {
			row[2] = fmt.Sprintf("%.2f", *lp.MarginDB)
		}
		if lp.OutOfReach {
			row[3] = "out of reach"
		}
		t.AppendRow(row)
	}
	t.Render()
	for _, text := range degraded {
		a.say("Degraded: %s.", text)
	}
}
