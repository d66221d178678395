package split

import (
	"context"
	"math"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/milp"
	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/state"
)

// Problem is one demand for a model to place.
type Problem struct {
	State       *state.Reader
	Demand      state.Demand
	Constraints rmsa.Constraints
	Limits      Limits
	// MaxNonzeros is the size above which the model is refused; zero means the usual limit.
	MaxNonzeros int
}

// Answer is some parts with the model's rating of them, which is infinite if there are none.
type Answer struct {
	// By names the heuristic or the model.
	By        string
	Parts     []Part
	Objective float64
}

// Solution is what a model found, beside what the heuristics did.
type Solution struct {
	Answer
	Status milp.Status
	// Bound is an objective that no answer can better.
	Bound float64
	// Reason says what is lacking, if there are no parts.
	Reason     events.Reason
	Heuristics []Answer
	// Size is zero where bounds alone settled it.
	Size milp.Size
}

// begin runs the heuristics that a model is compared with, and leaves the planner with whole lanes.
func (p *Planner) begin(q *Problem, by string, cost func([]Part) float64, methods ...state.SplitMethod) (*Solution, error) {
	if q.State.Policy.CountsNeighbours() {
		return nil, events.Invalidf("%s cannot tell what noise a part adds to its neighbours; set the policy gsnr_load=full", by)
	}
	s := &Solution{Answer: Answer{By: by, Objective: math.Inf(1)}, Status: milp.Infeasible}
	for _, method := range methods {
		parts, _ := p.Place(method, q.State, &q.Demand, &q.Constraints, q.Limits)
		s.Heuristics = append(s.Heuristics, Answer{method.String(), slices.Clone(parts), math.Inf(1)})
	}
	s.Reason = p.survey(q.State, &q.Demand, &q.Constraints, q.Limits)
	for i := range s.Heuristics {
		if h := &s.Heuristics[i]; h.Parts != nil {
			h.Objective = cost(h.Parts)
			s.offer(h.Parts, h.Objective)
		}
	}
	return s, nil
}

// offer takes some parts if they are the best so far.
func (s *Solution) offer(parts []Part, objective float64) {
	if objective < s.Objective {
		s.Parts, s.Objective, s.Bound, s.Status, s.Reason = parts, objective, objective, milp.Optimal, ""
	}
}

// stopsWithout reports whether there is no solver, so that the best heuristic has the last word.
func (s *Solution) stopsWithout(solver milp.Solver) bool {
	if solver == nil {
		s.leaveOpen(0)
	}
	return solver == nil
}

// leaveOpen records that a better answer may exist.
func (s *Solution) leaveOpen(bound float64) {
	s.Status, s.Bound = milp.Feasible, max(0, bound)
	if s.Parts == nil {
		s.Status = milp.Unknown
	}
}

// model is a MILP whose objective is that of the thesis less a constant, and scaled so that the
// solver's tolerances do not swallow ε.
type model struct {
	milp.Model
	objective       milp.Expr
	constant, scale float64
	// timer is for building and solving, and building for the first alone.
	timer, building milp.Timer
}

func newModel(limit time.Duration) model {
	timer := milp.StartTimer(limit)
	return model{timer: timer, building: timer.Half()}
}

func (m *model) charge(cost float64, v milp.Var) { m.objective.Add(cost*m.scale, v) }

func (m *model) unscaled(objective float64) float64 { return m.constant + objective/m.scale }

// solve betters a solution if the model can, and was built in time. read turns the solver's values into parts.
func (p *Planner) solve(ctx context.Context, solver milp.Solver, m *model, o milp.Options, s *Solution, read func(milp.Values) []Part, cost func([]Part) float64) error {
	if m.building.IsUp() {
		s.Size = milp.Size{}
		s.leaveOpen(0)
		return nil
	}
	m.Minimize(m.objective)
	s.Size, o.TimeLimit = m.Size(), m.timer.Left()
	if report := o.Progress; report != nil {
		o.Progress = func(at milp.Progress) {
			best := min(s.Objective, m.unscaled(at.Objective))
			report(milp.Progress{Elapsed: at.Elapsed, Objective: best, Bound: min(best, m.unscaled(at.Bound))})
		}
	}
	r, err := milp.Solve(ctx, solver, &m.Model, o)
	if err != nil {
		return err
	}
	if r.HasAnswer() {
		parts := p.share(read(r.Values))
		s.offer(parts, cost(parts))
	}
	if open := r.Status == milp.Feasible || r.Status == milp.Unknown; open && m.unscaled(r.Bound) < s.Objective {
		s.leaveOpen(m.unscaled(r.Bound))
	}
	return nil
}

// share divides the rate among parts that can hold all of it between them. The last one gives up
// what is too much, or if that would leave it nothing, all do alike.
func (p *Planner) share(parts []Part) []Part {
	if p.demand.Slices > 0 {
		return parts
	}
	room := 0.0
	for i := range parts {
		parts[i].Gbps = p.holds(parts[i].Slot.Width, parts[i].Mode)
		room += parts[i].Gbps
	}
	if last := &parts[len(parts)-1]; last.Gbps > room-p.amount+crumb {
		last.Gbps -= max(0, room-p.amount)
		return parts
	}
	for i := range parts {
		parts[i].Gbps *= p.amount / room
	}
	return parts
}
