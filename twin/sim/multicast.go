package sim

import (
	"cmp"
	"math/rand/v2"

	"flextwin/events"
	"flextwin/internal/twin/topology"
)

// MulticastTraffic gives a share of the requests further destinations, each node as likely as the next.
type MulticastTraffic struct {
	// Share is 1 if it is nil.
	Share *float64 `json:"share,omitempty"`
	// Destinations lists how many a request may have in all. One is drawn evenly.
	Destinations []int `json:"destinations"`
}

func (m *MulticastTraffic) validate(sc *Scenario) error {
	const field = "traffic.multicast.destinations"
	if len(m.Destinations) == 0 {
		return invalid(field, "is missing; list how many a request may have, such as [2, 3, 4]")
	}
	err, others := between("traffic.multicast.share", valueOr(m.Share, 1), 0, 1), len(sc.Network.WithDefaults().Nodes)-1
	for i, count := range m.Destinations {
		err = cmp.Or(err, between(element(field, i), count, 1, others))
	}
	return err
}

func (m *MulticastTraffic) dress(row *events.Row, g *topology.Graph, random *rand.Rand) bool {
	if random.Float64() >= valueOr(m.Share, 1) {
		return false
	}
	count := m.Destinations[random.IntN(len(m.Destinations))]
	taken := map[string]bool{row.From: true, row.To: true}
	for row.To, row.Destinations = "", []string{row.To}; len(row.Destinations) < count; {
		if name := g.Nodes[random.IntN(len(g.Nodes))].Name; !taken[name] {
			row.Destinations, taken[name] = append(row.Destinations, name), true
		}
	}
	return true
}
