package main

import (
	"math"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/spf13/cobra"

	"flextwin/events"
	"flextwin/internal/adapters/formats"
	"flextwin/internal/twin/milp"
	"flextwin/internal/twin/planners/dovip"
	"flextwin/internal/twin/state"
	"flextwin/internal/words"
)

// dimensioning is what `solve infrastructures` prints.
type dimensioning struct {
	Status   milp.Status `json:"status"`
	Alpha    float64     `json:"alpha"`
	Placed   int         `json:"placed"`
	Requests int         `json:"requests"`
	// Slices is how many each link needs.
	Slices int `json:"slices"`
	// IT has the sum of the centres' CPU frequencies, and the most that any needs of the rest.
	IT              formats.Resources      `json:"it"`
	Centres         []dimensionedCentre    `json:"data_centres"`
	Infrastructures []placedInfrastructure `json:"infrastructures"`
}

type dimensionedCentre struct {
	Node string `json:"node"`
	formats.Resources
}

type placedInfrastructure struct {
	ID         string             `json:"id"`
	Placed     bool               `json:"placed"`
	Nodes      []placedNode       `json:"nodes"`
	Lightpaths []events.Lightpath `json:"lightpaths"`
}

type placedNode struct {
	Name string `json:"name"`
	At   string `json:"at"`
}

func (a *app) solveInfrastructures() *cobra.Command {
	cmd := &cobra.Command{
		Use:               "infrastructures NETWORK FILE",
		Short:             "Find the slices and the IT capacity to install for a set of virtual infrastructures",
		Example:           `  flextwin solve infrastructures deutsche-telekom examples/vnets/infrastructures.yaml --slices 20 --alpha 0.5`,
		Args:              cobra.ExactArgs(2),
		ValidArgsFunction: a.completing(networks, files),
	}
	substrate := vnetSubstrateFlags(cmd)
	alpha := cmd.Flags().Float64("alpha", 0.5, "the weight of slices against IT, from 0 (IT alone) to 1 (slices alone)")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if !(*alpha >= 0 && *alpha <= 1) {
			return events.Invalidf("--alpha is %v; it must be from 0 to 1", *alpha)
		}
		s, err := substrate.open(a, args[0])
		if err != nil {
			return err
		}
		data, err := readFile(args[1])
		if err != nil {
			return err
		}
		file, err := formats.ReadInfrastructures(args[1], data, substrate.options.Encoding, s.Graph)
		if err != nil {
			return err
		}
		a.warn(file.Warnings)
		file.Alpha = *alpha
		plan, err := dovip.Solve(cmd.Context(), s, &file.Problem)
		if err != nil {
			return err
		}
		r := describeDimensioning(s, file, plan)
		return a.show(r, func() { a.printDimensioning(r) })
	}
	return cmd
}

// roundedResources drops the digits that come of adding up decimal fractions.
func roundedResources(it dovip.IT) formats.Resources {
	for r := range it {
		it[r] = math.Round(it[r]*1e6) / 1e6
	}
	return formats.ResourcesOf(it)
}

func describeDimensioning(s *state.State, file *formats.Infrastructures, plan *dovip.Plan) *dimensioning {
	r := &dimensioning{Status: milp.Feasible, Alpha: file.Alpha, Requests: len(file.IDs), Slices: plan.Slices, IT: roundedResources(plan.Needs())}
	for c, it := range plan.Centres {
		r.Centres = append(r.Centres, dimensionedCentre{s.Graph.Name(file.Centres[c]), roundedResources(it)})
	}
	for d, hosts := range plan.Hosts {
		vi := placedInfrastructure{ID: file.IDs[d], Placed: hosts != nil, Nodes: []placedNode{}, Lightpaths: []events.Lightpath{}}
		for n, c := range hosts {
			vi.Nodes = append(vi.Nodes, placedNode{file.Nodes[d][n], r.Centres[c].Node})
		}
		for l, p := range plan.Embeddings[d] {
			vi.Lightpaths = append(vi.Lightpaths, s.Describe(state.LightpathID(vi.ID, l+1), &state.Demand{Slices: p.Slot.Width}, p))
		}
		if r.Infrastructures = append(r.Infrastructures, vi); vi.Placed {
			r.Placed++
		}
	}
	return r
}

func (a *app) printDimensioning(r *dimensioning) {
	for _, vi := range r.Infrastructures {
		if !vi.Placed {
			a.say("%s fits nowhere within the grid.", vi.ID)
		}
		for _, n := range vi.Nodes {
			a.say("%s: %s is at %s", vi.ID, n.Name, n.At)
		}
		for _, lp := range vi.Lightpaths {
			a.say("%s: %s", vi.ID, lp)
		}
	}
	a.say("")
	t := a.table("data centre", "CPU GHz", "storage GB", "memory GB", "cores")
	for _, c := range r.Centres {
		t.AppendRow(table.Row{c.Node, decimal(c.CPUGHz), decimal(c.StorageGB), decimal(c.MemoryGB), decimal(c.Cores)})
	}
	t.Render()
	a.say("\nPlaced %d of %s at α = %s. Each link needs %s.", r.Placed, words.Count(r.Requests, "infrastructure"), decimal(r.Alpha), words.Count(r.Slices, "slice"))
}
