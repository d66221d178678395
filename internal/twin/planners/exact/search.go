package exact

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/milp"
)

// OutOfTime is the refusal where a timer has run out before any answer was found.
func OutOfTime(t milp.Timer) error {
	return events.Refusedf(events.ReasonTimeLimit, "no answer was found within %s; allow more with --time-limit", t.Limit)
}

// Options steer a search.
type Options struct {
	// Solver is nil where the heuristic's answer is all that is wanted.
	Solver milp.Solver
	// Relax leaves out the whole program, so that the answer is proven only if it meets the bound.
	Relax bool
	// MaxSize is in nonzeros; 0 means milp.MaxNonzeros.
	MaxSize int
	// Timer is for all goals together: heuristics, building and solving.
	Timer milp.Timer
	// Progress may be nil.
	Progress func(Goal, milp.Progress)
}

// Result is the best allocation that was found.
type Result struct {
	Allocation Allocation
	// Standings has one entry for each goal.
	Standings []Standing
	// Size is that of the largest program that was built.
	Size milp.Size
}

// Standing is how an answer meets one goal, among those that are as good in the goals before it.
type Standing struct {
	Goal Goal `json:"goal"`
	// Status is optimal or feasible.
	Status milp.Status `json:"status"`
	// Heuristic is the value that the search began from; nil if the heuristic found no answer.
	Heuristic *float64 `json:"heuristic,omitempty"`
	// Present is the value with each demand where it lies now; nil if none lies anywhere.
	Present *float64 `json:"present,omitempty"`
	Value   float64  `json:"value"`
	Bound   float64  `json:"bound"`
	Gap     float64  `json:"gap"`
}

// formulation is one way to state a problem, with its heuristic.
type formulation interface {
	// guess offers the heuristic's answers to the search.
	guess(s *search)
	// place finds light for one demand in what is left, and takes it.
	place(r *room, d *Demand) []Light
	// trim gives light the option that the program has for it, which is no wider.
	trim(d *Demand, l Light) Light
	// size counts the variables and nonzeros that state would add, or somewhat more.
	size(b *builder) milp.Size
	// state adds the demands to a program, and returns what reads an answer. Like size, it may stop
	// once the builder is late.
	state(b *builder) func(milp.Values) Allocation
}

type search struct {
	*Problem
	Options
	ctx  context.Context
	form formulation
	best Allocation // nil until one serves all that is required
	size milp.Size
	// wasCut is set once a heuristic or a model has been given up for lack of time.
	wasCut bool
}

func (s *search) run() (*Result, error) {
	present := s.present()
	for _, start := range append([]Allocation{present}, s.Starts...) {
		s.offer(s.complete(start))
	}
	s.form.guess(s)
	first := s.best

	bounds := make([]float64, len(s.Goals))
	proven := true
	for i, g := range s.Goals {
		bounds[i] = s.floor(g, i > 0 && s.meets(s.Goals[0], bounds[0]) && s.meets(Served, s.floor(Served, false)))
		if proven && s.Solver != nil && !s.meets(g, bounds[i]) {
			if err := s.improve(i, &bounds[i]); err != nil {
				return nil, err
			}
		}
		proven = proven && s.meets(g, bounds[i])
	}
	switch {
	case s.ctx.Err() != nil:
		return nil, s.ctx.Err()
	case s.best == nil && !s.wasCut && (s.Solver == nil || s.Relax):
		return nil, events.Refusedf(events.ReasonSpectrum, "the heuristic found no room for all the demands; the exact search may")
	case s.best == nil:
		return nil, OutOfTime(s.Timer)
	}
	return s.result(present, first, bounds), nil
}

// result compares the best allocation with the present one, the heuristic's, and the bounds.
func (s *search) result(present, first Allocation, bounds []float64) *Result {
	r, proven := &Result{Allocation: s.spareMoves(present), Size: s.size}, true
	for i, g := range s.Goals {
		st := Standing{Goal: g, Status: milp.Feasible, Value: s.Measure(g, r.Allocation), Bound: g.sign(bounds[i])}
		if first != nil {
			st.Heuristic = new(s.Measure(g, first))
		}
		if slices.ContainsFunc(present, func(lights []Light) bool { return len(lights) > 0 }) {
			st.Present = new(s.Measure(g, present))
		}
		met := s.cost(g, r.Allocation) <= bounds[i]+slack
		proven = proven && met
		if met {
			st.Bound = st.Value
		}
		st.Gap = milp.Gap(st.Value, st.Bound)
		if proven {
			st.Status = milp.Optimal
		}
		r.Standings = append(r.Standings, st)
	}
	return r
}

