package engine

import (
	"context"

	"flextwin/events"
	"flextwin/internal/twin/state"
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
	held := &waiter{submission: &submission{}}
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
