package main

import (
	"cmp"
	"context"
	"fmt"
	"strconv"
	"time"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/spf13/cobra"

	"flextwin/events"
	"flextwin/internal/adapters/formats"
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

func (f *vnetSubstrate) open(a *app, name string) (*state.State, error) {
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
	return s, vnet.CheckSubstrate(s.Graph)
}

// vnetSolution is what `solve vnets` prints.
type vnetSolution struct {
	// Status is optimal, or feasible where there is no proof.
	Status    milp.Status  `json:"status"`
	Method    string       `json:"method"`
	Embedded  int          `json:"embedded"`
	Requests  int          `json:"requests"`
	Objective float64      `json:"objective"`
	Bound     float64      `json:"bound"`
	Gap       float64      `json:"gap"`
	Seconds   float64      `json:"seconds"`
	Model     milp.Size    `json:"model,omitzero"`
	Networks  []solvedVNet `json:"networks"`
}

type solvedVNet struct {
	ID         string             `json:"id"`
	Kind       string             `json:"kind"`
	Embedded   bool               `json:"embedded"`
	Lightpaths []events.Lightpath `json:"lightpaths"`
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
	s, substrate, grasp := a.solveFlags(cmd), vnetSubstrateFlags(cmd), vnet.DefaultGRASP
	method := new("ilp")
	choiceFlag(cmd, method, "method", "grasp is as --heuristic, and first-fit takes shortest routes", "ilp", "grasp", "first-fit")
	cmd.Flags().Uint64Var(&grasp.Seed, "seed", grasp.Seed, "the seed of GRASP's draws")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if s.heuristic && *method == "ilp" {
			*method = "grasp"
		}
		s.heuristic = *method != "ilp"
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
		networks, err := resolveVNets(empty, written)
		if err != nil {
			return err
		}
		started := time.Now()
		proof, err := s.embedSet(cmd.Context(), solver, empty, networks, *method, grasp)
		if err != nil {
			return err
		}
		r := describeVNets(empty, written, networks, proof)
		r.Method, r.Seconds = *method, time.Since(started).Round(time.Millisecond).Seconds()
		return a.show(r, func() { a.printVNetSolution(r) })
	}
	return cmd
}

func resolveVNets(s *state.State, written []formats.VirtualNetwork) ([]vnet.Network, error) {
	networks, ids := make([]vnet.Network, len(written)), map[string]bool{}
	for i := range written {
		v := &written[i]
		if v.ID = cmp.Or(v.ID, fmt.Sprintf("#%d", i+1)); ids[v.ID] {
			return nil, v.Blame(events.Invalidf("the id %q is used twice", v.ID))
		}
		n, err := vnet.Resolve(s.Graph, &v.VirtualNetwork)
		if err == nil {
			err = n.CheckSize(s.Graph)
		}
		if err != nil {
			return nil, v.Blame(err)
		}
		n.Weight, ids[v.ID] = cmp.Or(v.Weight, 1), true
		networks[i] = *n
	}
	return networks, nil
}

// embedSet gives GRASP up to half the time where the ILP follows it.
func (s *solving) embedSet(ctx context.Context, solver milp.Solver, empty *state.State, networks []vnet.Network, method string, grasp vnet.GRASP) (*vnet.Proof, error) {
	proof, limit, started := &vnet.Proof{}, s.timeLimit, time.Now()
	if solver != nil {
		limit /= 2
	}
	limited, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	if method == "first-fit" {
		proof.Solution = vnet.FirstFit(empty, networks)
	} else {
		proof.Solution = grasp.Solve(limited, empty, networks)
	}
	if solver == nil {
		for _, n := range networks {
			proof.Bound += n.Weight
		}
		proof.Optimal = proof.Embedded() == len(networks)
		return proof, ctx.Err()
	}
	ilp := vnet.ILP{Solver: solver, TimeLimit: max(limit, s.timeLimit-time.Since(started)), MaxNonzeros: s.maxSize, Progress: func(p milp.Progress) { s.report("embedded", p) }}
	proof, err := ilp.Solve(ctx, empty, networks, proof.Solution)
	if err == nil && proof.TooLarge {
		s.warn([]string{"the full model is larger than --max-size, so this is GRASP's answer with the bound of a smaller one"})
	}
	return proof, err
}

func describeVNets(s *state.State, written []formats.VirtualNetwork, networks []vnet.Network, proof *vnet.Proof) *vnetSolution {
	r := &vnetSolution{
		Status: milp.Feasible, Embedded: proof.Embedded(), Requests: len(networks), Objective: proof.Value(networks), Bound: proof.Bound, Model: proof.Model,
	}
	if proof.Optimal {
		r.Status, r.Bound = milp.Optimal, r.Objective
	}
	r.Gap = milp.Gap(r.Objective, r.Bound)
	for i, e := range proof.Solution {
		r.Networks = append(r.Networks, solvedVNet{written[i].ID, written[i].Kind, e != nil, s.Arrange(written[i].ID, events.Mesh, networks[i].Legs(e)).Lightpaths})
	}
	return r
}

func (a *app) printVNetSolution(r *vnetSolution) {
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
