package exact

import (
	"context"

	"flextwin/internal/twin/milp"
)

// Programs solves a problem's programs for its first goal with no heuristic, bound or start, and
// returns the optimum of the pooled one and the slotted one's answer, which is nil if there is none.
func Programs(ctx context.Context, solver milp.Solver, p *Problem, byNodes bool) (relaxed float64, a Allocation, estimated, built milp.Size, err error) {
	s := &search{Problem: p, ctx: ctx, form: linkPath{}}
	if byNodes {
		s.form = newNodeLink(p)
	}
	for _, kind := range []bool{pooled, slotted} {
		b := s.newBuilder(0, kind)
		estimated = b.estimate()
		read := b.build(-1e6)
		r, err := milp.Solve(ctx, solver, &b.m, milp.Options{})
		built = b.m.Size()
		if err != nil || !r.HasAnswer() {
			return 0, nil, estimated, built, err
		}
		a = read(r.Values)
		if kind == pooled {
			relaxed = r.Objective
		}
	}
	return relaxed, a, estimated, built, nil
}
