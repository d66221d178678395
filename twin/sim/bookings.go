package sim

import (
	"cmp"
	"math/rand/v2"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/topology"
)

// BookingTraffic makes a share of the requests advance reservations.
type BookingTraffic struct {
	// Share is 1 if it is nil.
	Share *float64 `json:"share,omitempty"`
	// Ahead is the mean time from a request to its first possible start, and Slack that from there to
	// its last. Both are exponential. Without slack the bookings are fixed.
	Ahead events.Duration `json:"ahead,omitempty"`
	Slack events.Duration `json:"slack,omitempty"`
}

func (b *BookingTraffic) validate(*Scenario) error {
	if b.Ahead == 0 && b.Slack == 0 {
		return invalid("traffic.bookings", "needs ahead, slack or both, such as {ahead: 6h, slack: 1h}")
	}
	return cmp.Or(between("traffic.bookings.share", valueOr(b.Share, 1), 0, 1),
		between("traffic.bookings.ahead", b.Ahead, 0, maxHolding), between("traffic.bookings.slack", b.Slack, 0, maxHolding))
}

func (b *BookingTraffic) dress(row *events.Row, _ *topology.Graph, random *rand.Rand) bool {
	if random.Float64() >= valueOr(b.Share, 1) {
		return false
	}
	draw := func(mean events.Duration) time.Duration {
		return time.Duration(round(random.ExpFloat64()*float64(toMicros(mean)))) * time.Microsecond
	}
	row.Start = row.Time.Add(draw(b.Ahead))
	if b.Slack > 0 {
		row.Deadline = row.Start.Add(time.Duration(row.Duration) + draw(b.Slack))
	}
	return true
}
