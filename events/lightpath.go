package events

import (
	"fmt"
	"slices"

	"flextwin/internal/words"
)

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

// SamePlace reports whether two lightpaths have the same route, slot, mode and rate.
func (l *Lightpath) SamePlace(other *Lightpath) bool {
	return l.FirstSlice == other.FirstSlice && l.Slices == other.Slices && l.Mode == other.Mode && l.Gbps == other.Gbps && l.Shared == other.Shared &&
		slices.Equal(l.Route, other.Route) && slices.Equal(l.LinkIDs, other.LinkIDs) && slices.Equal(l.Links, other.Links) && slices.Equal(l.Drops, other.Drops)
}

// Hop returns the nodes at the start and the end of the lightpath's ith link.
func (l *Lightpath) Hop(i int) (from, to string) {
	if l.Links != nil {
		return l.Links[i][0], l.Links[i][1]
	}
	return l.Route[i], l.Route[i+1]
}

// Ends returns the node that sends, and then those that receive.
func (l *Lightpath) Ends() []string {
	if l.Links != nil {
		return append([]string{l.Links[0][0]}, l.Drops...)
	}
	return []string{l.Route[0], l.Route[len(l.Route)-1]}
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
