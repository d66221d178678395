package events

import (
	"cmp"
	"slices"
	"time"

	"flextwin/internal/words"
)

// The values of Request.Direction and Request.Priority. The first of each is the default.
const (
	BothWays = "both"
	OneWay   = "one-way"

	Low  = "low"
	High = "high"
)

// The statuses of services and lightpaths.
const (
	Up   = "up"
	Down = "down"
	// Squeezed is the status of a service that has light, but less than its rate.
	Squeezed = "squeezed"
	// Pending is the status on main while the devices are at work.
	Pending = "pending"
	// Scheduled is the status of a booking that has not started.
	Scheduled = "scheduled"
	// Ended is only in a reply that has waited: the service was removed, or ran out, meanwhile.
	Ended = "ended"
)

// The roles of a protected service's lightpaths.
const (
	Working = "working"
	Standby = "standby"
)

const maxGbps = 1e7

// Request is a service as it was asked for. It gives either Gbps or Slices, and either To or
// Destinations. One for a virtual network has its ends and sizes in Virtual.
type Request struct {
	// ID is generated if it is empty.
	ID   string `json:"id,omitempty"`
	From string `json:"from,omitempty"`
	To   string `json:"to,omitempty"`
	// Destinations asks for multicast.
	Destinations []string `json:"destinations,omitempty"`
	Gbps         float64  `json:"gbps,omitempty"`
	// Slices is the whole slot, guard included. No reach applies to it.
	Slices    int    `json:"slices,omitempty"`
	Direction string `json:"direction,omitempty"`
	Priority  string `json:"priority,omitempty"`
	// Route and FirstSlice say where the service starts out; Pinned keeps it there.
	Route      []string `json:"route,omitempty"`
	FirstSlice *int     `json:"first_slice,omitempty"`
	Pinned     bool     `json:"pinned,omitempty"`
	// Width, with Gbps, Route and FirstSlice, is the slices of the slot in which it starts out. It gets
	// the mode that fills those best, and not the narrowest.
	Width int `json:"width,omitempty"`
	// Protect asks for a second lightpath that shares no link or risk group with the first.
	Protect bool `json:"protect,omitempty"`
	// Duration ends the service by itself; zero means that it stays until it is removed.
	Duration Duration `json:"duration,omitempty"`
	// Start books the service for later. With a Deadline, the latest end, it may start at any time
	// from Start on, or from now on if Start is zero.
	Start    time.Time `json:"start,omitzero"`
	Deadline time.Time `json:"deadline,omitzero"`
	// Lead is how long before its start a booking takes its slot, for the hardware to light it. A server
	// fills in what its devices need.
	Lead Duration `json:"lead,omitempty"`
	// Chain lists the functions that the traffic must pass, in order.
	Chain   []Stage         `json:"chain,omitempty"`
	Virtual *VirtualNetwork `json:"virtual,omitempty"`
	// Seed decides a random fit; zero takes one from the id and the time.
	Seed uint32 `json:"seed,omitempty"`
	ExtraAttributes
}

// Validate reports what is wrong with a request on any network.
func (r *Request) Validate() error {
	if err := cmp.Or(checkID("id", r.ID, maxNameBytes), r.validateKind(), r.Attributes().validate()); err != nil {
		return err
	}
	switch {
	case r.Direction != "" && r.Direction != BothWays && r.Direction != OneWay:
		return invalidField("direction", "direction is %.80q; use both or one-way", r.Direction)
	case r.Duration != 0 && r.Duration < Duration(time.Microsecond):
		return invalidField("duration", "duration is %s; it must be a microsecond or more", r.Duration)
	case len(r.Route) > 0 && (r.Route[0] != r.From || r.Route[len(r.Route)-1] != r.To):
		return invalidField("route", "the route must start at %q and end at %q", r.From, r.To)
	case r.Width != 0 && (r.Gbps == 0 || len(r.Route) == 0 || r.FirstSlice == nil || r.Protect || r.IsBooking()):
		return invalidField("width", "a width needs gbps, a route and a first slice, and goes with no protection or booking")
	case r.FirstSlice != nil:
		return cmp.Or(between("first_slice", *r.FirstSlice, 0, MaxSlices-1), between("width", r.Width, 0, MaxSlices), r.validateWindow())
	}
	return r.validateWindow()
}

// SizeText returns the request's width in words: "400 Gb/s" or "4 slices".
func (r *Request) SizeText() string {
	if r.Virtual != nil {
		return words.Count(len(r.Virtual.Links), r.Virtual.Kind+" virtual link")
	}
	return words.SizeText(r.Gbps, r.Slices)
}

// EndsText returns the request's ends in words: "from Kiel to Ulm".
func (r *Request) EndsText() string {
	if r.Virtual == nil {
		return "from " + r.From + " to " + cmp.Or(r.To, words.Abridge(r.Destinations, ", "))
	}
	var nodes []string
	for _, l := range r.Virtual.Links {
		nodes = append(nodes, l.From, l.To)
	}
	slices.Sort(nodes)
	return "among " + words.Abridge(slices.Compact(nodes), ", ")
}
