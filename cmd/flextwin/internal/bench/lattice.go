package bench

import (
	"context"
	"math/rand/v2"
	"strconv"

	"flextwin/events"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
)

// lattice is a network of the planners' benchmark: rows of nodes, each linked to the four next
// to it, on the default grid and modes.
type lattice struct {
	columns, rows, lightpaths int

	random *rand.Rand
	state  *state.Tx
}

// horizon is how many columns and rows apart a service's ends can be. Without one, ten times the
// nodes could not carry ten times the lightpaths.
const horizon = 6

func (l *lattice) network() (n events.Network) {
	link := func(from, to int) {
		n.Links = append(n.Links, events.Link{A: strconv.Itoa(from), B: strconv.Itoa(to), KM: float64(50 + l.random.IntN(100))})
	}
	for node := range l.columns * l.rows {
		if node%l.columns > 0 {
			link(node-1, node)
		}
		if node >= l.columns {
			link(node-l.columns, node)
		}
	}
	return n
}

// request draws one for 100, 200 or 400 Gb/s in both directions.
func (l *lattice) request() *events.AddService {
	near := func(at, size int) int {
		low := max(0, at-horizon)
		return low + l.random.IntN(min(size, at+horizon+1)-low)
	}
	from := l.random.IntN(l.columns * l.rows)
	to := from
	for to == from {
		to = near(from/l.columns, l.rows)*l.columns + near(from%l.columns, l.columns)
	}
	return &events.AddService{Request: events.Request{From: strconv.Itoa(from), To: strconv.Itoa(to), Gbps: float64(int(100) << l.random.IntN(3))}}
}

// do carries out commands, with the plans that they set off or without.
func do(s *state.Tx, withPlans bool, commands ...events.Command) error {
	r := kernel.Runner{State: s, LeaveTriggers: !withPlans}
	for _, c := range commands {
		if _, err := r.Do(historyStart, "bench", c); err != nil {
			return err
		}
	}
	return nil
}

// load fills the network, and then replaces a fifth of the services ten times over, since a
// spectrum that has only ever been filled has few gaps.
func (l *lattice) load(ctx context.Context) error {
	l.random, l.state = rand.New(rand.NewPCG(1, 0)), state.New()
	err := do(l.state, true, &events.ImportTopology{Network: l.network()})
	for round := 0; err == nil && round <= 10; round++ {
		for _, id := range state.IDs(l.state.Services()) {
			if err == nil && l.random.IntN(5) == 0 {
				err = do(l.state, true, &events.RemoveService{ID: id})
			}
		}
		for err == nil && l.state.ServiceCount() < l.lightpaths {
			if err = ctx.Err(); err == nil {
				err = do(l.state, true, l.request())
			}
		}
	}
	return err
}
