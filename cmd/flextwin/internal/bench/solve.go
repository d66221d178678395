package bench

import (
	"context"
	"math/rand/v2"
	"time"

	"flextwin/events"
	"flextwin/internal/adapters/cbc"
	"flextwin/internal/adapters/formats/networkfile"
	"flextwin/internal/twin/solve"
	"flextwin/internal/twin/state"
	"flextwin/internal/words"
)

// exactPlanning times the three problems of `flextwin solve` on Deutsche Telekom's network, by the
// heuristic alone and with CBC, and reports the gap that each leaves.
func exactPlanning(ctx context.Context, o PlannerOptions) ([]Figure, error) {
	o.Progress("Timing exact planning")
	methods, limit := []string{"heuristic", "exact"}, time.Duration(o.Triggers)*time.Second/2
	if _, err := (cbc.Solver{}).Find(); err != nil {
		o.Progress("Timing only its heuristics, as " + cbc.ErrNotInstalled.Error())
		methods = methods[:1]
	}
	var figures []Figure
	for _, c := range []struct {
		problem               string
		demands, destinations int
	}{{solve.RMSA, 60, 1}, {solve.Design, 8, 1}, {solve.Multicast, 3, 3}} {
		file, _ := networkfile.Builtin("deutsche-telekom")
		file.Network.Grid.Slices = 16
		request := solve.Request{Network: &file.Network, TimeLimit: events.Duration(limit)}
		random, nodes := rand.New(rand.NewPCG(1, 1)), file.Network.Nodes
		for range c.demands {
			ends := random.Perm(len(nodes))
			r := events.Request{From: nodes[ends[0]].Name, Gbps: float64(100 * (1 + random.IntN(4)))}
			for _, n := range ends[1 : 1+c.destinations] {
				r.Destinations = append(r.Destinations, nodes[n].Name)
			}
			if c.destinations == 1 {
				r.To, r.Destinations = r.Destinations[0], nil
			}
			request.Demands = append(request.Demands, r)
		}
		for _, method := range methods {
			request.Heuristic = method == "heuristic"
			began := time.Now()
			elapsed := func() time.Duration { return time.Since(began) }
			report, err := solve.Run(ctx, c.problem, state.New().Reader, &request, solve.Tools{Solver: cbc.Solver{}, Elapsed: elapsed})
			if err != nil {
				return nil, err
			}
			name := "solve " + c.problem + ", " + words.Count(c.demands, "demand") + ": " + method
			figures = append(figures, figure(name, 1000*elapsed().Seconds(), "ms"), figure(name+", gap", 100*report.Gap, "%"))
		}
	}
	return figures, nil
}
