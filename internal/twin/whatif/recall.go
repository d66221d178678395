package whatif

import (
	"flextwin/events"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/uptime"
)

// Recall has the actual world's audit go on from what the devices were doing where the replay begins.
// Only if they were at work, or a service was dark, does it call scan for all the events before that.
// It must come before Feed.
func (r *Replay) Recall(scan func(visit func(events.Event) error) error) error {
	devices := r.actual.Devices
	isDark := func(svc *state.Service) bool { return !svc.IsUp() || svc.HasDark() }
	if devices.Confirmed == 0 || devices.Confirmed >= devices.Work && r.actual.ServicesWhere(isDark) == nil {
		return nil
	}
	s := state.New()
	past := uptime.NewTracker(s.Reader, uptime.Open{})
	totals := uptime.NewTotals(past, r.actual.Time)
	err := scan(func(e events.Event) error {
		err := s.Replay(e)
		if err == nil {
			totals.Add(past.Add(e))
		}
		return err
	})
	r.then.audit = downtime{uptime.NewTracker(r.actual.Reader, past.Open()), totals}
	return err
}
