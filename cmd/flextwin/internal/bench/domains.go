package bench

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/domains"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology/waxman"
)

// DomainOptions is what Domains takes.
type DomainOptions struct {
	// Requests is how many between domains are timed on each network.
	Requests int
	// Progress is told of each stage as it begins.
	Progress func(stage string)
}

const (
	domainNodes = 20
	// domainErlangs is the load that each domain brings, of which a tenth leaves it.
	domainErlangs = 400
	leavingShare  = 0.1
)

// Domains times the broker on 3 domains and on 30: inside the kernel, beside a broker that collects
// all abstractions anew for each request as in Castro et al. 2016, and through a server.
func Domains(ctx context.Context, o DomainOptions) (figures []Figure, err error) {
	for _, count := range []int{3, 30} {
		o.Progress(fmt.Sprintf("%d domains", count))
		n, err := waxman.Generate(waxman.Spec{Domains: count, Nodes: count * domainNodes, Seed: 1})
		if err != nil {
			return nil, err
		}
		n.Domains = nil
		for d := range count {
			n.Domains = append(n.Domains, events.Domain{Name: n.Nodes[d*domainNodes].Domain, Capabilities: []string{"defrag", "conversion"}})
		}
		run := &domainRun{DomainOptions: o, network: n, name: fmt.Sprintf("%d domains: ", count), random: rand.New(rand.NewPCG(1, 0))}
		inKernel, err := run.inKernel(ctx)
		if err != nil {
			return nil, err
		}
		served, err := withRig(ctx, Options{Progress: o.Progress}, run.throughServer)
		if err != nil {
			return nil, err
		}
		figures = append(append(figures, inKernel...), served...)
	}
	return figures, nil
}

type domainRun struct {
	DomainOptions
	network events.Network
	name    string
	random  *rand.Rand
}

func (r *domainRun) request(leaves bool) events.Request {
	for nodes := r.network.Nodes; ; {
		if from, to := nodes[r.random.IntN(len(nodes))], nodes[r.random.IntN(len(nodes))]; from.Name != to.Name && leaves == (from.Domain != to.Domain) {
			return events.Request{From: from.Name, To: to.Name, Slices: 1 + r.random.IntN(6)}
		}
	}
}

// inKernel times Decide while the domains' own traffic comes and goes around it.
func (r *domainRun) inKernel(ctx context.Context) ([]Figure, error) {
	s, err := state.Restore(&state.Snapshot{Network: r.network})
	if err != nil {
		return nil, err
	}
	erlangs, runner, now := domainErlangs*len(r.network.Domains), kernel.Runner{State: s}, time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)
	draw := func(mean time.Duration) time.Duration {
		return max(time.Microsecond, time.Duration(r.random.ExpFloat64()*float64(mean)).Truncate(time.Microsecond))
	}
	var kept, anew []float64
	refused, helped := 0, 0
	for i := 0; len(kept) < r.Requests; i++ {
		leaves := r.random.Float64() < leavingShare
		c := &events.AddService{Request: r.request(leaves)}
		now, c.Duration = now.Add(draw(time.Hour/time.Duration(erlangs))), events.Duration(draw(time.Hour))
		if err := runner.CatchUp(now); err != nil {
			return nil, err
		}
		if leaves && i > 4*erlangs {
			var decided []events.Event
			decide := func() (err error) {
				decided, err = runner.Decide(now, c)
				return err
			}
			ours, errKept := timed(decide)
			usual := runner.InProcess
			runner.InProcess = domains.InProcess()
			theirs, errAnew := timed(decide)
			runner.InProcess = usual
			if errKept != nil || errAnew != nil {
				return nil, errors.Join(errKept, errAnew)
			}
			kept, anew = append(kept, 1e6*ours), append(anew, 1e6*theirs)
			if added, ok := kernel.Outcome(decided).Data.(*events.ServiceAdded); !ok {
				refused++
			} else if len(decided) > 1 || len(added.Claims) > 0 {
				helped++
			}
		}
		if _, err := runner.Do(now, "bench", c); err != nil || ctx.Err() != nil {
			return nil, errors.Join(err, ctx.Err())
		}
	}
	const baseline = "abstractions collected anew"
	return []Figure{
		figure(r.name+"a request, median", quantile(kept, 0.5), "µs").beside(baseline, quantile(anew, 0.5)),
		figure(r.name+"a request, p99", quantile(kept, 0.99), "µs").beside(baseline, quantile(anew, 0.99)),
		figure(r.name+"needed a capability", 100*float64(helped)/float64(len(kept)), "%"),
		figure(r.name+"refused", 100*float64(refused)/float64(len(kept)), "%"),
	}, nil
}

// throughServer times requests one after the other over HTTP, on main, from an empty network on.
func (r *domainRun) throughServer(server *rig, ctx context.Context) ([]Figure, error) { //nolint:revive // a stage has its rig first
	main := server.client.On(events.Main)
	if err := main.Do(ctx, &events.ImportTopology{Network: r.network}, &events.Ack{}); err != nil {
		return nil, err
	}
	var samples [2][]float64
	for i := range 2 * min(r.Requests, 100) {
		seconds, err := timed(func() error { return main.Do(ctx, &events.AddService{Request: r.request(i%2 == 0)}, &events.Ack{}) })
		if err != nil && events.AsProblem(err).Status != events.StatusRefused {
			return nil, err
		}
		samples[i%2] = append(samples[i%2], 1000*seconds)
	}
	return []Figure{figure(r.name+"through a server and NATS, median", quantile(samples[0], 0.5), "ms").beside("a request inside one domain", quantile(samples[1], 0.5))}, nil
}
