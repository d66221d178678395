package sim

import (
	"math/rand/v2"

	"flextwin/events"
	"flextwin/twin/topology"
)

// VNetTraffic is a share of the requests.
type VNetTraffic struct{}

func (*VNetTraffic) validate(*Scenario) error { return invalid("traffic.vnets", "is not supported") }

func (*VNetTraffic) dress(*events.Row, *topology.Graph, *rand.Rand) bool { return false }
