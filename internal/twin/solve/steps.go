package solve

import (
	"cmp"
	"fmt"
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/planners/exact"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/whatif"
)

// Steps returns a plan that leads from the state that Run was given to the answer, with as few
// interruptions as a promotion has.
func (r *Report) Steps() ([]events.Step, error) {
	steps, err := whatif.Merge(r.given, r.planned, r.given, r.given.Time)
	if err == nil {
		_, err = after(r.given, steps)
	}
	return steps, err
}

// CountLosses fills in Losses, or warns that there is no way from the state that Run was given to the answer.
func (r *Report) CountLosses() {
	steps, err := whatif.Merge(r.given, r.planned, r.given, r.given.Time)
	if err == nil {
		r.Losses, err = kernel.PlanLosses(r.given, r.given.Time, steps)
	}
	if err != nil {
		r.Warnings = append(r.Warnings, fmt.Sprintf("the answer cannot be carried out on the branch, so what it would cost the services is not known: %v", err))
	}
}

// after has the kernel carry some steps out on a copy of a state.
func after(s *state.Reader, steps []events.Step) (*state.Reader, error) {
	runner := kernel.Runner{State: state.Begin(s), LeaveTriggers: true}
	decided, err := runner.Do(s.Time, "", kernel.ApprovedPlan{SubmitPlan: &events.SubmitPlan{Planner: "solve", Steps: steps}})
	if err != nil {
		return nil, err
	}
	if refusal := kernel.Refusal(kernel.Outcome(decided)); refusal != nil {
		return nil, events.Refusedf(events.ReasonConflict, "the answer breaks a rule that the model does not know: %s", refusal.Detail)
	}
	return runner.State.Reader, runner.State.Check()
}

// steps is the plainest way from the start to an allocation: all that moves goes dark, and is lit anew.
func (j *job) steps(a exact.Allocation) ([]events.Step, error) {
	var releases, lights []events.Step
	var idle []*state.Service
	taken := j.rest.Scratch()
	for i := range j.Demands {
		r, svc := &j.requests[i], j.start.Service(j.requests[i].ID)
		legs, err := j.legs(r, a[i])
		if err != nil {
			return nil, fmt.Errorf("demand %s: %w", r.ID, err)
		}
		for _, leg := range legs {
			taken.Hold(&leg.Demand, leg.Placement)
		}
		step := events.Step{Op: events.OpLight, Service: r.ID, Lightpaths: j.start.Arrange(r.ID, "", legs).Lightpaths}
		if len(r.Destinations) > 0 {
			step.Op, step.Shape = events.OpRearrange, events.Trees
		}
		switch {
		case len(legs) == 0 && svc != nil:
			idle = append(idle, svc)
		case stays(&j.Demands[i], a[i]):
		case svc == nil:
			step.Op, step.Request = events.OpAdd, r
			lights = append(lights, step)
		default:
			if len(svc.Lightpaths) > 0 {
				releases = append(releases, events.Step{Op: events.OpRelease, Service: r.ID})
			}
			if svc.Shape != "" {
				step.Op = events.OpRearrange
			}
			lights = append(lights, step)
		}
	}
	// A service that stays down keeps its dark slots for the repair, unless they are needed.
	for _, svc := range idle {
		for i, lp := range svc.Lightpaths {
			if !taken.Fits(svc.Leg(i), lp.Placement) {
				releases = append(releases, events.Step{Op: events.OpRelease, Service: svc.ID})
				break
			}
			taken.Hold(svc.Leg(i), lp.Placement)
		}
	}
	return slices.Concat(releases, lights, j.building(a)), nil
}

func (j *job) legs(r *events.Request, lights []exact.Light) (legs []state.Leg, err error) {
	plain, err := j.start.Demand(r)
	for _, l := range lights {
		leg := state.Leg{Demand: plain, Placement: state.Placement{Route: j.Graph.RouteOver(l.Fibres), Slot: l.Slot(), Mode: l.Mode}}
		if len(r.Destinations) > 0 {
			tree, wrong := j.Graph.Tree(l.Fibres, l.Drops)
			leg.Route, leg.To, err = tree, l.Drops[0], cmp.Or(err, wrong)
		}
		legs = append(legs, leg)
	}
	return legs, err
}

// building returns the step that leaves a design with only its own links.
func (j *job) building(a exact.Allocation) []events.Step {
	built, network := j.Built(a), j.Graph.Network
	if j.prices == nil || !slices.Contains(built, false) {
		return nil
	}
	network.Links = nil
	for l, link := range j.Graph.Links {
		if built[l] {
			network.Links = append(network.Links, link)
		}
	}
	return []events.Step{{Op: events.OpTopology, Network: &network}}
}
