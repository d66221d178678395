// Package solve runs exact planning on a state: it turns services and demands into a problem for
// package exact, has the kernel check the answer, and reports it.
package solve

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/milp"
	"flextwin/internal/twin/planners/exact"
	"flextwin/internal/twin/state"
)

// The problems of Velasco et al. 2017, sections II-B, II-C and II-D.
const (
	RMSA      = "rmsa"
	Design    = "design"
	Multicast = "multicast"
)

// Request says what to plan, and how hard to try. All of it may be left out.
type Request struct {
	// Network takes the place of the state's network and of its services.
	Network *events.Network `json:"network,omitempty"`
	// Demands are planned beside the services.
	Demands []events.Request `json:"demands,omitempty"`
	// Goals are met in their order. The default depends on the problem.
	Goals []exact.Goal `json:"goals,omitempty"`
	// K is how many candidate routes RMSA has for a demand; the default is the policy's.
	K int `json:"k,omitempty"`
	// Heuristic builds no program, and Relax only that without slot positions.
	Heuristic bool `json:"heuristic,omitempty"`
	Relax     bool `json:"relax,omitempty"`
	// TimeLimit defaults to a minute, and MaxSize to milp.MaxNonzeros.
	TimeLimit events.Duration `json:"time_limit,omitempty"`
	MaxSize   int             `json:"max_size,omitempty"`
	// Prices is for a design; without it, round figures are taken.
	Prices *Prices `json:"prices,omitempty"`
	// Into names a new branch for the result. Run leaves that to its caller.
	Into string `json:"into,omitempty"`
}

// Tools is what a run needs from outside.
type Tools struct {
	Solver milp.Solver
	// Elapsed returns the time since the run began.
	Elapsed func() time.Duration
	// Progress may be nil.
	Progress func(exact.Goal, milp.Progress)
}

func (t Tools) timer(limit events.Duration) milp.Timer {
	return milp.Timer{Limit: cmp.Or(time.Duration(limit), time.Minute), Elapsed: t.Elapsed}
}

// Validate reports what is wrong with a request on any state.
func (r *Request) Validate(problem string) error {
	if problem != RMSA && problem != Design && problem != Multicast {
		return events.Invalidf("there is no problem %.80q; use rmsa, design or multicast", problem)
	}
	allowed := []exact.Goal{exact.Links, exact.Cost, exact.Trees, exact.Slices}
	if problem == RMSA {
		allowed = []exact.Goal{exact.Served, exact.Gbps, exact.Slices, exact.Highest}
	}
	for i, g := range r.Goals {
		if !slices.Contains(allowed, g) {
			return events.Invalidf("%s has no goal %.80q; use %s", problem, g, strings.ReplaceAll(strings.Trim(fmt.Sprint(allowed), "[]"), " ", ", "))
		} else if slices.Contains(r.Goals[:i], g) {
			return events.Invalidf("the goal %s is named twice", g)
		}
	}
	switch {
	case problem == RMSA && len(r.Goals) > 0 && !slices.Contains(allowed[:2], r.Goals[0]):
		return events.Invalidf("the first goal must be served or gbps, since to serve nothing is best for %s", r.Goals[0])
	case problem == RMSA && r.Prices != nil:
		return events.Invalidf("prices are for a design; rmsa builds nothing")
	case problem != RMSA && r.K != 0:
		return events.Invalidf("k is for rmsa; a design may take any route")
	case r.K < 0 || r.K > 100:
		return events.Invalidf("k is %d; it must be from 1 to 100", r.K)
	case r.Heuristic && r.Relax:
		return events.Invalidf("heuristic builds no program, and relax solves one; leave one of them out")
	case r.TimeLimit < 0 || r.MaxSize < 0:
		return events.Invalidf("time_limit and max_size cannot be negative")
	}
	for i := range r.Demands {
		if err := r.Demands[i].Validate(); err != nil {
			return fmt.Errorf("demands[%d]: %w", i, err)
		} else if r.Demands[i].IsBooking() {
			return events.Invalidf("demands[%d] is a booking, and a plan is for one moment; leave out start and deadline", i)
		}
	}
	var err error
	if r.Into != "" {
		err = events.CheckBranchName(r.Into)
	}
	if r.Network != nil {
		err = cmp.Or(err, r.Network.Validate())
	}
	if r.Prices != nil {
		err = cmp.Or(err, r.Prices.Validate())
	}
	return err
}

func (r *Request) goals(problem string, hasServices bool) []exact.Goal {
	switch {
	case len(r.Goals) > 0:
		return r.Goals
	case problem == Design:
		return []exact.Goal{exact.Links}
	case problem == Multicast:
		return []exact.Goal{exact.Links, exact.Trees}
	case hasServices:
		// They are served already, so the question is at what expense.
		return []exact.Goal{exact.Served, exact.Slices, exact.Highest}
	}
	return []exact.Goal{exact.Served}
}

// Run plans a state's services and a request's demands. It changes neither.
func Run(ctx context.Context, problem string, s *state.Reader, r *Request, tools Tools) (*Report, error) {
	if err := r.Validate(problem); err != nil {
		return nil, err
	}
	o := exact.Options{Solver: tools.Solver, Relax: r.Relax, MaxSize: r.MaxSize, Timer: tools.timer(r.TimeLimit), Progress: tools.Progress}
	j, err := newJob(problem, s, r, func() error {
		if o.Timer.IsUp() {
			return exact.OutOfTime(o.Timer)
		}
		return ctx.Err()
	})
	if err != nil {
		return nil, err
	}
	if r.Heuristic {
		o.Solver = nil
	}
	search := exact.NodeLink
	if problem == RMSA {
		search = exact.LinkPath
	}
	result, err := search(ctx, &j.Problem, o)
	if err != nil {
		return nil, err
	}
	report, err := j.report(result)
	if err != nil {
		return nil, err
	}
	report.Seconds = tools.Elapsed().Round(time.Millisecond).Seconds()
	return report, nil
}
