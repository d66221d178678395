package vnet

import (
	"cmp"
	"context"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/milp"
	"flextwin/internal/twin/state"
)

// ILP embeds as many of a set as can be on the policy's candidate routes, and proves it.
type ILP struct {
	Solver milp.Solver
	// TimeLimit is for building the models and solving them. Zero is none.
	TimeLimit time.Duration
	// MaxNonzeros bounds the model with slots, which is left out if it is larger. Zero is milp.MaxNonzeros.
	MaxNonzeros int
	// Progress, if set, is told how the search stands.
	Progress func(milp.Progress)
}

// Proof is a solution, and how far from the best it can be.
type Proof struct {
	Solution
	// Bound is a value that no solution exceeds.
	Bound float64
	// Optimal is set where the solution has that value.
	Optimal bool
	// Model is the size of the last one that was solved, if any had to be.
	Model milp.Size
	// TooLarge is set where the model with slots was left out.
	TooLarge bool
}

// program is a model whose objective is the weight of the networks that are embedded.
type program struct {
	milp.Model
	jobs []*job
	// embedded is the thesis's z_d.
	embedded []milp.Var
	// write sets the other variables to a solution, and reports whether they can express it.
	write func(Solution, milp.Values) bool
	// read is its inverse. It is nil for a relaxation, which gives only a bound.
	read func(milp.Values) Solution
}

// Solve improves on a start, such as GRASP's, or proves that nothing does. Where time runs out or the
// model would be too large, it returns the best that it has, with a bound.
//
// The thesis's models are slow to close, since any solution has many twins with the wavelengths
// swapped. So two that have no wavelengths come first: one is exact for transparent networks of one
// width, and the other often proves the start the best.
func (o ILP) Solve(ctx context.Context, s *state.Reader, networks []Network, start Solution) (*Proof, error) {
	if s.Policy.CountsNeighbours() {
		return nil, events.Invalidf("the ILP knows nothing of the noise from neighbours; set gsnr_load=full")
	}
	timer, jobs := milp.StartTimer(o.TimeLimit), thriftyJobs(s, networks)
	proof := &Proof{Solution: start}
	for _, j := range jobs {
		if j.isRouted() {
			proof.Bound += j.weight()
		}
	}
	try := func(p *program, within milp.Timer) error {
		options := milp.Options{Start: p.start(proof.Solution), TimeLimit: within.Left()}
		if o.Progress != nil {
			options.Progress = func(now milp.Progress) {
				o.Progress(milp.Progress{Elapsed: timer.Elapsed(), Objective: proof.Value(networks), Bound: min(proof.Bound, now.Bound)})
			}
		}
		r, err := milp.Solve(ctx, o.Solver, &p.Model, options)
		if err != nil {
			return err
		}
		proof.Bound, proof.Model = min(proof.Bound, r.Bound), p.Size()
		if p.read != nil && r.HasAnswer() {
			if sol := p.read(r.Values); sol.Value(networks) > proof.Value(networks) {
				proof.Solution = sol
			}
		}
		proof.conclude(networks)
		return nil
	}
	proof.conclude(networks)
	if proof.Optimal {
		return proof, nil
	}
	building := timer.Half()
	isLate := func() bool { return ctx.Err() != nil || building.IsUp() }
	if p := layerProgram(s, jobs, isLate); p != nil {
		return proof, try(p, timer)
	}
	if ctx.Err() != nil || timer.IsUp() {
		return proof, ctx.Err()
	}
	if err := try(routeProgram(s, jobs), timer.Half()); err != nil || proof.Optimal {
		return proof, err
	}
	building = timer.Half()
	if p := slotProgram(s, jobs, cmp.Or(o.MaxNonzeros, milp.MaxNonzeros), isLate); p != nil {
		return proof, try(p, timer)
	}
	proof.TooLarge = !isLate()
	return proof, ctx.Err()
}

func (p *Proof) conclude(networks []Network) { p.Optimal = p.Value(networks) >= p.Bound-1e-6 }

// newProgram has the objective (eqs. 3.1, 3.6, 3.10 and 3.15), and the limit of each node's transponders.
func newProgram(s *state.Reader, jobs []*job) *program {
	p := &program{jobs: jobs}
	var objective milp.Expr
	ending := make([]milp.Expr, len(s.Graph.Nodes))
	for d, j := range jobs {
		p.embedded = append(p.embedded, p.Binary())
		objective.Add(j.weight(), p.embedded[d])
		for _, at := range j.degrees {
			ending[at.node].Add(float64(at.links), p.embedded[d])
		}
	}
	p.Maximize(objective)
	for node, e := range ending {
		wanted := 0
		for _, term := range e {
			wanted += int(term.Coef)
		}
		if s.CountsTransponders() && s.Spare(node) < wanted {
			p.AtMost("a node's transponders", e, float64(s.Spare(node)))
		}
	}
	return p
}

func (p *program) start(sol Solution) milp.Values {
	values := p.Zeros()
	for d, e := range sol {
		if e != nil {
			values[p.embedded[d]] = 1
		}
	}
	if !p.write(sol, values) {
		return nil
	}
	return values
}
