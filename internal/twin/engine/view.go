package engine

import (
	"context"

	"flextwin/events"
	"flextwin/internal/events/effects"
	"flextwin/internal/twin/state"
	"flextwin/twin"
)

// View returns a branch as users see it. In the present of main, what has light by the twin's
// account is pending until the devices have confirmed it.
func (e *Engine) View(ctx context.Context, branch string, at events.Point) (*twin.View, error) {
	v, _, err := e.ViewWithState(ctx, branch, at)
	return v, err
}

// ViewWithState is View and State as of the same event.
func (e *Engine) ViewWithState(ctx context.Context, branch string, at events.Point) (*twin.View, *state.Reader, error) {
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
