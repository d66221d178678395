package projections

import (
	"time"

	"flextwin/events"
)

// Question is what a report is asked.
type Question struct {
	// Since and Until bound the period: [Since, Until).
	Since, Until time.Time
	// Now is the branch's present, up to which an outage that has not ended counts.
	Now time.Time
	// Service and Link, where set, narrow the report to one.
	Service, Link string
	Offset, Limit int
}

// Report is a page of rows.
type Report[Row any] struct {
	Since time.Time `json:"since"`
	Until time.Time `json:"until"`
	Rows  []Row     `json:"rows"`
	// Next is the offset of the next page, if there is one.
	Next int `json:"next,omitempty"`
}

// Availability is how much of a period a service or a link was up. A service counts only while
// it exists, and a booking from its booked start.
type Availability struct {
	Service      string  `json:"service,omitempty"`
	Link         string  `json:"link,omitempty"`
	Seconds      float64 `json:"seconds"`
	SecondsDown  float64 `json:"seconds_down"`
	Outages      int64   `json:"outages"`
	Availability float64 `json:"availability"`
	// SecondsSqueezed is the part of a service's time up in which it had less than it asked for.
	SecondsSqueezed float64 `json:"seconds_squeezed"`
}

// Outage is a stretch in which a service or a link was down. A service's names the link that
// took it down.
type Outage struct {
	Service string    `json:"service,omitempty"`
	Link    string    `json:"link,omitempty"`
	Seq     int64     `json:"seq"`
	Start   time.Time `json:"start"`
	// End is nil while it lasts.
	End *time.Time `json:"end"`
	// Seconds is the part of it that lies in the period.
	Seconds float64 `json:"seconds"`
}

// Period is a stretch in which a service was up or down, from the event Seq on.
type Period struct {
	Status string
	Seq    int64
	Start  time.Time
	// End is nil while it lasts.
	End *time.Time
}

// Refusals counts the requests that were refused for one reason at one bottleneck.
type Refusals struct {
	Reason     events.Reason `json:"reason"`
	Bottleneck string        `json:"bottleneck"`
	Requests   int64         `json:"requests"`
	Gbps       float64       `json:"gbps"`
}
