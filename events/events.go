package events

import "time"

// Event is something that happened on a branch.
type Event struct {
	Seq int64
	// Time is the branch's time, which never goes back.
	Time  time.Time
	Actor string
	// Cause is the earlier event that this one follows from; zero if it was asked for directly.
	Cause int64
	Data  Payload
}

// Payload is what an event says.
type Payload interface {
	// EventType is the name under which it is stored, and the end of its NATS subject.
	EventType() string
}

// TopologyImported sets the network. Services, and the links that are down, stay as they are.
type TopologyImported struct {
	Network Network `json:"network"`
}

// PolicySet changes the keys that it names.
type PolicySet struct {
	Policy Settings `json:"policy"`
}

// ClockAdvanced moves a manual clock to the event's time.
type ClockAdvanced struct {
	Duration Duration `json:"duration"`
}

// ServiceAdded is a request that was accepted.
type ServiceAdded struct {
	Request
	Lightpaths []Lightpath `json:"lightpaths"`
	Shape      string      `json:"shape,omitempty"`
	Claims     []Claim     `json:"claims,omitempty"`
	// Tried lists the routes that came before the one that was taken.
	Tried []Attempt `json:"tried,omitempty"`
	// Notes tells, a sentence a step, how its place was found where that took more than Tried says.
	Notes []string `json:"notes,omitempty"`
}

// ServiceRefused is a request that was blocked.
type ServiceRefused struct {
	Request
	Reason Reason    `json:"reason"`
	Tried  []Attempt `json:"tried,omitempty"`
	// Detail says what Tried cannot.
	Detail string   `json:"detail,omitempty"`
	Notes  []string `json:"notes,omitempty"`
}

// ServiceRemoved ends a service, and lists the lightpaths that it frees.
type ServiceRemoved struct {
	ID         string      `json:"id"`
	Lightpaths []Lightpath `json:"lightpaths,omitempty"`
	// Expired is set where the service's own duration ended it.
	Expired bool `json:"expired,omitempty"`
	// Late is how long after its end that was carried out, if the server was not running then.
	Late Duration `json:"late,omitempty"`
}

// LinkChange is what a failure and a repair have in common.
type LinkChange struct {
	LinkRef
	// Services lists those that went down with the link, or came back with it.
	Services []string `json:"services"`
	// Switched lists the protected services that changed to their other lightpath.
	Switched []string `json:"switched,omitempty"`
	// Impaired lists the services that lost or regained only some of their parts or destinations.
	Impaired []string `json:"impaired,omitempty"`
	// ObservedAt is when a device saw it, if a device reported it.
	ObservedAt time.Time `json:"observed_at,omitzero"`
	// Planners lists those that the event sets off. Each owes it one plan.
	Planners []string `json:"planners,omitempty"`
}

// LinkFailed darkens every lightpath on a link. They keep their slots.
type LinkFailed struct{ LinkChange }

// LinkRepaired lights again every lightpath that lacked only this link.
type LinkRepaired struct{ LinkChange }

// CommandIgnored records a command that had nothing to act on, such as the removal of a
// request that was refused. A what-if that accepts the request needs to know when it ended.
type CommandIgnored struct {
	Command string `json:"command"`
	Service string `json:"service,omitempty"`
	LinkRef
}

// PlanStarted opens a plan, which goes by its Proposal or else by this event's sequence number. Its
// cause is the trigger, and it is the cause of its steps' events and of PlanCompleted.
type PlanStarted struct {
	Planner string `json:"planner"`
	// For is the service that the plan makes room for, if any.
	For string `json:"for,omitempty"`
	// Seen is the state that the planner saw.
	Seen     int64      `json:"seen"`
	Steps    int        `json:"steps"`
	Unserved []Unserved `json:"unserved,omitempty"`
	// Proposal is the PlanProposed that a person approved, if any.
	Proposal      int64          `json:"proposal,omitempty"`
	Fragmentation *Fragmentation `json:"fragmentation,omitempty"`
}

// PlanCompleted closes a plan. On main it comes once the devices have been through the steps.
type PlanCompleted struct {
	Planner string `json:"planner"`
	// Outcome is Done, Undone or Partial.
	Outcome string `json:"outcome"`
	Detail  string `json:"detail,omitempty"`
	// DarkMS says for how many milliseconds each service had no light, where devices took time.
	DarkMS map[string]float64 `json:"dark_ms,omitempty"`
	// Proposal is that of the PlanStarted.
	Proposal int64 `json:"proposal,omitempty"`
}

// PlanRejected records a plan that did not fit the state. None of it was carried out.
type PlanRejected struct {
	Planner string `json:"planner"`
	Seen    int64  `json:"seen"`
	Detail  string `json:"detail"`
	// Proposal is the PlanProposed that it closes, if any.
	Proposal int64 `json:"proposal,omitempty"`
	// Declined is set where a person turned the proposal down, and it may well have fitted.
	Declined bool `json:"declined,omitempty"`
}

// LightpathMoved gives a lightpath another route, slot or mode, and lights it there.
type LightpathMoved struct {
	Service string    `json:"service"`
	From    Lightpath `json:"from"`
	To      Lightpath `json:"to"`
	// Method is MakeBeforeBreak, PushPull or BreakBeforeMake.
	Method string `json:"method,omitempty"`
}

// LightpathReleased frees a lightpath whose service stays.
type LightpathReleased struct {
	Service   string    `json:"service"`
	Lightpath Lightpath `json:"lightpath"`
}

// LightpathLit gives a service a new lightpath.
type LightpathLit struct {
	Service   string    `json:"service"`
	Lightpath Lightpath `json:"lightpath"`
}

// EventType returns "topology.imported".
func (*TopologyImported) EventType() string { return "topology.imported" }

// EventType returns "policy.set".
func (*PolicySet) EventType() string { return "policy.set" }

// EventType returns "clock.advanced".
func (*ClockAdvanced) EventType() string { return "clock.advanced" }

// EventType returns "service.added".
func (*ServiceAdded) EventType() string { return "service.added" }

// EventType returns "service.refused".
func (*ServiceRefused) EventType() string { return "service.refused" }

// EventType returns "service.removed".
func (*ServiceRemoved) EventType() string { return "service.removed" }

// EventType returns "link.failed".
func (*LinkFailed) EventType() string { return "link.failed" }

// EventType returns "link.repaired".
func (*LinkRepaired) EventType() string { return "link.repaired" }

// EventType returns "command.ignored".
func (*CommandIgnored) EventType() string { return "command.ignored" }

// EventType returns "plan.started".
func (*PlanStarted) EventType() string { return "plan.started" }

// EventType returns "plan.completed".
func (*PlanCompleted) EventType() string { return "plan.completed" }

// EventType returns "plan.rejected".
func (*PlanRejected) EventType() string { return "plan.rejected" }

// EventType returns "lightpath.moved".
func (*LightpathMoved) EventType() string { return "lightpath.moved" }

// EventType returns "lightpath.released".
func (*LightpathReleased) EventType() string { return "lightpath.released" }

// EventType returns "lightpath.lit".
func (*LightpathLit) EventType() string { return "lightpath.lit" }
