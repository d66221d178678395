package solve

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/milp"
	"flextwin/internal/twin/planners/exact"
	"flextwin/internal/twin/planners/split"
	"flextwin/internal/twin/state"
)

// The models of Pagès 2014, sections 4.3.2 and 4.4.
const (
	SSRSA   = "ssrsa"
	SSRSMLA = "ssrsmla"
)

// SplitRequest asks for the best parts for each of some demands in turn, given where those before it lie.
type SplitRequest struct {
	// Network takes the place of the state's network and of its services.
	Network *events.Network `json:"network,omitempty"`
	// Demands that name their first slice, or are protected or of another kind, are placed as a server would.
	Demands []events.Request `json:"demands"`
	// Model defaults to SSRSMLA where modes have one rate or parts may take several routes, else to SSRSA.
	Model string `json:"model,omitempty" enum:"ssrsa,ssrsmla"`
	// Policy holds for this run only. max_parts is 4 unless it or the state's policy says more than 1.
	Policy    events.Settings `json:"policy,omitempty"`
	Heuristic bool            `json:"heuristic,omitempty"`
	// TimeLimit is for all demands together, and defaults to a minute. MaxSize defaults to milp.MaxNonzeros.
	TimeLimit events.Duration `json:"time_limit,omitempty"`
	MaxSize   int             `json:"max_size,omitempty"`
	// Into names a new branch for the result. Split leaves that to its caller.
	Into string `json:"into,omitempty"`
}

// SplitReport is a Report whose goal is the model's objective, added up over the demands.
type SplitReport struct {
	Report
	// Split counts the demands that are served in several parts.
	Split      int              `json:"split"`
	Placements []SplitPlacement `json:"placements"`
	Heuristics []SplitGap       `json:"heuristics"`
}

// SplitPlacement is the model's answer for one demand that it served.
type SplitPlacement struct {
	Service   string      `json:"service"`
	Status    milp.Status `json:"status"`
	Parts     int         `json:"parts"`
	Objective float64     `json:"objective"`
	Bound     float64     `json:"bound"`
	// Gaps has, for each heuristic that found a place, by what share its objective is above the model's.
	Gaps map[string]float64 `json:"gaps"`
}

// SplitGap is how one heuristic did on the demands that the model served, each on the same spectrum.
type SplitGap struct {
	Name string `json:"name"`
	// Equal counts those for which it did as well, and Missed those for which it found no place.
	Equal   int     `json:"equal"`
	Missed  int     `json:"missed"`
	MeanGap float64 `json:"mean_gap"`
	MaxGap  float64 `json:"max_gap"`
}

// Validate reports what is wrong with a request on any state.
func (r *SplitRequest) Validate() error {
	switch {
	case r.Model != "" && r.Model != SSRSA && r.Model != SSRSMLA:
		return events.Invalidf("the model is %.80q; use ssrsa or ssrsmla", r.Model)
	case len(r.Demands) == 0:
		return events.Invalidf("there are no demands to place")
	}
	return (&Request{Network: r.Network, Demands: r.Demands, TimeLimit: r.TimeLimit, MaxSize: r.MaxSize, Into: r.Into}).Validate(RMSA)
}

// splitting is a run under way.
type splitting struct {
	*SplitRequest
	Tools
	runner kernel.Runner
	report *SplitReport
}

// Split places a request's demands beside a state's services. It changes neither.
func Split(ctx context.Context, s *state.Reader, r *SplitRequest, tools Tools) (*SplitReport, error) {
	if err := r.Validate(); err != nil {
		return nil, err
	}
	run := &splitting{SplitRequest: r, Tools: tools, runner: kernel.Runner{State: state.Begin(s), LeaveTriggers: true}, report: &SplitReport{
		Report:     Report{Status: milp.Optimal, Demands: len(r.Demands), Goals: []exact.Standing{}, Unserved: []events.Unserved{}, Lightpaths: []Lightpath{}, Warnings: []string{}, given: s},
		Placements: []SplitPlacement{}, Heuristics: []SplitGap{},
	}}
	if err := run.begin(); err != nil {
		return nil, err
	}
	for i, demand := range r.Demands {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if err := run.place(ctx, demand); err != nil {
			return nil, fmt.Errorf("demand %s: %w", cmp.Or(demand.ID, fmt.Sprint(i+1)), err)
		}
	}
	report := run.report
	_, err := run.do(&events.SetPolicy{Policy: s.Policy.Settings()})
	report.planned, report.Gap, report.Seconds = run.runner.State.Reader, milp.Gap(report.Objective, report.Bound), tools.Elapsed().Round(time.Millisecond).Seconds()
	for i := range report.Heuristics {
		h := &report.Heuristics[i]
		h.MeanGap /= float64(max(1, len(report.Placements)-h.Missed))
	}
	return report, err
}

func (run *splitting) do(c events.Command) (events.Event, error) {
	decided, err := run.runner.Do(run.runner.State.Time, "", c)
	if err != nil {
		return events.Event{}, err
	}
	return kernel.Outcome(decided), nil
}

