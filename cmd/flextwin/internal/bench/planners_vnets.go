package bench

import (
	"context"
	"fmt"
	"math/rand/v2"
	"time"

	"flextwin/events"
	"flextwin/internal/adapters/cbc"
	"flextwin/internal/adapters/formats/networkfile"
	"flextwin/internal/twin/planners/vnet"
	"flextwin/internal/twin/state"
)

// virtualNetworks times the embedding of transparent networks on EON16 with 8 wavelengths, the
// setting in which the GRASP of Pagès 2014 took 366 to 612 s. Without CBC it leaves out the optimum.
func virtualNetworks(ctx context.Context, o PlannerOptions) ([]Figure, error) {
	o.Progress("Embedding virtual networks")
	file, _ := networkfile.Builtin("eon16")
	file.Network.Grid.Slices = 8
	s, err := state.Restore(&state.Snapshot{Network: file.Network, Policy: events.Settings{"k": "30", "order": "hops"}})
	if err != nil {
		return nil, err
	}
	_, noSolver := cbc.Solver{}.Find()
	var figures []Figure
	for _, offered := range []int{10, 20, 30} {
		var graspMS, batchMS []float64
		var embedded, bound float64
		for set := range max(o.Triggers/4, 1) {
			networks := vnet.DrawSet(rand.New(rand.NewPCG(uint64(offered), uint64(set))), s.Graph, offered, true, 1)
			var sol vnet.Solution
			seconds, _ := timed(func() error { sol = vnet.DefaultGRASP.Solve(ctx, s.Reader, networks); return nil })
			graspMS, embedded = append(graspMS, 1000*seconds), embedded+sol.Value(networks)
			seconds, _ = timed(func() error { vnet.Online{}.Order(s.Reader, networks); return nil })
			batchMS = append(batchMS, 1000*seconds)
			if noSolver != nil {
				continue
			}
			proof, err := vnet.ILP{Solver: cbc.Solver{}, TimeLimit: 10 * time.Second}.Solve(ctx, s.Reader, networks, sol)
			if err != nil {
				return nil, err
			}
			bound += proof.Bound
		}
		name := fmt.Sprintf("%d virtual networks: ", offered)
		figures = append(figures, figure(name+"GRASP, slowest", quantile(graspMS, 1), "ms").atMost(1000))
		if noSolver == nil {
			figures = append(figures, figure(name+"GRASP, short of the optimum", 100*(1-embedded/bound), "%").atMost(5))
		}
		figures = append(figures, figure(name+"order of a batch, slowest", quantile(batchMS, 1), "ms"))
	}
	return figures, ctx.Err()
}
