package bench

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"time"

	"flextwin/events"
	"flextwin/internal/adapters/formats/networkfile"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
)

const year = 365 * 24 * time.Hour

// calendar holds bookings on NSFNET: so many over a horizon, whose times are whole ticks.
type calendar struct {
	bookings      int
	horizon, tick time.Duration

	runner  kernel.Runner
	random  *rand.Rand
	asked   int
	heapMB  float64
	samples []float64
}

// Reservations times one more booking, decided and applied, in calendars of different sizes. They take
// turns, so that all meet the same machine and the same collector.
func Reservations(ctx context.Context, bookings int, progress func(string)) ([]Figure, error) {
	const turns, probes = 10, 500
	small := &calendar{bookings: bookings / 10, horizon: year, tick: time.Minute}
	dense := &calendar{bookings: bookings, horizon: year, tick: time.Minute}
	long := &calendar{bookings: bookings, horizon: 10 * year, tick: time.Minute}
	fine := &calendar{bookings: bookings / 10, horizon: year, tick: time.Microsecond}
	all := []*calendar{small, dense, long, fine}
	for _, c := range all {
		progress(fmt.Sprintf("booking %d over %.0f days", c.bookings, c.horizon.Hours()/24))
		if err := c.fill(ctx); err != nil {
			return nil, err
		}
	}
	for turn := range turns * len(all) {
		if err := all[turn%len(all)].probe(ctx, probes); err != nil {
			return nil, err
		}
	}
	if slices.ContainsFunc(all, func(c *calendar) bool { return len(c.samples) == 0 }) {
		return nil, events.Invalidf("%d bookings leave no room for another; take fewer", bookings)
	}
	base := fmt.Sprintf("%d over a year", small.bookings)
	return []Figure{
		figure("a booking among "+base, small.median(), "µs"),
		figure(fmt.Sprintf("among %d over a year: ten times the overlap", bookings), dense.median(), "µs").beside(base, small.median()).atMost(10),
		figure(fmt.Sprintf("among %d over ten years: the same overlap", bookings), long.median(), "µs").beside(base, small.median()).atMost(2),
		figure("with times to the microsecond", fine.median(), "µs").beside("to the minute", small.median()).atMost(1.5),
		figure(fmt.Sprintf("live heap of %d", bookings), dense.heapMB, "MB").beside(base, small.heapMB),
	}, nil
}

var calendarStart = time.Unix(0, 0).UTC()

func (c *calendar) median() float64 { return quantile(c.samples, 0.5) }

func (c *calendar) fill(ctx context.Context) (err error) {
	file, _ := networkfile.Builtin("nsfnet")
	before := liveHeapMB()
	c.random = rand.New(rand.NewPCG(1, 1))
	c.runner.State, err = state.Restore(&state.Snapshot{Network: file.Network})
	for err == nil && c.asked < c.bookings {
		err = c.do(ctx, c.request())
	}
	c.heapMB = liveHeapMB() - before
	return err
}

// probe cancels each booking again, so the calendar keeps its size.
func (c *calendar) probe(ctx context.Context, count int) error {
	for range count {
		add := c.request()
		seconds, err := timed(func() error { return c.do(ctx, add) })
		if err == nil && c.runner.State.Has(add.ID) {
			c.samples = append(c.samples, seconds*1e6)
			err = c.do(ctx, &events.RemoveService{ID: add.ID})
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (c *calendar) do(ctx context.Context, command events.Command) error {
	_, err := c.runner.Do(calendarStart, "", command)
	return cmp.Or(err, ctx.Err())
}

// request draws 1 to 8 slices, whose duration and slack are exponential with a mean of six hours.
func (c *calendar) request() *events.AddService {
	span := func() time.Duration {
		return c.tick + time.Duration(c.random.ExpFloat64()*float64(6*time.Hour)).Truncate(c.tick)
	}
	nodes := c.runner.State.Graph.Nodes
	from, duration := c.random.IntN(len(nodes)), span()
	r := events.Request{
		ID: strconv.Itoa(c.asked), From: nodes[from].Name, To: nodes[(from+1+c.random.IntN(len(nodes)-1))%len(nodes)].Name, Slices: 1 + c.random.IntN(8),
		Start: calendarStart.Add(c.tick + time.Duration(c.random.Int64N(int64(c.horizon))).Truncate(c.tick)), Duration: events.Duration(duration),
	}
	r.Deadline = r.Start.Add(duration + span())
	c.asked++
	return &events.AddService{Request: r}
}
