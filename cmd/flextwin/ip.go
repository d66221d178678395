package main

import (
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"time"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/spf13/cobra"

	"flextwin/events"
	"flextwin/internal/adapters/formats/networkfile"
	"flextwin/internal/projections"
	"flextwin/internal/twin/whatif"
	"flextwin/internal/words"
)

func (a *app) ipCommand() *cobra.Command {
	return group("ip", "Run routers and virtual links above the light, and let them follow the traffic",
		a.ipBuild(), a.ipAdd(), a.ipRemove(), a.ipSample(), a.ipImport(), a.ipShow(), a.ipCut())
}

func (a *app) printIPResult(r *events.IPResult) {
	for _, action := range r.Actions {
		a.say("%s", action)
	}
	if len(r.Actions) == 0 {
		a.say("Done; no virtual link changed.")
	}
}

func (a *app) ipBuild() *cobra.Command {
	var gbps float64
	cmd := &cobra.Command{
		Use:               "build [NODE…]",
		Short:             "Put a router at some nodes, or at all, and a virtual link along each fibre between two",
		ValidArgsFunction: a.completing(nodes),
		Example:           `  flextwin ip build --gbps 100`,
		RunE: func(cmd *cobra.Command, args []string) error {
			network, err := a.network(cmd.Context(), "")
			if err != nil {
				return err
			}
			c := &events.ConfigureIP{AddRouters: args}
			words.ComposeNames(c)
			joined := map[[2]string]bool{}
			for _, l := range network.Links {
				if !joined[l.Ends()] && (len(args) == 0 || slices.Contains(args, l.A) && slices.Contains(args, l.B)) {
					joined[l.Ends()], c.AddLinks = true, append(c.AddLinks, events.IPLink{A: l.A, B: l.B, Gbps: gbps})
				}
			}
			return do(cmd.Context(), a, c, func(r *events.IPResult) { a.say("Lit %s.", words.Count(len(r.Actions), "virtual link")) })
		},
	}
	cmd.Flags().Float64Var(&gbps, "gbps", 0, "the rate of each link's lightpath (default: the policy's ip_lightpath_gbps)")
	aboveZero(cmd, "gbps")
	return cmd
}

func (a *app) ipAdd() *cobra.Command {
	var gbps float64
	cmd := &cobra.Command{
		Use:               "add A [B]",
		Short:             "Put a router at a node, or light a virtual link between two",
		Example:           `  flextwin ip add Seattle Boulder --gbps 200`,
		Args:              cobra.RangeArgs(1, 2),
		ValidArgsFunction: a.completing(nodes),
		RunE: func(cmd *cobra.Command, args []string) error {
			c := &events.ConfigureIP{AddRouters: args}
			if len(args) == 2 {
				c = &events.ConfigureIP{AddLinks: []events.IPLink{{A: args[0], B: args[1], Gbps: gbps}}}
			}
			return do(cmd.Context(), a, c, a.printIPResult)
		},
	}
	cmd.Flags().Float64Var(&gbps, "gbps", 0, "the rate of the lightpath (default: the policy's ip_lightpath_gbps)")
	aboveZero(cmd, "gbps")
	return cmd
}

func (a *app) ipRemove() *cobra.Command {
	return &cobra.Command{
		Use:               "remove A [B]",
		Short:             "Remove a router with its links and flows, or the virtual link between two",
		Example:           `  flextwin ip remove Seattle Boulder`,
		Args:              cobra.RangeArgs(1, 2),
		ValidArgsFunction: a.completing(nodes),
		RunE: func(cmd *cobra.Command, args []string) error {
			c := &events.ConfigureIP{RemoveRouters: args}
			if len(args) == 2 {
				c = &events.ConfigureIP{RemoveLinks: []events.IPLink{{A: args[0], B: args[1]}}}
			}
			return do(cmd.Context(), a, c, a.printIPResult)
		},
	}
}

func (a *app) ipSample() *cobra.Command {
	return &cobra.Command{
		Use:               "sample FROM TO GBPS",
		Short:             "Give the present rate from one router to another",
		Example:           `  flextwin ip sample Seattle Boulder 95`,
		Args:              cobra.ExactArgs(3),
		ValidArgsFunction: a.completing(nodes, nodes, nothing),
		RunE: func(cmd *cobra.Command, args []string) error {
			gbps, err := strconv.ParseFloat(args[2], 64)
			c := &events.SampleTraffic{Rates: []events.Rate{{From: args[0], To: args[1], Gbps: gbps}}}
			if err != nil {
				return events.Invalidf("the rate is %.80q; give a number of Gb/s", args[2])
			}
			if err := c.Validate(); err != nil {
				return err
			}
			return do(cmd.Context(), a, c, a.printIPResult)
		},
	}
}

