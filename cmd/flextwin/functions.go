package main

import (
	"fmt"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/spf13/cobra"

	"flextwin/internal/projections"
	"flextwin/internal/words"
)

func (a *app) functionsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "functions",
		Short: "Show the nodes' functions and who uses them, now or at any past point",
		Example: `  flextwin functions
  flextwin functions --at 2026-03-02T03:12:00Z --json`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return ask(cmd.Context(), a, "functions", givenFlags(cmd), a.printFunctions)
		},
	}
	atFlag(cmd)
	return cmd
}

func (a *app) printFunctions(r *projections.FunctionReport) {
	if len(r.Functions) == 0 {
		a.say("No node offers a function. A network file lists them as in: nodes: [{name: A, functions: {firewall: 10}}]")
		return
	}
	a.say("Functions at event %d:", r.Seq)
	uses := a.table("function", "node", "domain", "units used", "services")
	for _, f := range r.Functions {
		uses.AppendRow(table.Row{f.Function, f.Node, f.Domain, fmt.Sprintf("%4d of %d", f.Used, f.Units), words.Abridge(f.Services, ", ")})
	}
	uses.Render()
	a.say("\nEach domain's aggregate, beside the domain:")
	degrees := a.table("domain", "nodes", "node degree", "links", "link degree")
	for _, d := range r.Domains {
		linkDegree := ""
		if d.LinkDegree != nil {
			linkDegree = fmt.Sprintf("%.1f%%", 100**d.LinkDegree)
		}
		degrees.AppendRow(table.Row{
			d.Domain, fmt.Sprintf("%d for %d", d.BorderNodes+d.FunctionNodes, d.Nodes), fmt.Sprintf("%.1f%%", 100*d.NodeDegree),
			fmt.Sprintf("%d for %d", d.AggregatedLinks, d.Links), linkDegree,
		})
	}
	degrees.Render()
}
