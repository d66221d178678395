package engine

import (
	"context"
	"fmt"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
)

// State returns a branch's state at a point, for the caller to keep.
func (e *Engine) State(ctx context.Context, branch string, at events.Point) (*state.Reader, error) {
	l, err := e.stateAt(ctx, branch, at)
	if err != nil {
		return nil, err
	}
	return l.state, nil
}

// frozen is a loaded that never changes.
type frozen struct {
	branch *Branch
	state  *state.Reader
	head   events.Hash
}

func (e *Engine) stateAt(ctx context.Context, branch string, at events.Point) (*frozen, error) {
	if at == "" {
		w, err := e.writer(branch)
		if err != nil {
			return nil, err
		}
		return w.freeze(ctx)
	}
	b, err := e.Log.Branch(ctx, branch)
	if err != nil {
		return nil, err
	}
	seq, moment, err := e.Resolve(ctx, b, at)
	if err != nil {
		return nil, err
	}
	l, err := e.load(ctx, b, seq)
	if err != nil {
		return nil, err
	}
	if seq == 0 {
		l.state.SetTime(moment)
	}
	return &frozen{b, l.state.Reader, l.head}, nil
}

func (e *Engine) writer(branch string) (*writer, error) {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.writerLocked(branch)
}

// freeze holds the writer up for a moment only, since it copies nothing.
func (w *writer) freeze(ctx context.Context) (c *frozen, err error) {
	err = w.withLatest(ctx, func(l *loaded) error {
		b := *l.branch
		b.Seq = l.state.Seq
		c = &frozen{&b, l.state.Freeze(), l.head}
		return nil
	})
	return c, err
}

// Resolve returns the last event up to a point, and the branch's time at that point.
func (e *Engine) Resolve(ctx context.Context, b *Branch, at events.Point) (seq int64, moment time.Time, err error) {
	if at != "" {
		if seq, moment, err = at.Parse(); err != nil {
			return 0, moment, err
		}
		if seq > b.Seq {
			return 0, moment, events.Invalidf("branch %s ends at event %d, before %d", b.Name, b.Seq, seq)
		}
		if moment.IsZero() {
			moment, err = e.timeOf(ctx, b, seq)
			return seq, moment, err
		}
	}
	last, err := e.timeOf(ctx, b, b.Seq)
	if now := e.now(b, kernel.Later(last, b.Start)); err != nil || at == "" || moment.After(now) {
		return b.Seq, now, err
	}
	seq, err = e.lastEventBy(ctx, b, moment)
	return seq, moment, err
}

// Span returns the events between two points as (after, through]. A span of time includes its
// start and not its end; one of sequence numbers includes both. An empty point leaves that side open.
func (e *Engine) Span(ctx context.Context, b *Branch, since, until events.Point) (after, through int64, err error) {
	bound := func(p events.Point, open, shift int64) (int64, error) {
		if p == "" {
			return open, nil
		}
		seq, moment, err := p.Parse()
		if err != nil || moment.IsZero() {
			return max(0, min(seq+shift, b.Seq)), err
		}
		return e.lastEventBy(ctx, b, moment.Add(-time.Microsecond))
	}
	if after, err = bound(since, 0, -1); err == nil {
		through, err = bound(until, b.Seq, 0)
	}
	if err == nil && after > through {
		err = events.Invalidf("the span starts at %s, after its end at %s", since, until)
	}
	return after, through, err
}

// lastEventBy returns the last event at or before a time, or 0. Time never goes back along a
// branch, so a binary search on the key does without an index that every append would pay for.
func (e *Engine) lastEventBy(ctx context.Context, b *Branch, moment time.Time) (int64, error) {
	low, high := int64(0), b.Seq
	for low < high {
		middle := (low + high + 1) / 2
		t, err := e.timeOf(ctx, b, middle)
		if err != nil {
			return 0, err
		}
		if t.After(moment) {
			high = middle - 1
		} else {
			low = middle
		}
	}
	return low, nil
}

// timeOf returns an event's time; for 0, the time at which the history begins.
func (e *Engine) timeOf(ctx context.Context, b *Branch, seq int64) (time.Time, error) {
	if seq == 0 && b.ForkSeq == 0 {
		return b.Start, nil
	}
	r, err := e.record(ctx, b, max(seq, 1))
	return r.Time, err
}

func (e *Engine) record(ctx context.Context, b *Branch, seq int64) (events.Record, error) {
	records, err := e.Log.Read(ctx, b, seq-1, seq)
	if err != nil {
		return events.Record{}, err
	}
	if len(records) == 0 {
		return events.Record{}, fmt.Errorf("event %d of branch %s is missing from the log", seq, b.Name)
	}
	return records[0], nil
}
