package solve

import (
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/milp"
	"flextwin/internal/twin/planners/exact"
	"flextwin/internal/twin/state"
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
	// Losses is what the way from a branch's present allocation to the answer takes from its services.
	Losses []events.Loss `json:"losses,omitzero"`
	// Into is the branch that holds the answer, if one was made.
	Into string `json:"into,omitempty"`

	given, planned *state.Reader
}

// Lightpath is one of an answer's, with its service.
type Lightpath struct {
	Service string `json:"service"`
	events.Lightpath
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
		r.planned, err = after(j.start.Reader, steps)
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
func (j *job) obstacle(d *exact.Demand, planned *state.Reader) events.Reason {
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
