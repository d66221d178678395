package twin

import (
	"time"

	"flextwin/events"
)

// View is a branch's state after the event Seq. Links are in the network's order, and services from
// the oldest on. Equal networks have equal hashes, whatever their history.
type View struct {
	Branch string        `json:"branch"`
	Seq    int64         `json:"seq"`
	Time   time.Time     `json:"time"`
	Hash   string        `json:"hash"`
	Grid   events.Grid   `json:"grid"`
	Modes  []events.Mode `json:"modes"`
	// Reach is the policy's: km or gsnr.
	Reach      string          `json:"reach"`
	Domains    []events.Domain `json:"domains,omitempty"`
	Nodes      []events.Node   `json:"nodes"`
	Links      []LinkView      `json:"links"`
	Services   []ServiceView   `json:"services"`
	Lightpaths []LightpathView `json:"lightpaths"`
	// Proposals lists the plans that wait for a person.
	Proposals []Proposal `json:"proposals"`
}

// LinkView is a link in a View.
type LinkView struct {
	ID     string  `json:"id"`
	A      string  `json:"a"`
	B      string  `json:"b"`
	KM     float64 `json:"km"`
	Slices int     `json:"slices"`
	Up     bool    `json:"up"`
	// UsedSlices counts those held on the fuller of its two fibres.
	UsedSlices   int                  `json:"used_slices"`
	RiskGroups   []string             `json:"risk_groups,omitempty"`
	Standby      bool                 `json:"standby,omitempty"`
	Degradations []events.Degradation `json:"degradations,omitempty"`
	// OffLimits lists the slots that no service may use.
	OffLimits []Slot `json:"off_limits,omitempty"`
}

// ServiceView is a service in a View: what was asked for, and how it stands. Its Status is
// events.Up, Down, Squeezed, Pending or Scheduled.
type ServiceView struct {
	ID         string    `json:"id"`
	From       string    `json:"from"`
	To         string    `json:"to"`
	Gbps       float64   `json:"gbps"`
	ServedGbps float64   `json:"served_gbps"`
	Slices     int       `json:"slices,omitempty"`
	Status     string    `json:"status"`
	Direction  string    `json:"direction,omitempty"`
	Priority   string    `json:"priority,omitempty"`
	Pinned     bool      `json:"pinned,omitempty"`
	Protect    bool      `json:"protect,omitempty"`
	End        time.Time `json:"end,omitzero"`
	// Start is set for a booking, and so is Deadline until a flexible one has started.
	Start    time.Time       `json:"start,omitzero"`
	Deadline time.Time       `json:"deadline,omitzero"`
	Lead     events.Duration `json:"lead,omitempty"`
	// Destinations takes the place of To in a multicast, and Virtual that of both ends in a virtual network.
	Destinations []string               `json:"destinations,omitempty"`
	Virtual      *events.VirtualNetwork `json:"virtual,omitempty"`
	Chain        []events.Stage         `json:"chain,omitempty"`
	Shape        string                 `json:"shape,omitempty"`
	Claims       []events.Claim         `json:"claims,omitempty"`
	events.ExtraAttributes
}

// Attributes returns the service's attributes as one value.
func (s *ServiceView) Attributes() events.Attributes {
	return events.Attributes{Priority: s.Priority, Pinned: s.Pinned, ExtraAttributes: s.ExtraAttributes}
}

// SetAttributes replaces all of the service's attributes.
func (s *ServiceView) SetAttributes(a events.Attributes) {
	s.Priority, s.Pinned, s.ExtraAttributes = a.Priority, a.Pinned, a.ExtraAttributes
}

// LightpathView is a lightpath in a View. It holds or has reserved its slot, whatever its Status.
type LightpathView struct {
	events.Lightpath
	Service string  `json:"service"`
	Gbps    float64 `json:"gbps"`
	Status  string  `json:"status"`
	// Role is working or standby, for a protected service.
	Role string `json:"role,omitempty"`
	// Start and End are set for a booking's, also once it is up.
	Start time.Time `json:"start,omitzero"`
	End   time.Time `json:"end,omitzero"`
	Signal
}

// Signal is how well a lightpath arrives under the policy's load, in the worse of its directions.
type Signal struct {
	// GSNRDB is in 0.1 nm.
	GSNRDB float64 `json:"gsnr_db"`
	// MarginDB is what it has above its mode's threshold, if it has a mode.
	MarginDB *float64 `json:"margin_db,omitempty"`
	// OutOfReach is set where a degradation or a change of policy has left it beyond the policy's reach.
	OutOfReach bool `json:"out_of_reach,omitempty"`
}

// Proposal is a plan that waits for a person.
type Proposal struct {
	ID      int64     `json:"id"`
	Time    time.Time `json:"time"`
	Trigger int64     `json:"trigger,omitempty"`
	events.PlanProposed
}
