package sim

import (
	"math/rand/v2"

	"flextwin/events"
	"flextwin/twin/topology"
)

// BookingTraffic is a share of the requests.
type BookingTraffic struct{}

func (*BookingTraffic) validate(*Scenario) error {
	return invalid("traffic.bookings", "is not supported")
}

func (*BookingTraffic) dress(*events.Row, *topology.Graph, *rand.Rand) bool { return false }
