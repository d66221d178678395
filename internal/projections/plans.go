package projections

import (
	"fmt"
	"time"

	"flextwin/events"
)

// The values of Plan.Status, beside the outcomes events.Done, events.Undone and events.Partial.
const (
	Proposed = "proposed"
	Replaced = "replaced"
	Rejected = "rejected"
	Running  = "running"
)

// PlanTypes lists the events that Plans reads.
func PlanTypes() []string {
	return []string{"plan.proposed", "plan.started", "plan.rejected", "plan.completed"}
}

// Plan is one plan from its proposal to its end.
type Plan struct {
	// ID is the sequence number of its first event.
	ID      int64     `json:"id"`
	Time    time.Time `json:"time"`
	Planner string    `json:"planner"`
	Actor   string    `json:"actor"`
	// Trigger is the event that it answers, and For the service that it admits or resizes.
	Trigger int64  `json:"trigger,omitempty"`
	For     string `json:"for,omitempty"`
	Status  string `json:"status"`
	Detail  string `json:"detail,omitempty"`
	// DecidedBy is who approved or rejected it, if it was proposed.
	DecidedBy string `json:"decided_by,omitempty"`
	// Started is the sequence number of its plan.started, if it has one.
	Started       int64                 `json:"started,omitempty"`
	StepCount     int                   `json:"step_count"`
	Unserved      []events.Unserved     `json:"unserved,omitempty"`
	Fragmentation *events.Fragmentation `json:"fragmentation,omitempty"`
	// DarkMS says for how many milliseconds each service had no light, where devices took time.
	DarkMS map[string]float64 `json:"dark_ms,omitempty"`
}

// IsOpen reports whether more is to come of the plan.
func (p *Plan) IsOpen() bool { return p.Status == Proposed || p.Status == Running }

// Cause says in a few words what set the plan off.
func (p *Plan) Cause() string {
	switch {
	case p.Trigger != 0:
		return fmt.Sprint("event ", p.Trigger)
	case p.For != "":
		return "request " + p.For
	}
	return p.Actor
}

// PlanDetail is a plan with its steps.
type PlanDetail struct {
	Plan
	// Why is the trigger in words.
	Why string `json:"why,omitempty"`
	// Steps is what was proposed, if the plan began as a proposal.
	Steps []events.Step `json:"steps"`
	// Changes is what the plan did or, while it is proposed, what it would do now.
	Changes []PlanChange `json:"changes"`
	// Stale says why a proposal no longer fits.
	Stale string `json:"stale,omitempty"`
	// Preview is set for a proposal that fits.
	events.Preview
}

// PlanChange is one event of a plan's steps.
type PlanChange struct {
	Type    string `json:"type"`
	Summary string `json:"summary"`
	Data    any    `json:"data"`
}

// Add notes an event of the plan, unless it only opens or closes it.
func (d *PlanDetail) Add(e events.Event) {
	switch e.Data.(type) {
	case *events.PlanStarted, *events.PlanCompleted, *events.TransponderSwitched:
	default:
		d.Changes = append(d.Changes, PlanChange{e.Data.EventType(), e.Summary(), e.Data})
	}
}

// Plans folds events into plans. It passes over the ends of those whose beginning it has not seen.
type Plans struct {
	// List has the oldest first.
	List []*Plan `json:"plans"`
	// open has the plans by the event to which their next one will refer.
	open map[int64]*Plan
}

// NewPlans returns an empty list.
func NewPlans() *Plans { return &Plans{List: []*Plan{}, open: map[int64]*Plan{}} }

// Add takes the next event.
func (ps *Plans) Add(e events.Event) {
	switch data := e.Data.(type) {
	case *events.PlanProposed:
		if earlier := ps.take(data.Replaces); earlier != nil {
			earlier.Status, earlier.Detail = Replaced, fmt.Sprint("by proposal ", e.Seq)
		}
		p := ps.resume(e, 0, data.Planner)
		p.Status, p.StepCount, p.Unserved, p.Fragmentation = Proposed, len(data.Steps), data.Unserved, data.Fragmentation
		ps.open[e.Seq] = p
	case *events.PlanStarted:
		p := ps.resume(e, data.Proposal, data.Planner)
		p.Status, p.StepCount, p.Unserved, p.Fragmentation = Running, data.Steps, data.Unserved, data.Fragmentation
		p.Started, p.For, ps.open[e.Seq] = e.Seq, data.For, p
	case *events.PlanRejected:
		p := ps.resume(e, data.Proposal, data.Planner)
		p.Status, p.Detail = Rejected, data.Detail
	case *events.PlanCompleted:
		if p := ps.take(e.Cause); p != nil {
			p.Status, p.Detail, p.DarkMS = data.Outcome, data.Detail, data.DarkMS
		}
	}
}

func (ps *Plans) take(seq int64) *Plan {
	p := ps.open[seq]
	delete(ps.open, seq)
	return p
}

// resume returns the plan that began as a proposal, or else begins one with the event.
func (ps *Plans) resume(e events.Event, proposal int64, planner string) *Plan {
	if p := ps.take(proposal); p != nil {
		p.DecidedBy = e.Actor
		return p
	}
	p := &Plan{ID: e.Seq, Time: e.Time, Planner: planner, Actor: e.Actor, Trigger: e.Cause}
	ps.List = append(ps.List, p)
	return p
}
