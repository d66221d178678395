package main

import (
	"cmp"
	"context"
	"net/url"
	"strconv"

	"github.com/spf13/cobra"

	"flextwin/events"
	"flextwin/internal/words"
)

func (a *app) offLimitsCommand() *cobra.Command {
	add := a.rangeCommand("add", "Keep services out of a range", func(o []events.OffLimits) events.EditTopology {
		return events.EditTopology{AddOffLimits: o}
	})
	add.Flags().String("note", "", "a `text` that says why, for the record")
	remove := a.rangeCommand("remove", "Open a range again, or part of one", func(o []events.OffLimits) events.EditTopology {
		return events.EditTopology{RemoveOffLimits: o}
	})
	return group("off-limits", "Keep services out of ranges of spectrum", add, remove, a.offLimitsImport(), a.offLimitsList())
}

func (a *app) rangeCommand(verb, short string, edit func([]events.OffLimits) events.EditTopology) *cobra.Command {
	cmd := &cobra.Command{
		Use: verb + " FROM_THZ TO_THZ [A B | ID]", Short: short + ", on one link or on all", Args: cobra.RangeArgs(2, 4),
		ValidArgsFunction: a.completing(nothing, nothing, nodes, neighbours),
		Example:           "  flextwin topology off-limits " + verb + " 191.3 191.5\n  flextwin topology off-limits " + verb + " 195.9 196.1 Boulder Houston",
	}
	return a.editCommand(cmd, func(args []string) (c events.EditTopology, err error) {
		var o events.OffLimits
		for i, edge := range []*float64{&o.FromTHz, &o.ToTHz} {
			if *edge, err = strconv.ParseFloat(args[i], 64); err != nil {
				return c, events.Invalidf("%.80q is no frequency; write it in THz, such as 191.35", args[i])
			}
		}
		if len(args) > 2 {
			o.LinkRef = linkRef(args[2:])
		}
		if note := cmd.Flag("note"); note != nil {
			o.Note = note.Value.String()
		}
		return edit([]events.OffLimits{o}), nil
	})
}

func (a *app) offLimitsList() *cobra.Command {
	var at *events.Point
	cmd := &cobra.Command{
		Use: "list", Short: "List the ranges that are off limits", Args: cobra.NoArgs,
		Example: `  flextwin topology off-limits list`,
		RunE: func(cmd *cobra.Command, _ []string) error {
			n, err := a.network(cmd.Context(), *at)
			if err != nil {
				return err
			}
			all := []events.OffLimits{}
			for _, l := range append([]events.Link{{OffLimits: n.OffLimits}}, n.Links...) {
				for _, r := range l.OffLimits {
					all = append(all, events.OffLimits{LinkRef: events.LinkRef{Link: l.ID, A: l.A, B: l.B}, Range: r})
				}
			}
			return a.show(map[string]any{"off_limits": all}, func() {
				if len(all) == 0 {
					a.say("No spectrum is off limits.")
					return
				}
				t := a.table("link", "range", "slices", "note")
				for _, o := range all {
					first, width, _ := n.Grid.Cover(o.FromTHz, o.ToTHz)
					first, end := max(first, 0), min(first+width, n.Grid.Slices)
					slices := "none"
					if first < end {
						slices = words.SlotText(first, end-first)
					}
					t.AppendRow([]any{cmp.Or(o.Link, "all"), o.Range, slices, o.Note})
				}
				t.Render()
			})
		},
	}
	at = atFlag(cmd)
	return cmd
}

func (a *app) offLimitsImport() *cobra.Command {
	return a.uploadCommand(&cobra.Command{
		Use: "import FILE", Short: "Add the ranges of a table",
		Example: `  flextwin topology off-limits import reserved.csv`,
	}, func(ctx context.Context, query url.Values, data []byte) error {
		return a.postEdit(ctx, "off-limits", query, data)
	})
}
