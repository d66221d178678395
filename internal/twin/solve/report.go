package solve

import (
	"cmp"
	"fmt"
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/milp"
	"flextwin/internal/twin/planners/exact"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/whatif"
)

// Report is the outcome of a run.
type Report struct {
	// Status is optimal if every goal is, and else feasible.
	Status milp.Status `json:"status"`
	// Goal is the first that is not proven, or else the first. Objective, Bound and Gap are its own.
	Goal      exact.Goal       `json:"goal"`
	Objective float64          `json:"objective"`
	Bound     float64          `json:"bound"`
	Gap       float64          `json:"gap"`
	Goals     []exact.Standing `json:"goals"`
	Seconds   float64          `json:"seconds"`
	// Model is the largest program that was built; zero if the heuristic's answer needed none.
	Model milp.Size `json:"model"`

	Served     int     `json:"served"`
	Demands    int     `json:"demands"`
	ServedGbps float64 `json:"served_gbps"`
	// Moved counts the services that were up, and lie elsewhere in the answer.
	Moved      int               `json:"moved"`
	Unserved   []events.Unserved `json:"unserved"`
	Lightpaths []Lightpath       `json:"lightpaths"`
	// Bill is nil for RMSA.
	*Bill
	Warnings []string `json:"warnings"`
	// Into is the branch that holds the answer, if one was made.
	Into string `json:"into,omitempty"`

	given, planned *state.State
}

// Lightpath is one of an answer's, with its service.
type Lightpath struct {
	Service string `json:"service"`
	events.Lightpath
}

// Steps returns a plan that leads from the state that Run was given to the answer, with as few
// interruptions as a promotion has.
func (r *Report) Steps() ([]events.Step, error) {
	steps, err := whatif.Merge(r.given, r.planned, r.given, r.given.Time)
	if err == nil {
		_, err = after(r.given, steps)
	}
	return steps, err
}

// after has the kernel carry some steps out on a copy of a state.
func after(s *state.State, steps []events.Step) (*state.State, error) {
	runner := kernel.Runner{State: s.Clone(), LeaveTriggers: true}
	decided, err := runner.Do(s.Time, "", kernel.ApprovedPlan{SubmitPlan: &events.SubmitPlan{Planner: "solve", Steps: steps}})
	if err != nil {
		return nil, err
	}
	if refusal := kernel.Refusal(kernel.Outcome(decided)); refusal != nil {
		return nil, events.Refusedf(events.ReasonConflict, "the answer breaks a rule that the model does not know: %s", refusal.Detail)
	}
	return runner.State, runner.State.Check()
}

func (j *job) report(result *exact.Result) (*Report, error) {
	open := max(0, slices.IndexFunc(result.Standings, func(st exact.Standing) bool { return st.Status != milp.Optimal }))
	lead := result.Standings[open]
	r := &Report{
		Status: lead.Status, Goal: lead.Goal, Objective: lead.Value, Bound: lead.Bound, Gap: lead.Gap, Goals: result.Standings, Model: result.Size,
		Demands: len(j.Demands) + j.rest.ServiceCount() + len(j.refused),
		Served:  int(j.Measure(exact.Served, result.Allocation)), ServedGbps: j.Measure(exact.Gbps, result.Allocation),
		Unserved: append([]events.Unserved{}, j.refused...), Lightpaths: []Lightpath{}, Warnings: j.warnings, given: j.given,
	}
	steps, err := j.steps(result.Allocation)
	if err == nil {
		r.planned, err = after(j.start, steps)
	}
	if err != nil {
		return nil, err
	}
	for i, lights := range result.Allocation {
		if d := &j.Demands[i]; len(lights) == 0 {
			r.Unserved = append(r.Unserved, events.Unserved{Service: d.ID, Reason: j.obstacle(d, r.planned)})
		} else if len(d.Present) > 0 && !stays(d, lights) {
			r.Moved++
		}
	}
	for _, svc := range r.planned.Services() {
		for _, lp := range r.planned.Lightpaths(svc) {
			if svc.IsUp() {
				r.Lightpaths = append(r.Lightpaths, Lightpath{svc.ID, lp})
			}
		}
	}
	if j.prices != nil {
		if r.Bill, err = j.prices.bill(r.planned); err != nil {
			return nil, err
		}
		r.CandidateLinks = len(j.Graph.Links)
	}
	return r, nil
}

func stays(d *exact.Demand, lights []exact.Light) bool {
	return slices.EqualFunc(d.Present, lights, func(a, b exact.Light) bool {
		return a.Option == b.Option && a.First == b.First && slices.Equal(a.Fibres, b.Fibres) && slices.Equal(a.Drops, b.Drops)
	})
}

// obstacle says why a demand is left out.
func (j *job) obstacle(d *exact.Demand, planned *state.State) events.Reason {
	plain := &state.Demand{From: d.From, To: d.To[0], Gbps: d.Gbps, OneWay: d.OneWay}
	reason := events.ReasonNoRoute
	for _, route := range j.router.Avoiding(d.From, d.To[0], j.Down) {
		switch {
		case d.Gbps > 0 && planned.NarrowestMode(plain, &route) == state.NoMode:
			reason = events.ReasonReach
		case planned.HasTransponders(plain, 1):
			return events.ReasonSpectrum
		default:
			return events.ReasonTransponders
		}
	}
	return reason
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
