package whatif

import (
	"time"

	"flextwin/internal/twin/packet"
	"flextwin/internal/twin/state"
)

// lossMeter adds up the traffic that the IP layer loses. It is shown the state after each event.
type lossMeter struct {
	gb     float64
	layer  packet.Layer
	served map[string]float64
	since  time.Time
}

func (m *lossMeter) see(s *state.Reader) {
	m.advance(s.Time)
	if m.layer = s.IP(); len(m.layer.Flows) == 0 {
		return
	}
	m.served = map[string]float64{}
	for _, link := range m.layer.Links {
		for _, c := range link.Carriers {
			m.served[c.Service] = s.ServedGbps(c.Service)
		}
	}
}

// advance goes in steps, since capacity becomes ready between two events.
func (m *lossMeter) advance(to time.Time) {
	for len(m.layer.Flows) > 0 && m.since.Before(to) {
		next := to
		for _, link := range m.layer.Links {
			for _, c := range link.Carriers {
				if c.ReadyAt.After(m.since) && c.ReadyAt.Before(next) {
					next = c.ReadyAt
				}
			}
		}
		m.gb += m.layer.Now(func(id string) float64 { return m.served[id] }, m.since).TotalLost() * next.Sub(m.since).Seconds()
		m.since = next
	}
	m.since = to
}
