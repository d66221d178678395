package events

import (
	"cmp"
	"fmt"
	"time"

	"flextwin/internal/words"
)

// PlanProposed is a plan that fitted the state, and waits for a person. It goes by this event's
// sequence number, its cause is the trigger, and it holds no spectrum.
type PlanProposed struct {
	Planner       string         `json:"planner"`
	Seen          int64          `json:"seen"`
	Steps         []Step         `json:"steps"`
	Unserved      []Unserved     `json:"unserved,omitempty"`
	Fragmentation *Fragmentation `json:"fragmentation,omitempty"`
	// Replaces is the same built-in planner's earlier proposal, which this one closes.
	Replaces int64 `json:"replaces,omitempty"`
}

// ApprovePlan carries out a proposal, if it still fits.
type ApprovePlan struct {
	Plan int64 `json:"plan"`
	// Expect is the token of a [Preview], to which the command is held.
	Expect string `json:"expect,omitempty"`
}

// RejectPlan turns a proposal down.
type RejectPlan struct {
	Plan int64 `json:"plan"`
	// Detail says why, for the record.
	Detail string `json:"detail,omitempty"`
}

// The values of PlannerTriggered.On.
const (
	OnRefusal       = "refusal"
	OnFragmentation = "fragmentation"
	OnLoad          = "load"
	OnSchedule      = "schedule"
	// OnStart is a booking that has started down.
	OnStart = "start"
	// OnMargin is a margin that has run out, and OnReach a route that is longer than its mode reaches.
	OnMargin = "margin"
	OnReach  = "reach"
)

// PlannerTriggered sets a planner off, which owes it one plan. A cut and a repair need none:
// they name their planners themselves.
type PlannerTriggered struct {
	Planner string `json:"planner"`
	// On is what set it off: OnRefusal, OnLoad and so on.
	On string `json:"on"`
	// Value is the fragmentation or the load that was over its threshold.
	Value float64 `json:"value,omitempty"`
	// Services lists those that are out of reach.
	Services []string `json:"services,omitempty"`
	// Start and End are the time for which the load is high, where that lies ahead.
	Start time.Time `json:"start,omitzero"`
	End   time.Time `json:"end,omitzero"`
}

// EventType returns "plan.proposed".
func (*PlanProposed) EventType() string { return "plan.proposed" }

// EventType returns "planner.triggered".
func (*PlannerTriggered) EventType() string { return "planner.triggered" }

// CommandType returns "plan.approve".
func (*ApprovePlan) CommandType() string { return "plan.approve" }

// CommandType returns "plan.reject".
func (*RejectPlan) CommandType() string { return "plan.reject" }

// Validate implements [Command].
func (c *ApprovePlan) Validate() error { return checkProposalID(c.Plan) }

// Validate implements [Command].
func (c *RejectPlan) Validate() error {
	const maxDetailBytes = 2000
	return cmp.Or(checkProposalID(c.Plan), checkName("detail", cmp.Or(c.Detail, "none"), maxDetailBytes))
}

func checkProposalID(plan int64) error {
	if plan < 1 {
		return invalidField("plan", "name the plan by the sequence number of its plan.proposed")
	}
	return nil
}

func (e *PlanProposed) summary() string {
	text := fmt.Sprintf("%s proposes a plan with %s", e.Planner, words.Count(len(e.Steps), "step"))
	if e.Replaces != 0 {
		text += fmt.Sprintf(", in place of %d", e.Replaces)
	}
	return text
}

func (e *PlannerTriggered) summary() string {
	switch e.On {
	case OnMargin:
		return fmt.Sprintf("%s set off by %s with no margin left", e.Planner, words.Count(len(e.Services), "service"))
	case OnReach:
		return fmt.Sprintf("%s set off by %s out of reach", e.Planner, words.Count(len(e.Services), "service"))
	}
	if e.Value > 0 {
		return fmt.Sprintf("%s set off by a %s of %.1f%%", e.Planner, e.On, 100*e.Value)
	}
	return fmt.Sprintf("%s set off by a %s", e.Planner, e.On)
}