func (run *splitting) begin() (err error) {
	if run.Network != nil {
		if run.runner.State, err = emptyOn(run.Network, run.runner.State.Reader); err != nil {
			return err
		}
	}
	if run.runner.State.Policy.Split.MaxParts == 1 {
		_, err = run.do(&events.SetPolicy{Policy: events.Settings{"max_parts": "4"}})
	}
	if err == nil && len(run.Policy) > 0 {
		_, err = run.do(&events.SetPolicy{Policy: run.Policy})
	}
	s := run.runner.State
	run.report.Goal = exact.Goal(cmp.Or(run.Model, SSRSA))
	if run.Model == "" && (s.Graph.FixedRates || s.Policy.Split.MaxRoutes > 1) {
		run.report.Goal = SSRSMLA
	}
	return err
}

func (run *splitting) place(ctx context.Context, r events.Request) error {
	s, report := run.runner.State, run.report
	if r.ID == "" {
		r.ID = s.NewServiceID(0)
	} else if s.Service(r.ID) != nil {
		return events.InUsef("the id %q is in use", r.ID)
	}
	var command events.Command = &events.AddService{Request: r}
	if r.FirstSlice == nil && !r.Protect && !r.IsBooking() && r.To != "" && len(r.Chain) == 0 {
		step, reason, err := run.solve(ctx, &r)
		if err != nil || step == nil {
			report.Unserved = append(report.Unserved, events.Unserved{Service: r.ID, Reason: reason})
			return err
		}
		command = kernel.ApprovedPlan{SubmitPlan: &events.SubmitPlan{Planner: "solve", Steps: []events.Step{*step}}}
	}
	outcome, err := run.do(command)
	if err != nil {
		return err
	}
	if refusal := kernel.Refusal(outcome); refusal != nil {
		report.Unserved = append(report.Unserved, events.Unserved{Service: r.ID, Reason: refusal.Reason, Detail: refusal.Detail})
		return nil
	}
	report.Served, report.ServedGbps = report.Served+1, report.ServedGbps+r.Gbps
	if svc := s.Service(r.ID); svc != nil {
		for _, lp := range s.Lightpaths(svc) {
			report.Lightpaths = append(report.Lightpaths, Lightpath{r.ID, lp})
		}
	}
	return nil
}

// solve returns the step that adds a demand, or the reason why there is none. Once the time is up,
// the best heuristic answers.
func (run *splitting) solve(ctx context.Context, r *events.Request) (*events.Step, events.Reason, error) {
	q := &split.Problem{State: run.runner.State.Reader, MaxNonzeros: run.MaxSize}
	var err error
	if q.Demand, err = q.State.Demand(r); err == nil && len(r.Route) > 0 {
		q.Constraints.Routes, err = q.State.Graph.RoutesVia(r.Route)
	}
	if q.Limits = kernel.SplitLimits(q.State, &q.Demand); err != nil || q.Limits.Parts == 0 {
		return nil, events.ReasonTransponders, err
	}
	model, solver, report := split.SSRSA, run.Solver, run.report
	if report.Goal == SSRSMLA {
		model = split.SSRSMLA
	}
	timer := run.timer(run.TimeLimit)
	o := milp.Options{TimeLimit: timer.Left()}
	if run.Heuristic || timer.IsUp() {
		solver = nil
	}
	if run.Progress != nil {
		o.Progress = func(p milp.Progress) {
			run.Progress(report.Goal, milp.Progress{Elapsed: run.Elapsed(), Objective: report.Objective + p.Objective, Bound: report.Bound + max(0, p.Bound)})
		}
	}
	solution, err := model(ctx, solver, q, o)
	if err != nil {
		return nil, "", err
	}
	report.note(r.ID, solution)
	if solution.Parts == nil {
		return nil, solution.Reason, nil
	}
	a := kernel.ArrangeParts(q.State, r.ID, &q.Demand, solution.Parts)
	return &events.Step{Op: events.OpAdd, Request: r, Lightpaths: a.Lightpaths, Shape: a.Shape}, "", nil
}

func (r *SplitReport) note(service string, s *split.Solution) {
	if s.Status == milp.Feasible || s.Status == milp.Unknown {
		r.Status = milp.Feasible
	}
	if s.Size.Nonzeros > r.Model.Nonzeros {
		r.Model = s.Size
	}
	if s.Parts == nil {
		return
	}
	r.Objective, r.Bound, r.Split = r.Objective+s.Objective, r.Bound+s.Bound, r.Split+min(1, len(s.Parts)-1)
	placement := SplitPlacement{service, s.Status, len(s.Parts), s.Objective, s.Bound, map[string]float64{}}
	for _, answer := range s.Heuristics {
		i := slices.IndexFunc(r.Heuristics, func(h SplitGap) bool { return h.Name == answer.By })
		if i < 0 {
			i, r.Heuristics = len(r.Heuristics), append(r.Heuristics, SplitGap{Name: answer.By})
		}
		h := &r.Heuristics[i]
		if answer.Parts == nil {
			h.Missed++
			continue
		}
		gap := milp.Gap(answer.Objective, s.Objective)
		if gap < 1e-9 {
			gap, h.Equal = 0, h.Equal+1
		}
		placement.Gaps[answer.By], h.MeanGap, h.MaxGap = gap, h.MeanGap+gap, max(h.MaxGap, gap)
	}
	r.Placements = append(r.Placements, placement)
}
