package sim

import (
	"math/rand/v2"

	"flextwin/events"
	"flextwin/twin/topology"
)

// ChainTraffic is a share of the requests.
type ChainTraffic struct{}

func (*ChainTraffic) validate(*Scenario) error { return invalid("traffic.chains", "is not supported") }

func (*ChainTraffic) dress(*events.Row, *topology.Graph, *rand.Rand) bool { return false }
