package main

import (
	"context"
	"fmt"
	"net/url"
	"strings"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/spf13/cobra"

	"flextwin/events"
	"flextwin/internal/events/commalist"
	"flextwin/internal/projections"
)

func (a *app) multicastCommand() *cobra.Command {
	return group("multicast", "Look at the services that have several destinations", a.multicastCompare())
}

func (a *app) serviceJoin() *cobra.Command {
	return a.membershipCommand("join", "Add destinations to a service, without disturbing the others", func(m events.Members) events.Command {
		return &events.JoinService{Members: m}
	})
}

func (a *app) serviceLeave() *cobra.Command {
	return a.membershipCommand("leave", "Take destinations out of a multicast, and free their branches", func(m events.Members) events.Command {
		return &events.LeaveService{Members: m}
	})
}

func (a *app) membershipCommand(verb, short string, command func(events.Members) events.Command) *cobra.Command {
	send := func(ctx context.Context, id string, destinations []string) error {
		return do(ctx, a, command(events.Members{ID: id, Destinations: destinations}), a.printService)
	}
	return &cobra.Command{
		Use:               verb + " ID NODE[,NODE…]",
		Short:             short,
		Example:           "  flextwin service " + verb + " tv Ulm,Munich",
		Args:              cobra.MinimumNArgs(2),
		ValidArgsFunction: a.completing(services, listOf(nodes)),
		RunE: func(cmd *cobra.Command, args []string) error {
			// As in service add, a text with a comma is a list unless it is the name of a node.
			err := send(cmd.Context(), args[0], args[1:])
			if list := strings.Join(args[1:], ""); err == nil || events.AsProblem(err).Status != events.StatusInvalid || !strings.ContainsAny(list, `,"`) {
				return err
			}
			destinations, err := commalist.Split(strings.Join(args[1:], ","))
			if err != nil {
				return err
			}
			return send(cmd.Context(), args[0], destinations)
		},
	}
}

func (a *app) multicastCompare() *cobra.Command {
	cmd := &cobra.Command{
		Use:               "compare [ID]",
		Short:             "Set light-trees beside a separate lightpath to each destination, in spectrum and transponders",
		Example:           `  flextwin multicast compare tv`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: a.completing(services),
		RunE: func(cmd *cobra.Command, args []string) error {
			return ask(cmd.Context(), a, "multicast", url.Values{"at": givenFlags(cmd)["at"], "service": args}, a.printMulticast)
		},
	}
	atFlag(cmd)
	return cmd
}

func (a *app) printMulticast(c *projections.MulticastComparison) {
	if c.Trees.Lightpaths == 0 {
		a.say("There are no light-trees.")
		return
	}
	t := a.table("service", "destinations", "trees", "slices", "if separate", "transponders", "if separate", "separate would fit")
	for _, row := range c.Services {
		t.AppendRow(table.Row{
			row.ID, row.Destinations, row.Trees.Lightpaths, row.Trees.Slices, row.Separate.Slices,
			row.Trees.Transponders, row.Separate.Transponders, map[bool]string{true: "yes", false: "no"}[row.SeparateFits],
		})
	}
	t.Render()
	share := func(trees, separate int) string {
		return fmt.Sprintf("%d of %d (%.0f%%)", trees, separate, 100*float64(trees)/float64(separate))
	}
	a.say("\nOf what separate lightpaths would take, the light-trees take %s slices over all fibres, and %s transponders.",
		share(c.Trees.Slices, c.Separate.Slices), share(c.Trees.Transponders, c.Separate.Transponders))
}
