package driver

import (
	"context"
	"errors"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/adapters/hardware"
	"flextwin/internal/adapters/wire"
	"flextwin/internal/wait"
)

// serve answers an operator's requests from the current session, and gives one time to begin.
func serve[In, Out any](ctx context.Context, d *driver, subject string, handle func(*session, *In) (*Out, error)) error {
	return wire.Answer(ctx, d.Bus, subject, func(in *In) (*Out, error) {
		for patience := time.Now().Add(2 * pollEvery); ; {
			if s := d.current.Load(); s != nil {
				out, err := handle(s, in)
				if err != nil && (s.ctx.Err() != nil || errors.Is(err, errStartOver) || errors.Is(err, wire.ErrNobody)) {
					err = events.Unavailablef("the driver lost the devices meanwhile")
				}
				return out, err
			}
			if d.away.Load() && time.Now().After(patience) {
				return nil, events.Refusedf(events.ReasonConflict, "no devices answer; start some with `flextwin emulate`, or see the server's log")
			}
			if !wait.Pause(ctx, pollEvery/10) {
				return nil, events.Unavailablef("the driver is stopping")
			}
		}
	})
}

func (s *session) drift(q *hardware.DriftQuery) (drift *hardware.Drift, err error) {
	err = s.inFollower(func() (err error) {
		drift, err = s.reconcile(q.Fix)
		return err
	})
	return drift, err
}

func (s *session) inspect(q *hardware.TablesQuery) (*hardware.Inspection, error) {
	q.Measure = true
	tables, err := ask[hardware.Tables](s, hardware.TablesSubject, q)
	if err != nil {
		return nil, err
	}
	status, err := s.status()
	if err != nil {
		return nil, err
	}
	alarms := slices.DeleteFunc(status.Alarms, func(a hardware.Alarm) bool {
		return !slices.ContainsFunc(tables.Nodes, func(n hardware.NodeTable) bool { return n.Name == a.Node })
	})
	return &hardware.Inspection{Tables: *tables, Alarms: append([]hardware.Alarm{}, alarms...)}, nil
}

func (s *session) inject(in *hardware.Injection) (*hardware.Injected, error) {
	if _, err := s.status(); err != nil {
		return nil, err
	}
	injected, err := ask[hardware.Injected](s, hardware.FaultSubject, in.Fault)
	if errors.Is(err, wire.ErrNobody) {
		return nil, events.Refusedf(events.ReasonConflict, "these devices are not emulated, and take no faults")
	}
	if err != nil || !in.Wait {
		return injected, err
	}
	// A look sees nothing while the twin's own changes to links are under way.
	if err := s.Engine.AwaitSettled(s.ctx); err != nil {
		return nil, err
	}
	if err := s.look(); err != nil {
		return nil, err
	}
	return injected, s.Engine.AwaitSettled(s.ctx)
}
