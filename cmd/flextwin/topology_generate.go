package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"flextwin/events"
	"flextwin/internal/events/commalist"
	"flextwin/internal/twin/topology/waxman"
	"flextwin/internal/words"
)

func (a *app) topologyGenerate() *cobra.Command {
	var spec waxman.Spec
	var formatName, functions string
	var out *outputFile
	cmd := &cobra.Command{
		Use:   "generate [FILE]",
		Short: "Draw a two-level Waxman network from a seed; needs no server",
		Example: `  flextwin topology generate net.yaml --domains 9 --nodes 75 --links 146 --seed 7
  flextwin topology generate --domains 12 --functions firewall,nat,dpi --units 100`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: a.completing(files),
		RunE: func(cmd *cobra.Command, args []string) error {
			format, err := a.exportFormat(formatName, args)
			if err != nil {
				return err
			}
			flags := cmd.Flags()
			if flags.Changed("functions") {
				if spec.Functions, err = commalist.Split(words.ComposeName(functions)); err != nil {
					return err
				}
				if format.Name != "yaml" && format.Name != "json" {
					return events.Invalidf("%s has no place for functions; write yaml or json", format.Name)
				}
			} else if flags.Changed("hosts") || flags.Changed("per-host") || flags.Changed("units") {
				return events.Invalidf("--hosts, --per-host and --units go with --functions")
			}
			spec.Nodes = cmp.Or(spec.Nodes, 15*spec.Domains)
			network, err := waxman.Generate(spec)
			if err != nil {
				return err
			}
			return a.writeNetwork(network, format, out, args)
		},
	}
	flags := cmd.Flags()
	flags.IntVar(&spec.Domains, "domains", 3, "how many domains")
	flags.IntVar(&spec.Nodes, "nodes", 0, "the nodes of all domains together (default: 15 a domain)")
	flags.IntVar(&spec.Links, "links", 0, "all links (default: about two a node)")
	flags.IntVar(&spec.BorderLinks, "border-links", 0, "how many of the links join two domains (default: about two a domain)")
	flags.Float64Var(&spec.Beta, "beta", 0.2, "Waxman's β: the smaller, the more short links are preferred")
	flags.Float64Var(&spec.DomainKM, "domain-km", 200, "the side of the square in which a domain lies")
	flags.StringVar(&functions, "functions", "", "the `names` of the functions that nodes offer, joined by commas")
	flags.Float64Var(&spec.Hosts, "hosts", 0.6, "the chance that a node is a host of functions")
	flags.IntVar(&spec.PerHost, "per-host", 1, "how many of the functions a host offers")
	flags.IntVar(&spec.Units, "units", 100, "the units that a host has of each of its functions")
	flags.Uint64Var(&spec.Seed, "seed", 1, "equal seeds give equal networks")
	networkFormatFlag(cmd, &formatName)
	out = networkOutput(cmd)
	aboveZero(cmd, "domains", "nodes", "links", "border-links", "beta", "domain-km", "hosts", "per-host", "units")
	return cmd
}
