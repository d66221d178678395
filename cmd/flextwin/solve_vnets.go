package main

import (
	"fmt"
	"strconv"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/spf13/cobra"

	"flextwin/cmd/flextwin/internal/embedding"
	"flextwin/events"
	"flextwin/internal/twin/milp"
	"flextwin/internal/twin/planners/vnet"
	"flextwin/internal/twin/state"
	"flextwin/internal/words"
)

// vnetSubstrate is the network that something is embedded in, as flags amend it.
type vnetSubstrate struct {
	*networkFile
	k     int
	order string
}

func vnetSubstrateFlags(cmd *cobra.Command) *vnetSubstrate {
	f := &vnetSubstrate{networkFile: networkFlags(cmd).withGrid(), order: "hops"}
	cmd.Flags().IntVar(&f.k, "k", 10, "candidate routes for each virtual link")
	aboveZero(cmd, "k")
	choiceFlag(cmd, &f.order, "order", "what makes a route shorter", "hops", "km")
	return f
}

func (f *vnetSubstrate) open(a *app, name string) (*state.Reader, error) {
	file, err := f.load(name)
	if err != nil {
		return nil, err
	}
	a.warn(file.Warnings)
	policy := events.Settings{"k": events.Setting(strconv.Itoa(f.k)), "order": events.Setting(f.order)}
	s, err := state.Restore(&state.Snapshot{Network: file.Network, Policy: policy})
	if err != nil {
		return nil, err
	}
	return s.Reader, vnet.CheckSubstrate(s.Graph)
}

func (a *app) solveVNets() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "vnets NETWORK FILE…",
		Short: "Embed as many of a set of virtual networks as can be",
		Example: `  flextwin solve vnets eon16 examples/vnets/set.yaml --slices 2
  flextwin solve vnets eon16 examples/vnets/set.yaml --slices 2 --method first-fit`,
		Args:              cobra.MinimumNArgs(2),
		ValidArgsFunction: a.completing(networks, files),
	}
	s, substrate := a.solveFlags(cmd), vnetSubstrateFlags(cmd)
	search := embedding.Search{Method: embedding.ILP, GRASP: vnet.DefaultGRASP}
	choiceFlag(cmd, &search.Method, "method", "grasp is as --heuristic, and first-fit takes shortest routes", embedding.ILP, embedding.GRASP, embedding.FirstFit)
	cmd.Flags().Uint64Var(&search.GRASP.Seed, "seed", search.GRASP.Seed, "the seed of GRASP's draws")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if s.heuristic && search.Method == embedding.ILP {
			search.Method = embedding.GRASP
		}
		s.heuristic = search.Method != embedding.ILP
		solver, err := s.solver()
		if err != nil {
			return err
		}
		empty, err := substrate.open(a, args[0])
		if err != nil {
			return err
		}
		written, err := a.readVNets(args[1:], substrate.options.Encoding)
		if err != nil {
			return err
		}
		search.ILP = vnet.ILP{Solver: solver, TimeLimit: s.timeLimit, MaxNonzeros: s.maxSize, Progress: func(p milp.Progress) { s.report("embedded", p) }}
		r, err := search.Embed(cmd.Context(), empty, written)
		if err != nil {
			return err
		}
		if r.TooLarge {
			a.warn([]string{"the full model is larger than --max-size, so this is GRASP's answer with the bound of a smaller one"})
		}
		return a.show(r, func() { a.printVNetSolution(r) })
	}
	return cmd
}

func (a *app) printVNetSolution(r *embedding.Solution) {
	t := a.table("id", "kind", "route", "slot")
	for _, v := range r.Networks {
		row := table.Row{v.ID, v.Kind}
		if !v.Embedded {
			t.AppendRow(append(row, "left out"))
		}
		for _, lp := range v.Lightpaths {
			t.AppendRow(append(row, words.RouteText(lp.Route), words.SlotText(lp.FirstSlice, lp.Slices)))
			row = table.Row{"", ""}
		}
	}
	t.Render()
	verdict := "That is the best on these routes."
	if r.Status != milp.Optimal {
		verdict = fmt.Sprintf("They are worth %s, and no answer is worth more than %s.", decimal(r.Objective), decimal(r.Bound))
	}
	a.say("\nEmbedded %d of %s, by %s in %s s. %s", r.Embedded, words.Count(r.Requests, "virtual network"), r.Method, decimal(r.Seconds), verdict)
}
