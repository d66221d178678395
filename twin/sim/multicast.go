package sim

import (
	"math/rand/v2"

	"flextwin/events"
	"flextwin/twin/topology"
)

// MulticastTraffic is a share of the requests.
type MulticastTraffic struct{}

func (*MulticastTraffic) validate(*Scenario) error {
	return invalid("traffic.multicast", "is not supported")
}

func (*MulticastTraffic) dress(*events.Row, *topology.Graph, *rand.Rand) bool { return false }
