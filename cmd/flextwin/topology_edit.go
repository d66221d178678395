package main

import (
	"context"
	"net/url"

	"github.com/spf13/cobra"

	"flextwin/events"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/words"
)

// postEdit sends a body to a route that edits the network, and shows what changed.
func (a *app) postEdit(ctx context.Context, path string, query url.Values, body any) error {
	r, err := post[kernel.EditResult](ctx, a, path, query, body)
	if err != nil {
		return err
	}
	a.warn(r.Warnings)
	return a.show(r, func() {
		for _, change := range r.Changes {
			a.say("  %s", change)
		}
		size := words.Count(r.Nodes, "node") + " and " + words.Count(r.Links, "link")
		switch {
		case path == "demands":
		case r.DryRun:
			a.say("The network would have %s.", size)
		case path == "topology":
			a.say("Imported %s.", size)
		default:
			a.say("The network has %s.", size)
		}
		if len(r.Changes) == 0 && !r.First && path != "demands" {
			a.say("It does not differ from the one before.")
		}
		if r.Demands > 0 {
			a.say("Of %s, %d accepted and %d refused.", words.Count(r.Demands, "demand"), r.Accepted, r.Refused)
		}
		if r.DryRun {
			a.printPreview(r.Preview)
		}
	})
}

// editCommand completes a command that sends one edit.
func (a *app) editCommand(cmd *cobra.Command, edit func(args []string) (events.EditTopology, error)) *cobra.Command {
	trial := trialFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		c, err := edit(args)
		if err == nil {
			err = c.Validate()
		}
		if err != nil {
			return err
		}
		return a.postEdit(cmd.Context(), "topology/edit", trial.query(), c)
	}
	return cmd
}

func (a *app) addLink() *cobra.Command {
	var l events.Link
	cmd := &cobra.Command{
		Use: "add-link A B --km KM", Short: "Add a link between two nodes", Args: cobra.ExactArgs(2),
		ValidArgsFunction: a.completing(nodes),
		Example:           `  flextwin topology add-link Seattle Boulder --km 1900 --risk-group rockies`,
	}
	flags := cmd.Flags()
	flags.Float64Var(&l.KM, "km", 0, "its length")
	flags.StringVar(&l.ID, "id", "", "its `id` (default: A-B)")
	flags.IntVar(&l.Slices, "slices", 0, "limit it to the lowest so many slices")
	flags.StringArrayVar(&l.RiskGroups, "risk-group", nil, "the `name` of a duct or the like that it shares; may be repeated")
	_ = cmd.MarkFlagRequired("km") // the flag exists
	aboveZero(cmd, "km", "slices")
	return a.editCommand(cmd, func(args []string) (events.EditTopology, error) {
		l.A, l.B = args[0], args[1]
		return events.EditTopology{AddLinks: []events.Link{l}}, nil
	})
}

func (a *app) removeLink() *cobra.Command {
	return a.editCommand(&cobra.Command{
		Use: "remove-link (A B | ID)", Short: "Remove a link that no service crosses", Args: cobra.RangeArgs(1, 2),
		ValidArgsFunction: a.completing(nodes, neighbours),
		Example:           `  flextwin topology remove-link Seattle Boulder`,
	}, func(args []string) (events.EditTopology, error) {
		return events.EditTopology{RemoveLinks: []events.LinkRef{linkRef(args)}}, nil
	})
}

func (a *app) addNode() *cobra.Command {
	cmd := &cobra.Command{
		Use: "add-node NAME", Short: "Add a node, with no links yet", Args: cobra.ExactArgs(1),
		Example: `  flextwin topology add-node Boise --lat 43.62 --lon -116.2`,
	}
	flags := cmd.Flags()
	lat, lon := flags.Float64("lat", 0, "its latitude"), flags.Float64("lon", 0, "its longitude")
	domain, transponders := flags.String("domain", "", "its `domain`"), flags.Int("transponders", 0, "how many it has (default: no limit)")
	cmd.MarkFlagsRequiredTogether("lat", "lon")
	return a.editCommand(cmd, func(args []string) (events.EditTopology, error) {
		n := events.Node{Name: args[0], Domain: *domain}
		if flags.Changed("lat") {
			n.Lat, n.Lon = lat, lon
		}
		if flags.Changed("transponders") {
			n.Transponders = transponders
		}
		return events.EditTopology{AddNodes: []events.Node{n}}, nil
	})
}

func (a *app) removeNode() *cobra.Command {
	return a.editCommand(&cobra.Command{
		Use: "remove-node NAME", Short: "Remove a node and its links, if no service uses them", Args: cobra.ExactArgs(1),
		ValidArgsFunction: a.completing(nodes),
		Example:           `  flextwin topology remove-node Boise`,
	}, func(args []string) (events.EditTopology, error) {
		return events.EditTopology{RemoveNodes: args}, nil
	})
}
