package whatif

import (
	"math"
	"time"

	"flextwin/events"
	"flextwin/internal/events/effects"
	"flextwin/internal/twin/energy"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/uptime"
)

// meter measures a world, from each event after it has been applied to the state.
type meter struct {
	state *state.Reader
	world events.World
	power *energy.Meter
	loss  lossMeter

	at       time.Time
	capacity int
	// The integrals over time, in seconds, of the slices held and of all slices.
	heldSeconds, capacitySeconds float64

	// audit counts downtime as the audit does. On main that includes the time that planners and devices
	// take, and so that their absence is not mistaken for a gain, prompt counts as if they took none.
	audit, prompt downtime
	// secondsDown is prompt's, by service, once the meter has finished.
	secondsDown map[string]float64
	// A plan that answers a cut or a repair is due at that trigger's time.
	triggers map[int64]time.Time
	plan     int64
	planner  string
	planDue  time.Time
}

type downtime struct {
	tracker *uptime.Tracker
	totals  *uptime.Totals
}

func newDowntime(s *state.Reader) downtime {
	tracker := uptime.NewTracker(s, uptime.Open{})
	return downtime{tracker, uptime.NewTotals(tracker, s.Time)}
}

func (d downtime) add(e events.Event) { d.totals.Add(d.tracker.Add(e)) }

// newMeter begins at a state of a history that has some late starts.
func newMeter(s *state.Reader, late []energy.LateStart) *meter {
	m := &meter{state: s, at: s.Time, audit: newDowntime(s), prompt: newDowntime(s), triggers: map[int64]time.Time{}}
	m.power = energy.NewMeter(s, s.Time)
	m.loss.see(s)
	m.countSpectrum()
	for _, start := range late {
		if start.Event.Seq <= s.Seq && start.Until.After(s.Time) {
			m.power.Deduct(start)
			m.countDowntime(start.Event)
		}
	}
	return m
}

func (m *meter) countSpectrum() {
	m.capacity, m.world.SlicesHeld = m.state.Graph.Capacity(), m.state.SlicesHeld()
}

func (m *meter) add(e events.Event) {
	m.power.Add(e)
	m.loss.see(m.state)
	m.advance(e.Time)
	m.countDowntime(e)
	out, lit := effects.Relit(e.Data)
	switch data := e.Data.(type) {
	case *events.TopologyImported:
		m.countSpectrum()
	case *events.ServiceAdded, *events.ServiceBooked:
		m.world.Accepted++
	case *events.ServiceRefused:
		m.world.Refused++
		m.world.RefusedGbps += data.TotalGbps()
		m.world.RefusedSlices += data.Slices
	case *events.ServiceRearranged:
		m.world.LightpathsMoved += len(lit)
	case *events.LightpathMoved, *events.LightpathLit:
		m.world.LightpathsMoved++
	}
	m.change(-1, out)
	m.change(+1, lit)
}

func (m *meter) advance(to time.Time) {
	if m.capacity > 0 {
		seconds := to.Sub(m.at).Seconds()
		m.heldSeconds += seconds * float64(m.world.SlicesHeld)
		m.capacitySeconds += seconds * float64(m.capacity)
	}
	m.at = to
}

func (m *meter) change(sign int, lightpaths []events.Lightpath) {
	for _, lp := range lightpaths {
		fibres := 2 * len(lp.LinkIDs)
		if lp.Direction == events.OneWay {
			fibres /= 2
		}
		m.world.SlicesHeld += sign * fibres * lp.Slices
	}
}

func (m *meter) countDowntime(e events.Event) {
	m.audit.add(e)
	switch data := e.Data.(type) {
	case *events.LinkFailed, *events.LinkRepaired:
		m.triggers[e.Seq] = e.Time
	case *events.PlanStarted:
		if at, triggered := m.triggers[e.Cause]; triggered && e.Actor == kernel.PlannerActor(data.Planner) {
			m.plan, m.planner, m.planDue = e.Seq, e.Actor, at
		}
		return // a step of a plan that the tracker does not know takes effect at once
	}
	if m.plan != 0 && e.Cause == m.plan && e.Actor == m.planner {
		e.Time = m.planDue
	}
	m.prompt.add(e)
}

func (m *meter) audited(end time.Time) (d events.Downtime) {
	_, d.SecondsDown = m.audit.totals.Seconds(events.Down, end)
	_, d.SecondsSqueezed = m.audit.totals.Seconds(events.Squeezed, end)
	return d
}

func (m *meter) finish(end time.Time) events.World {
	m.advance(end)
	m.world.ServicesDown = len(m.state.ServicesWhere(func(svc *state.Service) bool { return !svc.IsUp() }))
	m.secondsDown, m.world.SecondsDown = m.prompt.totals.Seconds(events.Down, end)
	m.loss.advance(end)
	m.world.IPLostGb = math.Round(m.loss.gb*1e6) / 1e6
	w := m.world
	w.Services, w.Hash = m.state.ServiceCount(), m.state.Hash()
	joules := m.power.Joules(end)
	w.KWh, w.AllOnKWh = energy.KWh(joules.Actual.Total()), energy.KWh(joules.AllOn.Total())
	if m.capacitySeconds > 0 {
		w.SpectrumUsed = m.heldSeconds / m.capacitySeconds
	} else if m.capacity > 0 {
		w.SpectrumUsed = float64(w.SlicesHeld) / float64(m.capacity) // no time has passed
	}
	return w
}
