package bench

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"strconv"
	"time"

	"flextwin/events"
	"flextwin/internal/adapters/formats"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
)

const year = 365 * 24 * time.Hour

// calendarCase is a calendar on NSFNET: so many bookings over a horizon, whose times are whole ticks.
type calendarCase struct {
	bookings      int
	horizon, tick time.Duration
}

// Reservations times one more booking, decided and applied, in calendars of different sizes.
func Reservations(ctx context.Context, bookings int, progress func(string)) ([]Figure, error) {
	small := bookings / 10
	cases := []calendarCase{{small, year, time.Minute}, {bookings, year, time.Minute}, {bookings, 10 * year, time.Minute}, {small, year, time.Microsecond}}
	took := make([]float64, len(cases))
	for i, c := range cases {
		progress(fmt.Sprintf("booking %d over %.0f days", c.bookings, c.horizon.Hours()/24))
		var err error
		if took[i], err = c.measure(ctx); err != nil {
			return nil, err
		}
	}
	base := fmt.Sprintf("%d over a year", small)
	return []Figure{
		figure("a booking among "+base, took[0], "µs"),
		figure(fmt.Sprintf("among %d over a year: ten times the overlap", bookings), took[1], "µs").beside(base, took[0]).atMost(10),
		figure(fmt.Sprintf("among %d over ten years: the same overlap", bookings), took[2], "µs").beside(base, took[0]).atMost(2),
		figure("with times to the microsecond", took[3], "µs").beside("to the minute", took[0]).atMost(1.5),
	}, nil
}

// measure returns the median time in microseconds. Each probe is cancelled again, so the calendar keeps its size.
func (c calendarCase) measure(ctx context.Context) (float64, error) {
	const probes = 5000
	file, _ := formats.Builtin("nsfnet")
	s, err := state.Restore(&state.Snapshot{Network: file.Network})
	if err != nil {
		return 0, err
	}
	now, random, runner, nodes := time.Unix(0, 0).UTC(), rand.New(rand.NewPCG(1, 1)), &kernel.Runner{State: s}, s.Graph.Nodes
	span := func(mean time.Duration) time.Duration {
		return c.tick + time.Duration(random.ExpFloat64()*float64(mean)).Truncate(c.tick)
	}
	var samples []float64
	for n := 0; n < c.bookings+probes && err == nil; n++ {
		from, duration := random.IntN(len(nodes)), span(6*time.Hour)
		r := events.Request{
			ID: strconv.Itoa(n), From: nodes[from].Name, To: nodes[(from+1+random.IntN(len(nodes)-1))%len(nodes)].Name, Slices: 1 + random.IntN(8),
			Start: now.Add(c.tick + time.Duration(random.Int64N(int64(c.horizon))).Truncate(c.tick)), Duration: events.Duration(duration),
		}
		r.Deadline = r.Start.Add(duration + span(6*time.Hour))
		var seconds float64
		seconds, err = timed(func() error {
			_, err := runner.Do(now, "", &events.AddService{Request: r})
			return cmp.Or(err, ctx.Err())
		})
		if n >= c.bookings && s.Has(r.ID) {
			samples = append(samples, seconds*1e6)
			_, err = runner.Do(now, "", &events.RemoveService{ID: r.ID})
		}
	}
	if err != nil {
		return 0, err
	}
	if len(samples) == 0 {
		return 0, events.Invalidf("%d bookings leave no room for another; take fewer", c.bookings)
	}
	return quantile(samples, 0.5), nil
}