func (a *app) ipImport() *cobra.Command {
	var series networkfile.TrafficSeries
	cmd := &cobra.Command{
		Use:   "import FILE…",
		Short: "Play a series of traffic matrices from the branch's time on, all or none",
		Long: "A file is a table with the columns time, from, to and gbps, or one matrix: in CSV, or in SNDlib's XML.\n" +
			"The series moves the clock, so play it on a branch, or on a server with a manual clock.",
		Example: `  flextwin ip import week.csv --branch study
  flextwin ip import demandMatrix-*.xml --demand-scale 100 --branch study`,
		Args:              cobra.MinimumNArgs(1),
		ValidArgsFunction: a.completing(files),
		RunE: func(cmd *cobra.Command, args []string) error {
			var err error
			series.Network, err = a.network(cmd.Context(), "")
			for i := 0; err == nil && i < len(args); i++ {
				var data []byte
				if data, err = readFile(args[i]); err == nil {
					err = series.Read(args[i], data)
				}
			}
			var layer projections.IPLayer
			if err == nil && !series.OwnTimes {
				err = a.client.Call(cmd.Context(), http.MethodGet, "ip", url.Values{}, nil, &layer)
			}
			if err != nil {
				return err
			}
			a.warn(series.Warnings)
			before := layer.Seq
			return do(cmd.Context(), a, &events.ImportHistory{Rows: series.Rows(layer.Time)}, func(r *events.HistoryResult) {
				a.say("Played %s on %s.", words.Count(r.Rows, "sample"), r.Branch)
				if !series.OwnTimes {
					a.say("They took %s.", words.Count(r.Seq-before, "event"))
				}
			})
		},
	}
	durationFlag(cmd, &series.Every, "every", 5*time.Minute, "the time from one matrix to the next, where files state none")
	aboveZero(cmd, "every")
	cmd.Flags().BoolVar(&series.OwnTimes, "own-times", false, "keep the files' times, instead of starting at the branch's")
	demandScaleFlag(cmd, &series.Scale)
	dateFlags(cmd, &series.Reading.Zone, &series.Reading.DateOrder)
	encodingFlag(cmd, &series.Reading.Encoding)
	return cmd
}

func (a *app) ipShow() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "show",
		Short:   "Show the virtual links with their load and loss, and the flows that lose or are out of pattern",
		Example: `  flextwin ip show --at 2026-03-02T03:12:00Z`,
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return ask(cmd.Context(), a, "ip", givenFlags(cmd), a.printIP)
		},
	}
	atFlag(cmd)
	return cmd
}

func (a *app) printIP(v *projections.IPLayer) {
	if len(v.Routers) == 0 {
		a.say("There are no routers. Start with: flextwin ip build")
		return
	}
	a.say("%s and %s at %s: %.1f Gb/s offered, %.1f lost.\n", words.Count(len(v.Routers), "router"), words.Count(len(v.Flows), "flow"), moment(v.Time), v.OfferedGbps, v.LostGbps)
	t := a.table("virtual link", "Gb/s", "there", "back", "load", "lost", "carried by")
	for _, l := range v.Links {
		name, capacity := l.A+" – "+l.B, decimal(l.CapacityGbps)
		if l.Temporary {
			name += " (temporary)"
		}
		if l.ComingGbps > 0 {
			capacity += " + " + decimal(l.ComingGbps) + " coming"
		}
		t.AppendRow(table.Row{name, capacity, tenths(l.ThereGbps), tenths(l.BackGbps), fmt.Sprintf("%.0f%%", 100*l.Load), tenths(l.LostGbps), words.Abridge(l.Services, ", ")})
	}
	t.Render()
	var notable []events.HitFlow
	for _, f := range v.Flows {
		if f.LostGbps > 0 || f.Anomaly != nil {
			notable = append(notable, f.HitFlow)
		}
	}
	if len(notable) > 0 {
		a.printFlows("\nFlows that lose traffic, or are out of their pattern:", notable)
	}
}

func (a *app) printFlows(title string, flows []events.HitFlow) {
	if len(flows) == 0 {
		a.say("%s none.", title)
		return
	}
	a.say("%s", title)
	t := a.table("from", "to", "Gb/s", "lost", "via")
	for _, f := range flows {
		via := "no route"
		if len(f.Via) > 0 {
			via = words.RouteText(f.Via)
		}
		t.AppendRow(table.Row{f.From, f.To, tenths(f.Gbps), tenths(f.LostGbps), via})
	}
	t.Render()
}

func (a *app) ipCut() *cobra.Command {
	cmd := &cobra.Command{
		Use:               "cut (A B | ID)",
		Short:             "Show which flows the cut of a fibre would hit, and cut nothing",
		Example:           `  flextwin ip cut Boulder Houston`,
		Args:              cobra.RangeArgs(1, 2),
		ValidArgsFunction: a.completing(nodes, neighbours),
		RunE: func(cmd *cobra.Command, args []string) error {
			return ask(cmd.Context(), a, "ip/cut", withLink(givenFlags(cmd), args), func(c *whatif.IPCut) {
				a.printFlows("Flows hit at once:", c.AtOnce)
				a.printFlows("\nFlows still hit after restoration:", c.Restored)
			})
		},
	}
	atFlag(cmd)
	return cmd
}
