package main

import (
	"cmp"
	"net/http"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"flextwin/internal/twin/whatif"
)

var cutKinds = []string{whatif.EachLink, whatif.EachNode, whatif.EachRiskGroup, whatif.EachPair}

func cutName(c whatif.Cut) string { return cmp.Or(c.Node, c.RiskGroup, strings.Join(c.Links, " + ")) }

func (a *app) whatIfCuts() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "cuts",
		Short: "Cut every link in turn, restore, and rank the losses; the log is not touched",
		Example: `  flextwin whatif cuts
  flextwin whatif cuts --each pair --limit 20`,
		Args: cobra.NoArgs,
	}
	choiceFlag(cmd, new(string), "each", "what to cut (default: link)", cutKinds...)
	limit := limitFlag(cmd, 0, "list only this many, the worst (default: all)")
	atFlag(cmd)
	csv := csvFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		var r struct {
			Seq  int64        `json:"seq"`
			Cuts []whatif.Cut `json:"cuts"`
		}
		if err := a.client.Call(cmd.Context(), http.MethodGet, "whatif/cuts", givenFlags(cmd), nil, &r); err != nil {
			return err
		}
		r.Cuts = r.Cuts[:min(len(r.Cuts), cmp.Or(*limit, len(r.Cuts)))]
		if a.json {
			return a.printJSON(r)
		}
		if len(r.Cuts) == 0 && !*csv {
			a.say("Branch %s has nothing of that kind to cut.", a.client.Branch)
			return nil
		}
		rows := make([][]string, len(r.Cuts))
		for i, c := range r.Cuts {
			rows[i] = []string{
				cutName(c), rounded(c.LostGbps, 1), strconv.Itoa(c.LostServices), rounded(c.AffectedGbps, 1), strconv.Itoa(c.AffectedServices),
			}
		}
		return a.printRows([]string{"cut", "lost_gbps", "lost_services", "affected_gbps", "affected_services"}, rows, *csv)
	}
	return cmd
}