func (s *search) meets(g Goal, bound float64) bool { return s.cost(g, s.best) <= bound+slack }

// isPast reports whether some work must be given up, since its time is over or the search is cancelled.
func (s *search) isPast(t milp.Timer) bool {
	past := s.ctx.Err() != nil || t.IsUp()
	s.wasCut = s.wasCut || past
	return past
}

// mustStop tells a heuristic to make do with what it has. Once there is an answer, it leaves three
// quarters of the time to the solver.
func (s *search) mustStop() bool {
	t := s.Timer
	if s.Solver != nil && s.best != nil && s.size.Variables == 0 {
		t.Limit /= 4
	}
	return s.isPast(t)
}

// improve works on one goal, and raises its bound.
func (s *search) improve(goal int, bound *float64) error {
	programs := []bool{pooled, slotted}
	if s.Relax {
		programs = programs[:1]
	}
	if s.size.Variables == 0 {
		largest := s.newBuilder(goal, programs[len(programs)-1])
		size := largest.estimate()
		if largest.isLate() {
			return nil // the count is unfinished, and building takes far longer
		}
		if err := size.Within(s.MaxSize); err != nil {
			if !s.Relax && s.newBuilder(goal, pooled).estimate().Within(s.MaxSize) == nil {
				err = fmt.Errorf("%w, and --relax a better one with a bound", err)
			}
			return err
		}
	}
	for _, kind := range programs {
		if s.meets(s.Goals[goal], *bound) || s.isPast(s.Timer) {
			break
		}
		if err := s.solve(goal, kind, bound); err != nil {
			return err
		}
	}
	return nil
}

// solve builds one program and has it solved. One that another may follow gets half of the time that is left.
func (s *search) solve(goal int, isPooled bool, bound *float64) error {
	g, b := s.Goals[goal], s.newBuilder(goal, isPooled)
	read := b.build(*bound)
	if b.isLate() {
		return nil
	}
	if size := b.m.Size(); size.Nonzeros >= s.size.Nonzeros {
		s.size = size
	}
	o := milp.Options{TimeLimit: s.Timer.Left()}
	if isPooled && !s.Relax {
		o.TimeLimit = s.Timer.Half().Left()
	}
	if s.best != nil {
		o.Start = b.start
	}
	if s.Progress != nil {
		o.Progress = func(p milp.Progress) {
			if isPooled {
				p.Objective = s.cost(g, s.best) // its answers have no slots yet
			}
			s.Progress(g, milp.Progress{Elapsed: s.Timer.Elapsed(), Objective: g.sign(p.Objective), Bound: g.sign(max(p.Bound, *bound))})
		}
	}
	r, err := milp.Solve(s.ctx, s.Solver, &b.m, o)
	switch {
	case err != nil:
		return err
	case r.Status == milp.Infeasible && s.Transponders != nil:
		return events.Refusedf(events.ReasonSpectrum, "the demands do not all fit the spectrum and the transponders, even with every link")
	case r.Status == milp.Infeasible:
		return events.Refusedf(events.ReasonSpectrum, "the demands do not all fit the spectrum, even with every link")
	}
	*bound = max(*bound, r.Bound)
	switch {
	case !r.HasAnswer():
	case isPooled:
		s.assignSlots(read(r.Values), func() bool { return s.meets(g, *bound) })
	default:
		a := read(r.Values)
		if !s.isValid(a) {
			return errors.New("the solver's answer meets the program, but its lightpaths do not fit")
		}
		s.offer(a)
	}
	if s.cost(g, s.best) < *bound-slack*max(1, math.Abs(*bound)) {
		return fmt.Errorf("the solver's bound of %g on %s is beaten by an answer", g.sign(*bound), g)
	}
	return nil
}

// isValid reports whether an allocation fits, and serves all that is required.
func (s *search) isValid(a Allocation) bool {
	if a == nil {
		return false
	}
	r := s.emptyRoom()
	for i, lights := range a {
		if d := &s.Demands[i]; (d.Required || len(lights) > 0) && len(r.admit(d, lights, (*room).asItIs)) == 0 {
			return false
		}
	}
	return true
}

// offer keeps an allocation if it is the best so far.
func (s *search) offer(a Allocation) {
	if !s.isValid(a) {
		return
	}
	if a = s.settle(a); s.isBetter(a, s.best) {
		s.best = a
	}
}

func (p *Problem) present() Allocation {
	a := make(Allocation, len(p.Demands))
	for i, d := range p.Demands {
		a[i] = slices.Clone(d.Present)
	}
	return a
}
