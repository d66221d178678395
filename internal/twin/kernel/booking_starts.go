package kernel

import (
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/planners/margin"
	"flextwin/internal/twin/planners/restore"
	"flextwin/internal/twin/pool"
	"flextwin/internal/twin/state"
)

// LeadFor returns the lead time of a booking on devices that take so long to light one, and so long to
// boot a transponder, which counts where they sleep.
func LeadFor(s *state.Reader, light, boot time.Duration) events.Duration {
	if s.Policy.Power.Reserve != pool.AllOn && s.CountsTransponders() {
		light += boot
	}
	return events.Duration(light)
}

// GiveLeads gives the bookings among some steps that state no lead time the runner's. They were placed
// where devices take no time, so one that follows another too closely stays without.
func (r *Runner) GiveLeads(at time.Time, steps []events.Step) {
	lacks := func(step events.Step) bool { return step.Booking != nil && step.Request.Lead == 0 }
	if r.Lead+r.Boot == 0 || !slices.ContainsFunc(steps, lacks) {
		return
	}
	d, err := tryPlan(r.State.Reader, at, 0, &events.PlanStarted{}, steps)
	if err != nil {
		return // whoever carries them out is told why
	}
	t, lead := d.trial.Timeline(), LeadFor(d.trial.Reader, r.Lead, r.Boot)
	for _, step := range steps {
		if lacks(step) && t.Lengthen(step.Request.ID, lead, at.UnixMicro()) {
			step.Request.Lead = lead
		}
	}
}

func nextStart(s *state.Reader) (time.Time, bool) {
	if b := s.NextToStart(); b != nil {
		return state.Instant(b.HeldFrom()), true
	}
	return time.Time{}, false
}

func startBooking(s *state.Reader, _, now time.Time) []events.Payload {
	b := s.NextToStart()
	started := &events.ServiceStarted{ID: b.Request.ID, Booking: s.DescribeBooking(b), Missed: now.UnixMicro() >= b.End}
	started.Late = events.Duration(now.Sub(state.Instant(b.HeldFrom())))
	started.Overdue = events.Duration(max(0, now.Sub(started.Booking.Start)))
	if err := s.WhyNotStart(b); err != nil {
		started.Unlit = err.Error()
	} else {
		_, started.Dark = s.DeadLink(b.Route)
	}
	return []events.Payload{started}
}

// afterStart calls for help for a booking that has started down, or out of reach.
func afterStart(s *state.Reader, applied []events.Event) []events.Payload {
	started, ok := applied[0].Data.(*events.ServiceStarted)
	if !ok {
		return nil
	}
	switch svc := s.Service(started.ID); {
	case !svc.IsUp() && s.Policy.Restoration == state.On:
		return []events.Payload{&events.PlannerTriggered{Planner: restore.Name, On: events.OnStart}}
	case svc.IsUp() && !s.InReach(&svc.Demand, svc.Lightpaths[0].Placement):
		return []events.Payload{&events.PlannerTriggered{Planner: margin.Name, On: events.OnMargin, Services: []string{svc.ID}}}
	}
	return nil
}
