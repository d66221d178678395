package main

import (
	"fmt"
	"time"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/spf13/cobra"

	"flextwin/events"
	"flextwin/internal/adapters/cbc"
	"flextwin/internal/adapters/httpapi"
	"flextwin/internal/twin/planners/green"
	"flextwin/internal/twin/topology"
	"flextwin/internal/words"
)

func (a *app) mappingCommand() *cobra.Command {
	show := &cobra.Command{
		Use:     "show",
		Short:   "List the abstract links, each with its route",
		Example: `  flextwin mapping show`,
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return ask(cmd.Context(), a, "mapping", givenFlags(cmd), a.printAbstractLinks)
		},
	}
	atFlag(show)
	return group("mapping", "Choose the routes behind the domains' abstract links", show, a.solveMappingOnServer(), a.clearMapping())
}

func (a *app) solveMappingOnServer() *cobra.Command {
	cmd := &cobra.Command{
		Use:               "solve [DOMAIN…]",
		Short:             "Map abstract links to routes, trading load against power",
		ValidArgsFunction: a.completing(domains),
		Example:           `  flextwin mapping solve north south --alpha 1`,
	}
	design := mappingFlags(cmd)
	trial := trialFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		request := &httpapi.MappingRequest{Domains: args}
		var err error
		if request.Design, err = design(); err != nil {
			return err
		}
		words.ComposeNames(request)
		result, err := post[httpapi.MappingResult](cmd.Context(), a, "mapping/solve", trial.query(), request)
		if err != nil {
			return err
		}
		return a.show(result, func() {
			a.printMappings(result.Domains, trial.dryRun)
			if trial.dryRun {
				a.say("")
				a.printPreview(result.Preview)
			} else {
				a.say("\nNew requests follow this mapping under policy domain_routing; `flextwin mapping show` lists it.")
			}
		})
	}
	return cmd
}

func (a *app) clearMapping() *cobra.Command {
	return &cobra.Command{
		Use:               "clear DOMAIN…",
		Short:             "Go back to the shortest routes",
		Example:           `  flextwin mapping clear north`,
		Args:              cobra.MinimumNArgs(1),
		ValidArgsFunction: a.completing(domains),
		RunE: func(cmd *cobra.Command, args []string) error {
			c := &events.SetMapping{}
			for _, name := range args {
				c.Domains = append(c.Domains, events.DomainMapping{Domain: name})
			}
			return do(cmd.Context(), a, c, func(*events.Ack) {
				a.say("The abstract links of %s follow the shortest routes.", words.Abridge(args, ", "))
			})
		},
	}
}

func (a *app) solveMappingOffline() *cobra.Command {
	cmd := &cobra.Command{
		Use:               "mapping FILE|NAME [DOMAIN…]",
		Short:             "Map the domains' abstract links to routes, trading load against power",
		Example:           `  flextwin solve mapping examples/networks/three-domains.yaml --alpha 1`,
		Args:              cobra.MinimumNArgs(1),
		ValidArgsFunction: a.completing(networks, nothing),
	}
	design := mappingFlags(cmd)
	network := networkFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		d, err := design()
		if err != nil {
			return err
		}
		file, err := network.load(args[0])
		if err != nil {
			return err
		}
		a.warn(file.Warnings)
		solved, err := green.Map(cmd.Context(), cbc.Solver{}, topology.New(file.Network), d, args[1:]...)
		if err != nil {
			return err
		}
		return a.show(map[string]any{"domains": solved}, func() { a.printMappings(solved, true) })
	}
	return cmd
}

func mappingFlags(cmd *cobra.Command) func() (green.Design, error) {
	var d green.Design
	flags := cmd.Flags()
	d.Alpha = flags.Float64("alpha", 0.5, "from 0, the fewest regenerators, to 1, the least sharing of links")
	d.Beta = flags.Float64("beta", 0.5, "from 0, the mean sharing, to 1, the most sharing")
	flags.IntVar(&d.Routes, "routes", 1, "routes for each abstract link")
	flags.IntVar(&d.Candidates, "candidates", 4, "the shortest routes to choose them from")
	durationFlag(cmd, &d.TimeLimit, "time-limit", 10*time.Second, "for each domain: stop after this long, with the best answer so far")
	flags.BoolVar(&d.Heuristic, "heuristic", false, heuristicUsage)
	aboveZero(cmd, "routes", "candidates", "time-limit")
	return func() (green.Design, error) { return d, d.Validate() }
}

func (a *app) printMappings(solved []green.Solved, withRoutes bool) {
	t := a.table("domain", "borders", "routes", "most sharing", "mean sharing", "regenerators", "status", "gap")
	for _, m := range solved {
		t.AppendRow(table.Row{
			m.Domain, m.Borders, len(m.Routes), m.MaxSharing, fmt.Sprintf("%.2f", m.MeanSharing), fmt.Sprintf("%.2f", m.Regenerators),
			m.Status, fmt.Sprintf("%.1f%%", 100*m.Gap),
		})
	}
	t.Render()
	if !withRoutes {
		return
	}
	a.say("")
	t = a.table("domain", "route")
	for _, m := range solved {
		for _, r := range m.Routes {
			t.AppendRow(table.Row{m.Domain, words.RouteText(r.Route)})
		}
	}
	t.Render()
}

func (a *app) printAbstractLinks(v *green.View) {
	if len(v.Links) == 0 {
		a.say("There are no abstract links: no domain has two border nodes that a route joins.")
		return
	}
	t := a.table("domain", "route", "km", "chosen as", "slices in use")
	for _, l := range v.Links {
		t.AppendRow(table.Row{l.Domain, words.RouteText(l.Route), decimal(l.KM), map[bool]string{true: "mapped", false: "shortest"}[l.Mapped], l.Occupation})
	}
	t.Render()
}
