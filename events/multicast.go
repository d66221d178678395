package events

import (
	"cmp"
	"fmt"

	"flextwin/internal/words"
)

// Members is some destinations of a service.
type Members struct {
	ID           string   `json:"id"`
	Destinations []string `json:"destinations"`
}

// Validate reports what is wrong with them on any network.
func (m *Members) Validate() error {
	if len(m.Destinations) == 0 || len(m.Destinations) > MaxNodes {
		return invalidField("destinations", "give from 1 to %d destinations, not %d", MaxNodes, len(m.Destinations))
	}
	return cmp.Or(CheckName("id", m.ID), each("destinations", m.Destinations, "destination", func(name string) (string, error) {
		return name, CheckName("destination", name)
	}))
}

// JoinService adds destinations to a service, all or none.
type JoinService struct{ Members }

// LeaveService takes destinations out of a multicast.
type LeaveService struct{ Members }

// CommandType returns "service.join".
func (*JoinService) CommandType() string { return "service.join" }

// CommandType returns "service.leave".
func (*LeaveService) CommandType() string { return "service.leave" }

// Membership is a join or a leave as it was asked for.
type Membership struct {
	// Action is join or leave.
	Action string `json:"action"`
	Members
}

// DestinationsChanged is for the record: it follows the plan that carried out a join or a leave.
type DestinationsChanged struct{ Membership }

// DestinationsRefused is a join or a leave that changed nothing.
type DestinationsRefused struct {
	Membership
	Reason Reason `json:"reason"`
	Detail string `json:"detail"`
}

// EventType returns "destinations.changed".
func (*DestinationsChanged) EventType() string { return "destinations.changed" }

// EventType returns "destinations.refused".
func (*DestinationsRefused) EventType() string { return "destinations.refused" }

func (e *DestinationsChanged) summary() string {
	verb := "joined"
	if e.Action == ActionLeave {
		verb = "left"
	}
	return fmt.Sprintf("%s %s %s", words.Abridge(e.Destinations, ", "), verb, e.ID)
}

func (e *DestinationsRefused) summary() string {
	return fmt.Sprintf("%s could not %s %s: %s", words.Abridge(e.Destinations, ", "), e.Action, e.ID, e.Detail)
}
