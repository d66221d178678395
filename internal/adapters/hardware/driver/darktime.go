package driver

import (
	"math"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/adapters/hardware"
)

// darkTime adds up how long a plan leaves each service without light, on the devices' clock.
//
// An outage that began before the plan, as with a cut, counts from its beginning. Where the service
// is cut again before it has light, the outage is the next plan's from then on, so none counts twice.
type darkTime struct {
	since     map[string]time.Time
	total     map[string]time.Duration
	laterCuts []cut
}

// cut is the moment at which some services went down.
type cut struct {
	at       time.Time
	services []string
}

// note takes in the result of a command. cutAt is the cut that the command answers, or zero.
func (d *darkTime) note(service string, r *hardware.Result, cutAt time.Time) {
	if d.total == nil {
		d.total, d.since = map[string]time.Duration{}, map[string]time.Time{}
	}
	since, outage := d.since[service], time.Duration(0)
	switch {
	case !since.IsZero():
	case !r.LostAt.IsZero():
		since = later(r.LostAt, cutAt)
	case !r.LitAt.IsZero():
		since = cutAt // the devices need not remember a service of which they held nothing
	}
	if !since.IsZero() && !r.LitAt.IsZero() {
		since, outage = time.Time{}, max(0, r.LitAt.Sub(since))
	}
	d.since[service] = since
	d.total[service] += outage
}

func later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}

// darkMS returns the outages in the twin's time. One that has not ended counts up to the next cut, or to now.
func (t *task) darkMS(speed float64) map[string]float64 {
	for _, st := range t.steps {
		if removed, ok := st.event.Data.(*events.ServiceRemoved); ok {
			delete(t.total, removed.ID)
		}
	}
	ms := make(map[string]float64, len(t.total))
	for service, dark := range t.total {
		if since, until := t.since[service], time.Now(); !since.IsZero() {
			if i := slices.IndexFunc(t.laterCuts, func(c cut) bool { return slices.Contains(c.services, service) }); i >= 0 {
				until = t.laterCuts[i].at
			}
			dark += max(0, until.Sub(since))
		}
		ms[service] = math.Round(dark.Seconds()*speed*1e6) / 1000
	}
	return ms
}
