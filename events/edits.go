package events

import "cmp"

// EditTopology changes a branch's network and then asks for demands, all in one step. The writer
// makes the changes to the network as it then is, so edits that arrive together lose nothing.
// Its parts are carried out in the order of its fields.
type EditTopology struct {
	// Network takes the place of the present one. If it has no spectrum that is off limits,
	// the present ranges stay, and likewise the equipment.
	Network     *Network  `json:"network,omitempty"`
	RemoveLinks []LinkRef `json:"remove_links,omitempty"`
	// RemoveNodes removes their links too.
	RemoveNodes []string `json:"remove_nodes,omitempty"`
	AddNodes    []Node   `json:"add_nodes,omitempty"`
	// AddLinks may join only nodes that exist, so that a slip of the hand makes no new one.
	AddLinks []Link `json:"add_links,omitempty"`
	// RemoveOffLimits opens spectrum again, and may cut a range in two.
	RemoveOffLimits []OffLimits `json:"remove_off_limits,omitempty"`
	AddOffLimits    []OffLimits `json:"add_off_limits,omitempty"`
	Demands         []Request   `json:"demands,omitempty"`
	// Expect is the token of a [Preview], to which the command is held.
	Expect string `json:"expect,omitempty"`
}

// CommandType returns "topology.edit".
func (*EditTopology) CommandType() string { return "topology.edit" }

// ChangesNetwork reports whether the command does more than ask for demands.
func (c *EditTopology) ChangesNetwork() bool {
	return c.Network != nil || len(c.RemoveLinks)+len(c.RemoveNodes)+len(c.AddNodes)+len(c.AddLinks)+len(c.RemoveOffLimits)+len(c.AddOffLimits) > 0
}

// Validate implements [Command].
func (c *EditTopology) Validate() error {
	if !c.ChangesNetwork() && len(c.Demands) == 0 {
		return Invalidf("the edit is empty: name something to add or remove")
	}
	var err error
	if c.Network != nil {
		err = c.Network.Validate()
	}
	for _, ref := range c.RemoveLinks {
		err = cmp.Or(err, ref.Validate())
	}
	for _, n := range c.AddNodes {
		err = cmp.Or(err, n.validate())
	}
	for _, l := range c.AddLinks {
		err = cmp.Or(err, l.validate(Grid{Slices: MaxSlices}))
	}
	for _, list := range [][]OffLimits{c.RemoveOffLimits, c.AddOffLimits} {
		for _, o := range list {
			err = cmp.Or(err, o.Validate())
		}
	}
	return cmp.Or(err, each("demands", c.Demands, "id", func(r Request) (string, error) { return r.ID, r.Validate() }))
}
