package bench

import (
	"context"
	"fmt"
	"math/rand/v2"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology/waxman"
)

// Chains times the decision on a chain of three functions between random nodes, in generated
// networks of so many domains that carry 20 such services for each.
func Chains(ctx context.Context, requests int, sizes ...int) (figures []Figure, err error) {
	for _, domains := range sizes {
		b, err := newChainBench(ctx, domains)
		if err != nil {
			return nil, err
		}
		for _, algorithm := range []events.Setting{"goas", "oas", "k-oas"} {
			if _, err := b.runner.Do(b.now, "bench", &events.SetPolicy{Policy: events.Settings{"chain_algorithm": algorithm}}); err != nil {
				return nil, err
			}
			s := b.runner.State
			var kept, rebuilt []float64
			// The first round finds the routes that the second, with the same requests, has at hand.
			for range 2 {
				if kept, err = b.time(ctx, requests, func() (*state.Reader, error) { return s.Reader, nil }); err != nil {
					return nil, err
				}
			}
			if rebuilt, err = b.time(ctx, requests/20+1, func() (*state.Reader, error) { return s.WithNetwork(s.Graph.Network) }); err != nil {
				return nil, err
			}
			name := fmt.Sprintf("%s, %d domains", s.Policy.Chains.Algorithm, domains)
			figures = append(figures,
				figure(name+", median", quantile(kept, 0.5), "µs").beside("aggregate and routes made anew", quantile(rebuilt, 0.5)),
				figure(name+", p99", quantile(kept, 0.99), "µs"))
		}
	}
	return figures, nil
}

type chainBench struct {
	runner kernel.Runner
	now    time.Time
}

var benchFunctions = []string{"f1", "f2", "f3", "f4", "f5", "f6"}

func newChainBench(ctx context.Context, domains int) (*chainBench, error) {
	network, err := waxman.Generate(waxman.Spec{Domains: domains, Nodes: 20 * domains, Functions: benchFunctions, Seed: 1})
	if err != nil {
		return nil, err
	}
	b := &chainBench{now: time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)}
	b.runner.State, err = state.Restore(&state.Snapshot{Network: network})
	random := rand.New(rand.NewPCG(1, 1))
	for i := 0; i < 20*domains && err == nil && ctx.Err() == nil; i++ {
		_, err = b.runner.Do(b.now, "bench", b.draw(random))
	}
	return b, err
}

func (b *chainBench) draw(random *rand.Rand) *events.AddService {
	nodes := b.runner.State.Graph.Nodes
	ends := random.Perm(len(nodes))
	r := events.Request{From: nodes[ends[0]].Name, To: nodes[ends[1]].Name, Slices: 1 + random.IntN(4)}
	for _, f := range random.Perm(len(benchFunctions))[:3] {
		r.Chain = append(r.Chain, events.Stage{Function: benchFunctions[f], Units: 1 + random.IntN(4), Slices: 1 + random.IntN(4)})
	}
	return &events.AddService{Request: r}
}

// time returns the microseconds for each of some requests, always the same ones. Refusals can be
// quick, so it fails where they would set the median.
func (b *chainBench) time(ctx context.Context, requests int, on func() (*state.Reader, error)) ([]float64, error) {
	random, micros, refused := rand.New(rand.NewPCG(1, 2)), make([]float64, requests), 0
	for i := 0; i < requests && ctx.Err() == nil; i++ {
		s, err := on()
		if err != nil {
			return nil, err
		}
		request, start := b.draw(random), time.Now()
		decided, err := kernel.Decide(s, b.now, request)
		micros[i] = time.Since(start).Seconds() * 1e6
		if err != nil {
			return nil, err
		}
		if kernel.Refusal(kernel.Outcome(decided)) != nil {
			refused++
		}
	}
	if 2*refused > requests {
		return nil, fmt.Errorf("%d of %d requests were refused, so their times say little", refused, requests)
	}
	return micros, ctx.Err()
}
