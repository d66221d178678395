package engine

import (
	"context"

	"flextwin/events"
	"flextwin/internal/events/effects"
	"flextwin/internal/twin/state"
	"flextwin/twin"
)

// MainHead returns main as of its last commit, and how far the devices have followed it.
func (e *Engine) MainHead(ctx context.Context) (b Branch, devices state.Devices, err error) {
	err = e.withMain(ctx, func(l *loaded) {
		b, devices = *l.branch, l.state.Devices
		b.Seq = l.state.Seq
	})
	return b, devices, err
}

func (e *Engine) withMain(ctx context.Context, fn func(*loaded)) error {
	w, err := e.writer(events.Main)
	if err != nil {
		return err
	}
	return w.with(ctx, func(l *loaded) error { fn(l); return nil })
}

// SetDevicesAway says whether the devices are out of reach. While they are, a reply that would
// wait for them goes out marked as unsettled.
func (e *Engine) SetDevicesAway(away bool) { e.devicesAway.Store(away) }

// AwaitSettled returns once planners and devices are through with all that main holds now.
func (e *Engine) AwaitSettled(ctx context.Context) error {
	b, _, err := e.MainHead(ctx)
	held := &waiter{job: &job{}}
	held.result.Seq = b.Seq
	for settled := false; err == nil; err = ctx.Err() {
		changed := e.Changed()
		if err := e.withMain(ctx, func(l *loaded) { settled = held.isSettled(l, e.Driven) }); settled || err != nil {
			return err
		}
		sleep(ctx, tick, changed)
	}
	return err
}

// View returns a branch as users see it. In the present of main, what has light by the twin's
// account is pending until the devices have confirmed it.
func (e *Engine) View(ctx context.Context, branch string, at events.Point) (*twin.View, error) {
	v, _, err := e.ViewWithState(ctx, branch, at)
	return v, err
}

// ViewWithState is View and State as of the same event.
func (e *Engine) ViewWithState(ctx context.Context, branch string, at events.Point) (*twin.View, *state.State, error) {
	l, err := e.stateAt(ctx, branch, at)
	if err != nil {
		return nil, nil, err
	}
	v, devices := l.state.View(branch), l.state.Devices
	if at != "" || !e.isDriven(l.branch) || devices.Confirmed >= devices.Work {
		return v, l.state, nil
	}
	lastWork, done := map[string]int64{}, map[int64]bool{} // the former by lightpath
	err = ScanEvents(ctx, e.Log, l.branch, devices.Confirmed, l.state.Seq, func(event events.Event) error {
		if confirmed, ok := event.Data.(*events.HardwareConfirmed); ok {
			for _, seq := range confirmed.Also {
				done[seq] = true
			}
		}
		_, lit := effects.Relit(event.Data)
		for _, lp := range lit {
			lastWork[lp.ID] = event.Seq
		}
		return nil
	})
	waiting := map[string]bool{}
	for i, lp := range v.Lightpaths {
		if seq, asked := lastWork[lp.ID]; asked && !done[seq] && lp.Status != events.Down {
			v.Lightpaths[i].Status, waiting[lp.Service] = events.Pending, true
		}
	}
	for i, svc := range v.Services {
		if waiting[svc.ID] {
			v.Services[i].Status = events.Pending
		}
	}
	return v, l.state, err
}
