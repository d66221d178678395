package whatif

import (
	"math"
	"time"

	"flextwin/events"
	"flextwin/internal/events/effects"
	"flextwin/internal/events/naming"
	"flextwin/internal/twin/energy"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
)

// meter measures a world, from each event after it has been applied to the state.
type meter struct {
	state *state.State
	world events.World
	power *energy.Meter
	loss  lossMeter

	at       time.Time
	capacity int
	// The integrals over time, in seconds, of the slices held and of all slices.
	heldSeconds, capacitySeconds float64

	downSince   map[string]time.Time
	secondsDown map[string]float64
	// On main a planner answers a moment after its trigger, and in a what-if at once. So that this
	// does not pass for a gain, an outage that such a plan ends is counted up to the trigger.
	triggers map[int64]time.Time
	plan     int64
	planDue  time.Time
	due      time.Time // when the event being added was due
}

func newMeter(s *state.State) *meter {
	m := &meter{state: s, at: s.Time, downSince: map[string]time.Time{}, secondsDown: map[string]float64{}, triggers: map[int64]time.Time{}}
	m.power = energy.NewMeter(s, s.Time)
	m.loss.see(s)
	m.countSpectrum()
	for svc := range s.All() {
		m.look(svc.ID)
	}
	return m
}

func (m *meter) countSpectrum() {
	m.capacity, m.world.SlicesHeld = m.state.Graph.Capacity(), m.state.SlicesHeld()
}

func (m *meter) add(e events.Event) {
	m.power.Add(e)
	m.loss.see(m.state)
	if m.advance(e.Time); m.plan != 0 && e.Cause == m.plan {
		m.due = m.planDue
	}
	out, lit := effects.Relit(e.Data)
	switch data := e.Data.(type) {
	case *events.PlanStarted:
		if at, triggered := m.triggers[e.Cause]; triggered && e.Actor == kernel.PlannerActor(data.Planner) {
			m.plan, m.planDue = e.Seq, at
		}
	case *events.TopologyImported:
		m.countSpectrum()
	case *events.ServiceAdded, *events.ServiceBooked:
		m.world.Accepted++
	case *events.ServiceStarted:
		m.look(data.ID) // it may have no lightpath
	case *events.ServiceRemoved:
		m.look(data.ID)
	case *events.ServiceRefused:
		m.world.Refused++
		m.world.RefusedGbps += data.TotalGbps()
		m.world.RefusedSlices += data.Slices
	case *events.LinkFailed:
		m.triggers[e.Seq] = e.Time
		m.look(data.Services...)
	case *events.LinkRepaired:
		m.triggers[e.Seq] = e.Time
		m.look(data.Services...)
	case *events.ServiceRearranged:
		m.world.LightpathsMoved += len(lit)
		m.look(data.Service)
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
	m.at, m.due = to, to
}

func (m *meter) change(sign int, lightpaths []events.Lightpath) {
	for _, lp := range lightpaths {
		fibres := 2 * len(lp.LinkIDs)
		if lp.Direction == events.OneWay {
			fibres /= 2
		}
		m.world.SlicesHeld += sign * fibres * lp.Slices
		m.look(naming.ServiceOf(lp.ID))
	}
}

// look starts or ends the outages of services, by how they stand now.
func (m *meter) look(services ...string) {
	for _, id := range services {
		svc := m.state.Service(id)
		_, wasDown := m.downSince[id]
		if isDown := svc != nil && !svc.IsUp(); isDown && !wasDown {
			m.downSince[id] = m.at
		} else if wasDown && !isDown {
			m.endOutage(id)
		}
	}
}

func (m *meter) endOutage(id string) {
	if seconds := m.due.Sub(m.downSince[id]).Seconds(); seconds > 0 {
		m.secondsDown[id] += seconds
		m.world.SecondsDown += seconds
	}
	delete(m.downSince, id)
}

func (m *meter) finish(end time.Time) events.World {
	m.advance(end)
	for _, svc := range m.state.ServicesWhere(func(svc *state.Service) bool { return !svc.IsUp() }) {
		m.world.ServicesDown++
		m.endOutage(svc.ID)
	}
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
