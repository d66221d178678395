package events

import (
	"errors"
	"time"
)

// Ack opens the reply to every command that was carried out.
type Ack struct {
	Status Status `json:"status"`
	// Seq is the command's last event, not counting those of the planners that it set off.
	Seq int64 `json:"seq"`
	// Unsettled is set while what the command set off is still under way.
	Unsettled bool `json:"unsettled,omitempty"`
	// Fault is set if a device failed for good at the command's own work.
	Fault string `json:"fault,omitempty"`
}

// Shortfall returns an error if the command is in the log but the devices did not carry it out.
func (a Ack) Shortfall() error {
	if a.Fault == "" {
		return nil
	}
	return errors.New(a.Fault)
}

// OK acknowledges a command.
func OK(seq int64) Ack { return Ack{Status: StatusOK, Seq: seq} }

// Tally counts requests.
type Tally struct {
	Accepted int `json:"accepted"`
	Refused  int `json:"refused"`
}

// TopologyResult answers ImportTopology.
type TopologyResult struct {
	Ack
	Nodes   int `json:"nodes"`
	Links   int `json:"links"`
	Demands int `json:"demands"`
	Tally
	// Warnings says what was assumed where the network came from a file.
	Warnings []string `json:"warnings"`
}

// PolicyResult answers SetPolicy with the whole policy.
type PolicyResult struct {
	Ack
	Policy Settings `json:"policy"`
}

// ClockResult answers AdvanceClock.
type ClockResult struct {
	Ack
	Time time.Time `json:"time"`
}

// ServiceResult answers AddService, ResizeService and RemoveService with the lightpaths lit or freed.
type ServiceResult struct {
	Ack
	ID string `json:"id"`
	// ServiceStatus is the service's status when the reply is written.
	ServiceStatus string      `json:"service_status,omitempty"`
	Lightpaths    []Lightpath `json:"lightpaths"`
	// Start and End are set for a booking.
	Start  time.Time `json:"start,omitzero"`
	End    time.Time `json:"end,omitzero"`
	Shape  string    `json:"shape,omitempty"`
	Claims []Claim   `json:"claims,omitempty"`
	// Plan is the one that made room or changed the slot, and Moved counts the other lightpaths that it moved.
	Plan  int64 `json:"plan,omitempty"`
	Moved int   `json:"moved,omitempty"`
}

// LinkResult answers FailLink and RepairLink.
type LinkResult struct {
	Ack
	LinkRef
	// Affected lists the services that went down with the link, or came back with it.
	Affected []string `json:"affected"`
	// Switched lists the protected services that changed to their other lightpath.
	Switched []string `json:"switched,omitempty"`
	// Impaired lists the services that lost or regained only some of their parts or destinations.
	Impaired []string `json:"impaired,omitempty"`
	// Booked lists the bookings that lay over the link as it went down or came back.
	Booked []string `json:"booked,omitempty"`
	// Squeezed lists every service of the branch that is squeezed when the reply is written.
	Squeezed []string `json:"squeezed"`
	// Down lists every service of the branch that is down when the reply is written.
	Down []string `json:"down"`
	// Proposals lists the plans that answer it and wait for approval.
	Proposals []int64 `json:"proposals,omitempty"`
}

// PlanResult answers a command that carried out, proposed or declined a plan.
type PlanResult struct {
	Ack
	// Plan is its id: the sequence number of its plan.proposed if it had one, else of its plan.started.
	Plan  int64 `json:"plan"`
	Steps int   `json:"steps"`
	// Proposed is set where the plan waits for a person.
	Proposed      bool           `json:"proposed,omitempty"`
	Unserved      []Unserved     `json:"unserved,omitempty"`
	Fragmentation *Fragmentation `json:"fragmentation,omitempty"`
	// The rest is set only by a dry run, which has no Plan. Planned is its steps.
	DryRun  bool   `json:"dry_run,omitempty"`
	Planned []Step `json:"planned,omitempty"`
	Preview
}

// HistoryResult answers ImportHistory.
type HistoryResult struct {
	Ack
	Branch string `json:"branch"`
	Rows   int    `json:"rows"`
	Tally
	// Ignored counts the rows that had nothing to act on.
	Ignored  int      `json:"ignored"`
	Warnings []string `json:"warnings"`
}

// BranchResult answers CreateBranch and DeleteBranch.
type BranchResult struct {
	Ack
	Name   string    `json:"name"`
	Parent string    `json:"parent,omitempty"`
	Time   time.Time `json:"time,omitzero"`
}
