package events

import (
	"cmp"
	"time"

	"flextwin/internal/events/naming"
)

// Command is something that a client asks of a branch. A server knows only this package's.
type Command interface {
	// CommandType is the name by which it is sent.
	CommandType() string
	// Validate reports what is wrong with it whatever the state.
	Validate() error
}

// ImportTopology gives a branch its network, or replaces it, and then asks for the demands.
type ImportTopology struct {
	Network Network   `json:"network"`
	Demands []Request `json:"demands,omitempty"`
}

// SetPolicy changes the keys that it names.
type SetPolicy struct {
	Policy Settings `json:"policy"`
}

// AdvanceClock moves a manual clock forward.
type AdvanceClock struct {
	Duration Duration `json:"duration"`
}

// AddService asks for a service.
type AddService struct{ Request }

// RemoveService ends a service and frees its spectrum.
type RemoveService struct {
	ID string `json:"id"`
}

// LinkRef names a link by its id, or by its two ends.
type LinkRef struct {
	Link string `json:"link,omitempty"`
	A    string `json:"a,omitempty"`
	B    string `json:"b,omitempty"`
}

// FailLink cuts both fibres of a link.
type FailLink struct {
	LinkRef
	// ObservedAt is when a device saw it, if a device reports it.
	ObservedAt time.Time `json:"observed_at,omitzero"`
}

// RepairLink ends the cut of a link.
type RepairLink FailLink

// RunPlanner has the branch's writer run a built-in planner on the present state.
type RunPlanner struct {
	Planner string `json:"planner"`
	// Trigger is the event that the run answers, if any.
	Trigger int64 `json:"trigger,omitempty"`
	// Propose leaves the plan for a person to approve, whatever the planner's mode.
	Propose bool `json:"propose,omitempty"`
	// Expect is the token of a [Preview], to which the command is held.
	Expect string `json:"expect,omitempty"`
}

// ImportHistory decides rows in their own times and in the order given, all or none.
type ImportHistory struct {
	// Into names a new branch with no parent, which gets this one's network and policy.
	Into string `json:"into,omitempty"`
	// Network and Policy, with Into, take the place of this branch's.
	Network *Network `json:"network,omitempty"`
	Policy  Settings `json:"policy,omitempty"`
	// Mapping goes with Network.
	Mapping []DomainMapping `json:"mapping,omitempty"`
	Rows    []Row           `json:"rows"`
}

// CreateBranch forks the branch that it is sent to.
type CreateBranch struct {
	Name string `json:"name"`
	At   Point  `json:"at,omitempty"`
}

// DeleteBranch deletes a branch and its events. It is sent to main.
type DeleteBranch struct {
	Name string `json:"name"`
}

// CommandType returns "topology.import".
func (*ImportTopology) CommandType() string { return "topology.import" }

// CommandType returns "policy.set".
func (*SetPolicy) CommandType() string { return "policy.set" }

// CommandType returns "clock.advance".
func (*AdvanceClock) CommandType() string { return "clock.advance" }

// CommandType returns "service.add".
func (*AddService) CommandType() string { return "service.add" }

// CommandType returns "service.remove".
func (*RemoveService) CommandType() string { return "service.remove" }

// CommandType returns "link.fail".
func (*FailLink) CommandType() string { return "link.fail" }

// CommandType returns "link.repair".
func (*RepairLink) CommandType() string { return "link.repair" }

// CommandType returns "plan.run".
func (*RunPlanner) CommandType() string { return "plan.run" }

// CommandType returns "history.import".
func (*ImportHistory) CommandType() string { return "history.import" }

// CommandType returns "branch.create".
func (*CreateBranch) CommandType() string { return "branch.create" }

// CommandType returns "branch.delete".
func (*DeleteBranch) CommandType() string { return "branch.delete" }

// Validate implements [Command].
func (c *ImportTopology) Validate() error {
	return cmp.Or(c.Network.Validate(),
		each("demands", c.Demands, "id", func(r Request) (string, error) { return r.ID, r.Validate() }))
}

// Validate implements [Command].
func (c *SetPolicy) Validate() error {
	if len(c.Policy) == 0 {
		return invalidField("policy", "name at least one policy key")
	}
	return nil
}

// Validate implements [Command].
func (c *AdvanceClock) Validate() error {
	if c.Duration < Duration(time.Microsecond) {
		return invalidField("duration", "duration is %s; a clock only moves forward, by a microsecond or more", c.Duration)
	}
	return nil
}

// Validate implements [Command].
func (c *RemoveService) Validate() error { return CheckName("id", c.ID) }

// Validate checks that the reference names something.
func (r *LinkRef) Validate() error {
	if r.Link == "" && (r.A == "" || r.B == "") {
		return invalidField("link", "name the link by its two ends or by its id")
	}
	return checkID("link", r.Link, maxLinkIDBytes)
}

// Validate implements [Command].
func (c *RunPlanner) Validate() error { return CheckName("planner", c.Planner) }

// Validate leaves the rows to Row.Command, which is called as each is decided.
func (c *ImportHistory) Validate() error {
	switch {
	case len(c.Rows) == 0:
		return invalidField("rows", "the history has no rows")
	case c.Mapping != nil && c.Network == nil:
		return invalidField("mapping", "a history brings a mapping only with its own network")
	case c.Into != "" && c.Mapping != nil:
		return cmp.Or(CheckBranchName(c.Into), (&SetMapping{Domains: c.Mapping}).Validate())
	case c.Into != "":
		return CheckBranchName(c.Into)
	case c.Network != nil || c.Policy != nil:
		return invalidField("into", "a history brings its own network or policy only into a new branch")
	}
	return nil
}

// Validate implements [Command].
func (c *CreateBranch) Validate() error { return CheckBranchName(c.Name) }

// Validate implements [Command].
func (c *DeleteBranch) Validate() error { return CheckBranchName(c.Name) }

// Validate also keeps a user's service from passing for the IP layer's.
func (c *AddService) Validate() error {
	if naming.IsCarrier(c.ID) {
		return invalidField("id", "ids that start with %q are the IP layer's", naming.CarrierPrefix)
	}
	return c.Request.Validate()
}
