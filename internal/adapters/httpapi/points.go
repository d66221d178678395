package httpapi

import (
	"context"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"flextwin/events"
	"flextwin/internal/projections"
	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/jobs"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
)

// AtPoint is the input of every route that looks at one moment of a branch.
type AtPoint struct {
	OnBranch
	At string `query:"at" doc:"A sequence number or an RFC 3339 time; the present if absent."`
}

func (in *AtPoint) point() *AtPoint { return in }

func present(branch string) *AtPoint { return &AtPoint{OnBranch: OnBranch{branch}} }

func (a *api) stateAt(ctx context.Context, in *AtPoint) (*state.Reader, error) {
	return a.Engine.State(ctx, in.Branch, events.Point(in.At))
}

// stateRoute registers a route that needs nothing but the state at its point.
func stateRoute[In, Out any, P interface {
	*In
	point() *AtPoint
}](a *api, op huma.Operation, answer func(*state.Reader, *In) (Out, error)) {
	route(a, op, func(ctx context.Context, in *In) (out Out, err error) {
		s, err := a.stateAt(ctx, P(in).point())
		if err != nil {
			return out, err
		}
		return answer(s, in)
	})
}

// moment returns a state with its time, which on a running clock is later than its last event.
func (a *api) moment(ctx context.Context, in *AtPoint) (*state.Reader, time.Time, error) {
	s, err := a.stateAt(ctx, in)
	if err != nil {
		return nil, time.Time{}, err
	}
	if in.At != "" {
		_, at, _ := events.Point(in.At).Parse() // the engine has read it
		return s, kernel.Later(at, s.Time), nil
	}
	b, err := a.Store.Branch(ctx, in.Branch)
	if err != nil {
		return nil, time.Time{}, err
	}
	_, now, err := a.Engine.Resolve(ctx, b, "")
	return s, kernel.Later(now, s.Time), err
}

// Period is the input of every route that looks at a stretch of a branch.
type Period struct {
	OnBranch
	Since string `query:"since" doc:"The first sequence number or time."`
	Until string `query:"until" doc:"The last sequence number, or the time before which to stop."`
}

// span returns the branch, and the period's events as (after, through].
func (a *api) span(ctx context.Context, in *Period) (b *engine.Branch, after, through int64, err error) {
	if b, err = a.Store.Branch(ctx, in.Branch); err == nil {
		after, through, err = a.Engine.Span(ctx, b, events.Point(in.Since), events.Point(in.Until))
	}
	return b, after, through, err
}

// stretch is a period of a branch's past, with the state before it.
type stretch struct {
	state        *state.Reader
	since, until time.Time
	// replay takes the state through the period.
	replay func(projections.Fold) error
}

func (a *api) stretch(ctx context.Context, in *Period) (*stretch, error) {
	b, after, through, err := a.span(ctx, in)
	if err != nil {
		return nil, err
	}
	since, until, now, err := a.Engine.Period(ctx, b, events.Point(in.Since), events.Point(in.Until))
	if err != nil {
		return nil, err
	}
	if seq, _, _ := events.Point(in.Until).Parse(); seq > 0 {
		until = until.Add(-time.Microsecond) // which Period adds, to take that event in
	}
	if now.Before(until) {
		until = now
	}
	s, err := a.Engine.State(ctx, in.Branch, events.AtSeq(after))
	if err != nil {
		return nil, err
	}
	tx := state.Begin(s)
	return &stretch{tx.Reader, since, kernel.Later(since, until), func(fold projections.Fold) error {
		read := jobs.Step(ctx, "reading the period", through-after)
		return engine.ScanEvents(ctx, a.Store, b, after, through, func(e events.Event) error {
			read.Add(1)
			fold.Before(e)
			err := tx.Replay(e)
			if err == nil {
				fold.After(e)
			}
			return err
		})
	}}, nil
}
