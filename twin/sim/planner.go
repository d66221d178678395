package sim

import (
	"cmp"
	"fmt"

	"flextwin/events"
	"flextwin/internal/twin/kernel"
)

// Plans counts what a planner of one's own submitted, over all runs and after their warm-ups.
type Plans struct {
	Submitted int64 `json:"submitted"`
	// Rejected counts those that broke a rule of the network, and Rejection says why the first did.
	Rejected  int64  `json:"rejected"`
	Rejection string `json:"rejection,omitempty"`
}

func (p *Plans) add(more Plans) {
	p.Submitted, p.Rejected, p.Rejection = p.Submitted+more.Submitted, p.Rejected+more.Rejected, cmp.Or(p.Rejection, more.Rejection)
}

func (s sample) plans() *Plans {
	sum := &Plans{}
	for _, t := range s {
		sum.add(t.plans)
	}
	return sum
}

// answer lets the user's planner answer all that has woken it. It returns a request's outcome, which
// is another if a plan has admitted what was refused.
func (n *named) answer(outcome events.Payload) (events.Payload, error) {
	refused, _ := outcome.(*events.ServiceRefused)
	// What a plan sets off may wake the planner again. That waits for the next call, so that two
	// planners that undo each other's work cannot stop the clock.
	triggers := n.triggers
	n.triggers = nil
	for _, trigger := range triggers {
		s := n.runner.State
		plan, err := n.own.Plan(n.ctx, s.View(""), trigger)
		if err = cmp.Or(err, n.ctx.Err()); err != nil {
			return nil, err
		} else if plan == nil {
			continue
		}
		decided, err := n.runner.Do(s.Time, kernel.PlannerActor(plan.Planner), plan)
		if err != nil {
			return nil, fmt.Errorf("a plan of %s: %w", plan.Planner, err)
		}
		n.tally.plans.Submitted++
		if kernel.Refusal(decided[0]) != nil {
			n.tally.plans.add(Plans{Rejected: 1, Rejection: kernel.Refusal(decided[0]).Detail})
		}
		if admission, moves := admits(decided, refused); admission != nil {
			outcome, n.roomMoves = admission, moves
		}
	}
	return outcome, nil
}

// admits returns the one of a plan's events that admits a refused request, if any does, and how many
// lightpaths the plan has moved.
func admits(decided []events.Event, refused *events.ServiceRefused) (admission events.Payload, moves int64) {
	for _, e := range decided {
		switch data := e.Data.(type) {
		case *events.LightpathMoved:
			moves++
		case *events.ServiceAdded:
			if refused != nil && data.ID == refused.ID {
				admission = data
			}
		case *events.ServiceBooked:
			if refused != nil && data.ID == refused.ID {
				admission = data
			}
		}
	}
	return admission, moves
}
