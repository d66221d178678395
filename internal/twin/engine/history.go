package engine

import (
	"context"
	"time"

	"flextwin/events"
	"flextwin/internal/events/effects"
	"flextwin/internal/twin/jobs"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/topology"
)

// History gives fn the row of each event with seq in (after, through] that has one.
func (e *Engine) History(ctx context.Context, b *Branch, after, through int64, fn func(events.Row) error) error {
	l, err := e.load(ctx, b, after)
	if err != nil {
		return err
	}
	g, read := l.state.Graph, jobs.Step(ctx, "reading the history", through-after)
	return ScanEvents(ctx, e.Log, b, after, through, func(event events.Event) error {
		read.Add(1)
		if imported, ok := event.Data.(*events.TopologyImported); ok {
			g = topology.New(imported.Network)
		}
		row, ok := effects.Row(event)
		if !ok {
			return nil
		}
		// Two ends also name the link in a network whose ids differ.
		if row.Link != "" {
			if _, ambiguous := g.FindLink(events.LinkRef{A: row.From, B: row.To}); ambiguous == nil {
				row.Link = ""
			}
		}
		return fn(row)
	})
}

// Event returns one event of a branch's history.
func (e *Engine) Event(ctx context.Context, b *Branch, seq int64) (events.Event, error) {
	r, err := e.record(ctx, b, seq)
	if err != nil {
		return events.Event{}, err
	}
	return r.Event()
}

// Period is Span in time: [from, to), with the branch's present. It starts no earlier than the
// history does, and if it is left open it takes in the present instant.
func (e *Engine) Period(ctx context.Context, b *Branch, since, until events.Point) (from, to, now time.Time, err error) {
	moment := func(p events.Point, open time.Time, shift time.Duration) (time.Time, error) {
		if p == "" {
			return open.Add(shift), nil
		}
		seq, at, err := p.Parse()
		if err != nil || !at.IsZero() {
			return at, err
		}
		at, err = e.timeOf(ctx, b, min(seq, b.Seq))
		return at.Add(shift), err
	}
	first, err := e.timeOf(ctx, b, min(1, b.Seq))
	if err == nil {
		_, now, err = e.Resolve(ctx, b, "")
	}
	if err == nil {
		from, err = moment(since, first, 0)
	}
	if err == nil {
		to, err = moment(until, now, time.Microsecond)
	}
	return kernel.Later(from, first), to, now, err
}
