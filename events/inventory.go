package events

import (
	"cmp"
)

// ImportInventory adds the channels that a network already carries, each where it lies. If any
// cannot be added, the error lists all of those and none is.
type ImportInventory struct {
	Channels []Channel `json:"channels"`
}

// Channel is a lit channel. It gives either CentreTHz and WidthGHz, or FirstSlice and Slices.
type Channel struct {
	// Line is where the channel stood in its file, for messages.
	Line       int      `json:"line,omitempty"`
	ID         string   `json:"id,omitempty"`
	Route      []string `json:"route"`
	CentreTHz  float64  `json:"centre_thz,omitempty"`
	WidthGHz   float64  `json:"width_ghz,omitempty"`
	FirstSlice int      `json:"first_slice,omitempty"`
	Slices     int      `json:"slices,omitempty"`
	// Gbps is kept where the network's modes give that rate a slot of the channel's width.
	Gbps      float64 `json:"gbps,omitempty"`
	Direction string  `json:"direction,omitempty"`
	Priority  string  `json:"priority,omitempty"`
	Pinned    bool    `json:"pinned,omitempty"`
	ExtraAttributes
}

// InventoryResult answers ImportInventory.
type InventoryResult struct {
	Ack
	Channels int      `json:"channels"`
	DryRun   bool     `json:"dry_run,omitempty"`
	Warnings []string `json:"warnings"`
	Preview
}

// CommandType returns "inventory.import".
func (*ImportInventory) CommandType() string { return "inventory.import" }

// Validate leaves the channels to the decision, which lists the faults of all.
func (c *ImportInventory) Validate() error {
	if len(c.Channels) == 0 {
		return invalidField("channels", "the inventory has no channels")
	}
	return nil
}

// Request returns the service that holds a channel's slices on a grid, and whether the channel
// fills them exactly.
func (c *Channel) Request(g Grid) (r Request, exact bool, err error) {
	first, width, exact := c.FirstSlice, c.Slices, true
	switch {
	case len(c.Route) < 2:
		return r, false, invalidField("route", "the route needs at least two nodes")
	case c.CentreTHz == 0 && c.WidthGHz == 0:
		err = between("slices", width, 1, g.Slices)
	case c.FirstSlice != 0 || c.Slices != 0:
		err = invalidField("slices", "give a centre and a width, or slices, not both")
	default:
		err = cmp.Or(between("centre_thz", c.CentreTHz, 100, 500), between("width_ghz", c.WidthGHz, 0.1, 100_000))
		first, width, exact = g.Cover(c.CentreTHz-c.WidthGHz/2e3, c.CentreTHz+c.WidthGHz/2e3)
	}
	if err == nil && (first < 0 || first > g.Slices-width) {
		err = Invalidf("%v lies outside the grid, %v", Range{FromTHz: g.EdgeTHz(first), ToTHz: g.EdgeTHz(first + width)}, Range{FromTHz: g.StartTHz, ToTHz: g.EdgeTHz(g.Slices)})
	}
	r = Request{ID: c.ID, From: c.Route[0], To: c.Route[len(c.Route)-1], Slices: width, Route: c.Route, FirstSlice: &first, Direction: c.Direction}
	r.SetAttributes(c.Attributes())
	return r, exact, cmp.Or(err, between("gbps", c.Gbps, 0, maxGbps), r.Validate())
}
