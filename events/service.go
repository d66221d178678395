package events

import (
	"cmp"
	"fmt"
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
}

// Validate reports what is wrong with a request on any network.
func (r *Request) Validate() error {
	if err := cmp.Or(checkID("id", r.ID, maxNameBytes), r.validateKind()); err != nil {
		return err
	}
	switch {
	case r.Direction != "" && r.Direction != BothWays && r.Direction != OneWay:
		return invalidField("direction", "direction is %.80q; use both or one-way", r.Direction)
	case r.Priority != "" && r.Priority != Low && r.Priority != High:
		return invalidField("priority", "priority is %.80q; use high or low", r.Priority)
	case r.Duration != 0 && r.Duration < Duration(time.Microsecond):
		return invalidField("duration", "duration is %s; it must be a microsecond or more", r.Duration)
	case len(r.Route) > 0 && (r.Route[0] != r.From || r.Route[len(r.Route)-1] != r.To):
		return invalidField("route", "the route must start at %q and end at %q", r.From, r.To)
	case r.FirstSlice != nil:
		return cmp.Or(between("first_slice", *r.FirstSlice, 0, MaxSlices-1), r.validateWindow())
	}
	return r.validateWindow()
}

func checkEnds(from, to string) error {
	if err := cmp.Or(CheckName("from", from), CheckName("to", to)); err != nil || from != to {
		return err
	}
	return invalidField("to", "from and to are both %q", from)
}

func checkSize(gbps float64, slices int) error {
	switch {
	case gbps != 0 && slices != 0:
		return invalidField("slices", "give gbps or slices, not both")
	case gbps == 0 && slices == 0:
		return invalidField("gbps", "give gbps or slices, above zero")
	case slices < 0 || slices > MaxSlices:
		return between("slices", slices, 1, MaxSlices)
	case !(gbps >= 0 && gbps <= maxGbps):
		return invalidField("gbps", "gbps is %v; it must be above zero and at most %d", gbps, int(maxGbps))
	}
	return nil
}

// Size returns the request's width in words: "400 Gb/s" or "4 slices".
func (r *Request) Size() string {
	if r.Virtual != nil {
		return words.Count(len(r.Virtual.Links), r.Virtual.Kind+" virtual link")
	}
	return words.SizeText(r.Gbps, r.Slices)
}

// Ends returns the request's ends in words: "from Kiel to Ulm".
func (r *Request) Ends() string {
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

// Lightpath is where a service's light lies: a route, one slot along all of it, and a mode.
type Lightpath struct {
	// ID is the service's id, a slash and a number. It stays the same when the lightpath moves.
	ID    string   `json:"id,omitempty"`
	Route []string `json:"route,omitempty"`
	// Links takes the place of Route in a light-tree, each from the end nearer to the source. Drops
	// lists the nodes that receive it.
	Links [][2]string `json:"links,omitempty"`
	Drops []string    `json:"drops,omitempty"`
	// LinkIDs tells parallel links apart. A plan may leave it out where there are none.
	LinkIDs    []string `json:"link_ids,omitempty"`
	KM         float64  `json:"km,omitempty"`
	FirstSlice int      `json:"first_slice"`
	Slices     int      `json:"slices"`
	// Mode is empty for a service that was asked for in slices.
	Mode      string `json:"mode,omitempty"`
	Direction string `json:"direction,omitempty"`
	// Gbps is the rate that it carries. A plan states it only to squeeze a service.
	Gbps float64 `json:"gbps,omitempty"`
	// Shared is set on a flow of multi-flow transponders that another lightpath of its service has taken.
	Shared bool `json:"shared,omitempty"`
}

// String returns the place in words: "Kiel – Hamburg, slices 0–3".
func (l Lightpath) String() string {
	if len(l.Links) > 0 {
		return fmt.Sprintf("a tree of %s from %s to %s, %s", words.Count(len(l.Links), "link"), l.Links[0][0], words.Abridge(l.Drops, ", "), words.SlotText(l.FirstSlice, l.Slices))
	}
	return words.RouteText(l.Route) + ", " + words.SlotText(l.FirstSlice, l.Slices)
}

// Attempt is a route that was tried for a request, and what it lacked.
type Attempt struct {
	Route  []string `json:"route"`
	KM     float64  `json:"km"`
	Reason Reason   `json:"reason"`
	// Needed and Widest are in slices: the slot, and the widest gap that is free end to end.
	Needed int `json:"needed_slices,omitempty"`
	Widest int `json:"widest_slices,omitempty"`
	// Bottleneck is the id of the link with the fewest free slices.
	Bottleneck string `json:"bottleneck,omitempty"`
	// Booked is set where the route has room now, but not without slices that are booked for later.
	Booked bool `json:"booked,omitempty"`
	// Noise says what was lacking, where reach goes by GSNR or modes have one rate.
	Noise string `json:"noise,omitempty"`
}

// String returns what the route lacked, in words.
func (a Attempt) String() string {
	route := words.RouteText(a.Route)
	if a.Booked {
		return fmt.Sprintf("%s has room now, but only in slices that are booked for later (link %s)", route, a.Bottleneck)
	}
	switch a.Reason {
	case ReasonReach:
		if a.Noise != "" {
			return fmt.Sprintf("on %s (%.10g km), %s", route, a.KM, a.Noise)
		}
		return fmt.Sprintf("%s is %.10g km long, beyond every mode's reach", route, a.KM)
	case ReasonNoRoute:
		return fmt.Sprintf("%s crosses link %s, which is down", route, a.Bottleneck)
	case ReasonConflict:
		return fmt.Sprintf("%s does not have the slot free on link %s", route, a.Bottleneck)
	}
	return fmt.Sprintf("%s needs %s and its widest gap is %d (link %s is fullest)",
		route, words.Count(a.Needed, "slice"), a.Widest, a.Bottleneck)
}
