package kernel

import (
	"cmp"
	"math"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/state"
	"flextwin/twin"
)

// maxProposals bounds the open proposals of outside planners, as every snapshot carries them.
const maxProposals = 100

// decideSubmission takes a plan from a client. Only the answer to a trigger that waits for a built-in
// planner may bear its name, under which the plan is listed and gets its mode.
func decideSubmission(s *state.Reader, at time.Time, plan *events.SubmitPlan) ([]events.Event, error) {
	if !slices.Contains(s.Pending(), state.Trigger{Seq: plan.Trigger, Planner: plan.Planner}) {
		if err := CheckOutsideName(plan.Planner); err != nil {
			return nil, err
		}
	}
	return decidePlan(s, at, plan, builtIn(plan.Planner))
}

func decideRun(s *state.Reader, at time.Time, c *events.RunPlanner, src *answerSource) (*events.SubmitPlan, []events.Event, error) {
	plan, err := makePlan(s, c.Planner, c.Trigger, src)
	if err != nil {
		return nil, nil, err
	}
	plan.Propose, plan.Expect = c.Propose, c.Expect
	decided, err := decidePlan(s, at, plan, builtIn(c.Planner))
	return plan, decided, err
}

// ApprovedPlan is a plan that is a person's own act, such as a promotion, to which no mode applies.
// No message can carry it.
type ApprovedPlan struct{ *events.SubmitPlan }

func decideApproved(s *state.Reader, at time.Time, plan *events.SubmitPlan) ([]events.Event, error) {
	if err := checkSeen(s, plan); err != nil {
		return nil, err
	}
	return carryOut(s, at, plan, 0), nil
}

func checkSeen(s *state.Reader, plan *events.SubmitPlan) error {
	if min(plan.Seq, plan.Trigger) < 0 || max(plan.Seq, plan.Trigger) > s.Seq {
		return events.Invalidf("the plan's seq and trigger must be from 0 to %d, the branch's last event", s.Seq)
	}
	return nil
}

// Enact carries out a plan that needs no approval, and returns its id. One that does not fit is on
// record as rejected, and is an error.
func (r *Runner) Enact(at time.Time, actor string, plan events.SubmitPlan) (int64, error) {
	plan.Seq = r.State.Seq
	decided, err := r.Do(at, actor, ApprovedPlan{&plan})
	if err != nil {
		return 0, err
	}
	if refusal := Refusal(decided[0]); refusal != nil {
		return 0, events.Refusedf(events.ReasonConflict, "%s", refusal.Detail)
	}
	return decided[0].Seq, nil
}

// decidePlan carries a plan out, proposes it, or rejects it whole. by is nil for an outside planner.
func decidePlan(s *state.Reader, at time.Time, plan *events.SubmitPlan, by *planner) ([]events.Event, error) {
	if err := checkSeen(s, plan); err != nil {
		return nil, err
	}
	if by != nil && plan.Trigger != 0 && !slices.Contains(s.Pending(), state.Trigger{Seq: plan.Trigger, Planner: by.name}) {
		return nil, events.Refusedf(events.ReasonConflict, "event %d is not waiting for %s", plan.Trigger, plan.Planner)
	}
	if err := checkPlanExpected(s, at, plan.Steps, plan.Expect); err != nil {
		return nil, err
	}
	decided := carryOut(s, at, plan, 0)
	started, fits := decided[0].Data.(*events.PlanStarted)
	mode := s.Policy.OutsideMode
	if by != nil {
		mode = by.mode(&s.Policy)
	}
	if !fits || len(plan.Steps) == 0 || mode == state.Auto && !plan.Propose {
		return decided, nil
	}

	proposed := &events.PlanProposed{
		Planner: plan.Planner, Seen: plan.Seq, Steps: plan.Steps, Unserved: plan.Unserved, Fragmentation: started.Fragmentation,
	}
	open := s.Proposals()
	if by == nil && len(open) >= maxProposals {
		return nil, events.Refusedf(events.ReasonConflict, "%d proposals are open; approve or reject some first", len(open))
	}
	if i := slices.IndexFunc(open, func(p twin.Proposal) bool { return p.Planner == plan.Planner }); by != nil && i >= 0 {
		proposed.Replaces = open[i].ID
	}
	return []events.Event{{Seq: s.Seq + 1, Time: at, Cause: plan.Trigger, Data: proposed}}, nil
}

// carryOut returns the events of all of a plan's steps, or else only its rejection.
func carryOut(s *state.Reader, at time.Time, plan *events.SubmitPlan, proposal int64) []events.Event {
	started := &events.PlanStarted{Planner: plan.Planner, Seen: plan.Seq, Unserved: plan.Unserved, Proposal: proposal}
	d, err := tryPlan(s, at, plan.Trigger, started, plan.Steps)
	if err != nil {
		rejection := &events.PlanRejected{Planner: plan.Planner, Seen: plan.Seq, Detail: err.Error(), Proposal: proposal}
		return []events.Event{{Seq: s.Seq + 1, Time: at, Cause: plan.Trigger, Data: rejection}}
	}
	started.Fragmentation = &events.Fragmentation{Before: rounded(s.Fragmentation()), After: rounded(d.trial.Fragmentation())}
	return d.events
}

// rounded keeps the digits of a share that are worth a place in the log.
func rounded(share float64) float64 { return math.Round(share*1e6) / 1e6 }

func decideApproval(s *state.Reader, at time.Time, c *events.ApprovePlan) (*events.SubmitPlan, []events.Event, error) {
	p, err := s.FindProposal(c.Plan)
	if err == nil {
		err = checkPlanExpected(s, at, p.Steps, c.Expect)
	}
	if err != nil {
		return nil, nil, err
	}
	plan := &events.SubmitPlan{Planner: p.Planner, Trigger: p.Trigger, Seq: p.Seen, Steps: p.Steps, Unserved: p.Unserved}
	return plan, carryOut(s, at, plan, c.Plan), nil
}

func decideRejection(s *state.Reader, c *events.RejectPlan) (events.Payload, error) {
	p, err := s.FindProposal(c.Plan)
	if err != nil {
		return nil, err
	}
	return &events.PlanRejected{Planner: p.Planner, Seen: p.Seen, Detail: cmp.Or(c.Detail, "no reason was given"), Proposal: p.ID, Declined: true}, nil
}
