package main

import (
	"context"
	"net/url"
	"slices"

	"github.com/spf13/cobra"

	"flextwin/events"
	"flextwin/internal/events/commalist"
	"flextwin/internal/projections"
	"flextwin/internal/words"
	"flextwin/projections/audit"
	"flextwin/twin"
)

func (a *app) linkCommand() *cobra.Command {
	return group("link", "List, cut, repair, degrade and mend links", a.linkList(), a.degradeCommand(), a.mendCommand(), &cobra.Command{
		Use:               "fail (A B | ID)",
		Short:             "Cut a link, and wait for its services to be restored",
		Example:           `  flextwin link fail Boulder Houston --branch trial`,
		Args:              cobra.RangeArgs(1, 2),
		ValidArgsFunction: a.completing(nodes, neighbours),
		RunE: func(cmd *cobra.Command, args []string) error {
			return do(cmd.Context(), a, &events.FailLink{LinkRef: linkRef(args)}, a.printCut)
		},
	}, &cobra.Command{
		Use:               "repair (A B | ID)",
		Short:             "Repair a link, and bring back what stayed down",
		Example:           `  flextwin link repair Boulder Houston`,
		Args:              cobra.RangeArgs(1, 2),
		ValidArgsFunction: a.completing(nodes, neighbours),
		RunE: func(cmd *cobra.Command, args []string) error {
			return do(cmd.Context(), a, &events.RepairLink{LinkRef: linkRef(args)}, func(r *events.LinkResult) {
				a.say("Link %s is up (event %d). %s came back with it; %d still down.",
					r.Link, r.Seq, words.Count(len(r.Affected), "service"), len(r.Down))
				a.printMovesAfter(cmd.Context(), r)
				a.printProposals(r)
			})
		},
	})
}

func (a *app) linkList() *cobra.Command {
	return a.stateList("link", "List the links, with the slices in use", func(v *twin.View) any { return map[string]any{"links": v.Links} }, a.printLinks)
}

func linkRef(args []string) events.LinkRef {
	if len(args) == 1 {
		return events.LinkRef{Link: args[0]}
	}
	return events.LinkRef{A: args[0], B: args[1]}
}

func (a *app) printCut(r *events.LinkResult) {
	a.say("Link %s is down (event %d), and with it %s.", r.Link, r.Seq, words.Count(len(r.Affected), "service"))
	if len(r.Switched) > 0 {
		a.say("%s switched to the other lightpath.", words.Count(len(r.Switched), "protected service"))
	}
	if len(r.Booked) > 0 {
		a.say("Bookings over it: %s. See %s.", words.Abridge(r.Booked, ", "), a.hint("booking list"))
	}
	lost, squeezed := among(r.Affected, r.Down), among(r.Affected, r.Squeezed)
	switch {
	case r.Unsettled:
		a.say("Restoration is under way.")
	case len(squeezed) > 0:
		a.say("%d restored (%d squeezed), %d still down.", len(r.Affected)-len(lost), len(squeezed), len(lost))
	case len(r.Affected) > 0:
		a.say("%d restored, %d still down.", len(r.Affected)-len(lost), len(lost))
	}
	if len(r.Impaired) > 0 {
		a.say("It also took some of the parts or destinations of %s.", words.Abridge(r.Impaired, ", "))
		switch short := among(r.Impaired, slices.Concat(r.Down, r.Squeezed)); {
		case r.Unsettled:
		case len(short) > 0:
			a.say("Still short of some: %s.", words.Abridge(short, ", "))
		default:
			a.say("Those were restored.")
		}
	}
	a.printProposals(r)
}

// among returns those of ids that are also in others.
func among(ids, others []string) []string {
	return slices.DeleteFunc(slices.Clone(ids), func(id string) bool { return !slices.Contains(others, id) })
}

// printMovesAfter tells what the plans that a repair set off have moved. The repair stands even if that cannot be learnt.
func (a *app) printMovesAfter(ctx context.Context, r *events.LinkResult) {
	if r.Unsettled {
		a.say("Planners may still move services; see %s.", a.hint("plan list"))
		return
	}
	reactions := projections.Reactions{Trigger: r.Seq}
	for entry, err := range a.client.Audit(ctx, audit.Filter{After: r.Seq, Types: projections.ReactionTypes()}) {
		if err != nil {
			return
		}
		e, err := entry.Event()
		if err != nil {
			return
		}
		reactions.Add(e)
	}
	for _, p := range reactions.List {
		did := "followed"
		if len(p.Moved) > 0 {
			did = "then moved " + words.Abridge(p.Moved, ", ")
		}
		a.say("Plan %d of %s %s. See %s.", p.Plan, p.Planner, did, a.hint("plan show %d", p.Plan))
	}
}

func (a *app) printProposals(r *events.LinkResult) {
	for _, id := range r.Proposals {
		a.say("Plan %d waits for approval. Preview it with %s.", id, a.hint("plan show %d", id))
	}
}

// withLink adds to a query the link that some arguments name, by its id or by its two ends.
func withLink(query url.Values, args []string) url.Values {
	query.Set("link", args[0])
	if len(args) == 2 {
		query.Set("link", commalist.Join(args...))
	}
	return query
}
