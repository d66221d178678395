package main

import (
	"fmt"
	"strings"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/spf13/cobra"

	"flextwin/events"
	"flextwin/internal/adapters/httpapi"
	"flextwin/internal/projections"
	"flextwin/internal/words"
)

func (a *app) domainCommand() *cobra.Command {
	return group("domain", "Work with the operators of a network that has several", a.domainList(), a.domainServe())
}

func (a *app) domainList() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "list",
		Short:   "List the domains with their borders and capabilities",
		Example: `  flextwin domain list`,
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return ask(cmd.Context(), a, "domains", givenFlags(cmd), func(list *httpapi.DomainList) {
				var all []projections.DomainSummary
				for _, d := range list.Domains {
					all = append(all, d.DomainSummary)
				}
				a.printDomains(all)
				for _, d := range list.Domains {
					if d.Silent {
						a.say("The controller of %s does not answer; start it with `flextwin domain serve`.", d.Name)
					}
				}
			})
		},
	}
	atFlag(cmd)
	return cmd
}

func (a *app) printDomains(all []projections.DomainSummary) {
	if len(all) == 0 {
		a.say("The network is not divided into domains. Give each node of its file a domain.")
		return
	}
	t := a.table("domain", "borders", "capabilities", "converters free")
	for _, d := range all {
		converters := ""
		if d.Converters > 0 {
			converters = fmt.Sprintf("%d of %d", d.ConvertersFree, d.Converters)
		}
		t.AppendRow(table.Row{d.Name, strings.Join(d.Borders, ", "), strings.Join(d.Capabilities, ", "), converters})
	}
	t.Render()
}

func (a *app) printAdvertised(links []projections.AbstractLink) {
	if len(links) == 0 {
		return
	}
	a.say("\n%s:", words.Count(len(links), "abstract link"))
	t := a.table("domain", "between", "km", "slices free")
	for _, l := range links {
		t.AppendRow(table.Row{l.Domain, words.RouteText([]string{l.A, l.B}), fmt.Sprintf("%7.1f", l.KM), fmt.Sprintf("%4d", l.FreeSlices)})
	}
	t.Render()
}

func (a *app) domainServe() *cobra.Command {
	var nats *natsClient
	var noTransit bool
	cmd := &cobra.Command{
		Use:   "serve NAME",
		Short: "Run a domain's controller apart from the server",
		Long: "It is for a server that was started with --outside-domain NAME.\n" +
			"It learns only its own domain's interior. Where there are tokens, it takes an operator's that is bound to the domain.",
		Example: `  flextwin domain serve south
  flextwin domain serve south --nats nats://bus:4222 --no-transit`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: a.completing(domains),
		RunE: func(cmd *cobra.Command, args []string) error {
			name, ctx := words.ComposeName(args[0]), cmd.Context()
			if err := events.CheckName("domain", name); err != nil {
				return err
			}
			bus, err := nats.join(ctx, "flextwin domain")
			if err != nil {
				return err
			}
			defer bus.Close()
			if err := bus.ServeDomain(ctx, name, noTransit); err != nil {
				return err
			}
			return a.stay(ctx, bus.Failed(), "The controller of %s is listening. Ctrl-C stops it.", name)
		},
	}
	cmd.Flags().BoolVar(&noTransit, "no-transit", false, "refuse the paths that neither start nor end in the domain")
	nats = a.natsFlags(cmd.Flags())
	return cmd
}
