package sim

import (
	"math/rand/v2"

	"flextwin/events"
	"flextwin/internal/twin/topology"
)

// trafficKind turns some of the drawn requests into those of another kind.
type trafficKind interface {
	validate(*Scenario) error
	// dress may change a row's request, and reports whether it did.
	dress(row *events.Row, g *topology.Graph, random *rand.Rand) bool
}

func (t *Traffic) kinds() (all []trafficKind) {
	if t.Bookings != nil {
		all = append(all, t.Bookings)
	}
	if t.Multicast != nil {
		all = append(all, t.Multicast)
	}
	if t.Chains != nil {
		all = append(all, t.Chains)
	}
	if t.VNets != nil {
		all = append(all, t.VNets)
	}
	return all
}
