package bench

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"flextwin/events"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
)

// costOfChange shows that work on the state costs what it touches. Its lattices have room for every
// service, so that both kinds can be loaded alike and a cut can be restored.
func costOfChange(ctx context.Context, o PlannerOptions) ([]Figure, error) {
	columns, rows, services := 30, 25, 20_000
	if o.Small {
		columns, rows, services = 15, 5, 2000
	}
	o.Progress(fmt.Sprintf("Loading %d plain and %d multicast services", services, services))
	plain, multicast, tenth := &lattice{columns: columns, rows: rows}, &lattice{columns: columns, rows: rows}, &lattice{columns: columns / 3, rows: max(5, rows/3)}
	share := float64(tenth.columns*tenth.rows) / float64(columns*rows)
	for _, err := range []error{plain.fill(ctx, services, false), multicast.fill(ctx, services, true), tenth.fill(ctx, int(share*float64(services)), false)} {
		if err != nil {
			return nil, err
		}
	}

	o.Progress("Timing cuts, reads and checks of neighbours")
	var cut, hit [2]float64
	for i, l := range []*lattice{plain, multicast} {
		l.random = rand.New(rand.NewPCG(2, 0)) // the same links for both
		for range o.Triggers {
			link := l.anyLink(l.state)
			at, _ := l.state.Graph.FindLink(link) // it is the graph's own
			hit[i] += float64(len(state.ServicesOf(l.state.OnLink(at)))) / float64(o.Triggers)
			seconds, err := fastest(func() error { return do(state.Begin(l.state.Reader), true, &events.FailLink{LinkRef: link}) })
			if err != nil {
				return nil, err
			}
			cut[i] += 1000 * seconds / float64(o.Triggers)
		}
	}
	const reads = 1000
	var read, admit [2]float64
	for i, l := range []*lattice{plain, tenth} {
		seconds, err := fastest(func() error {
			for range reads {
				l.state.Freeze()
			}
			return nil
		})
		read[i] = 1e6 * seconds / reads
		if err == nil {
			admit[i], err = l.admitAmongNeighbours(o.Triggers)
		}
		if err != nil {
			return nil, err
		}
	}
	among, few := fmt.Sprintf(" among %d", services), fmt.Sprintf("among %d", tenth.state.ServiceCount())
	return []Figure{
		figure("a cut and its restoration"+among+" multicast services", cut[1], "ms").beside("among plain ones", cut[0]).atMost(3),
		figure("the same, for each service that it hits", 1000*cut[1]/hit[1], "µs").beside("among plain ones", 1000*cut[0]/hit[0]),
		figure("the writer's share of a read"+among+" services", read[0], "µs").beside(few, read[1]),
		figure("a request under gsnr_load=lit"+among+" services", admit[0], "µs").beside(few, admit[1]),
	}, nil
}

// fastest returns the least of three times, which is the one least disturbed.
func fastest(work func() error) (best float64, err error) {
	best = math.Inf(1)
	for n := 0; err == nil && n < 3; n++ {
		var seconds float64
		seconds, err = timed(work)
		best = min(best, seconds)
	}
	return best, err
}

// fill loads multicast services to two destinations, or plain ones to the first of those.
func (l *lattice) fill(ctx context.Context, services int, multicast bool) error {
	l.random, l.state = rand.New(rand.NewPCG(1, 0)), state.New()
	network := l.network()
	network.Grid.Slices = 1024
	err := do(l.state, true, &events.ImportTopology{Network: network})
	for err == nil && l.state.ServiceCount() < services {
		add := l.nearRequest(2)
		if !multicast {
			add.To, add.Destinations = add.Destinations[0], nil
		}
		if err = ctx.Err(); err == nil {
			err = do(l.state, true, add)
		}
	}
	return err
}

// admitAmongNeighbours returns the mean microseconds of a decision that checks the lightpaths beside the new one.
func (l *lattice) admitAmongNeighbours(requests int) (microseconds float64, err error) {
	s := state.Begin(l.state.Reader)
	err = do(s, false, &events.SetPolicy{Policy: events.Settings{"reach": "gsnr", "gsnr_load": "lit"}})
	for n := 0; err == nil && n < requests; n++ {
		add := l.nearRequest(1)
		add.To, add.Destinations = add.Destinations[0], nil
		var seconds float64
		seconds, err = fastest(func() error {
			_, err := kernel.Decide(s.Reader, historyStart, add)
			return err
		})
		microseconds += 1e6 * seconds / float64(requests)
	}
	return microseconds, err
}
