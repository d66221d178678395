package solve_test

import (
	"context"
	"math"
	"testing"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/milp"
	"flextwin/internal/twin/solve"
	"flextwin/internal/twin/state"
)

// ticking is a clock on which each look takes a second, and a solver that uses up its time on it.
type ticking struct {
	t          *testing.T
	now, limit time.Duration
	searches   int
}

func (c *ticking) elapsed() time.Duration {
	c.now += time.Second
	return c.now
}

func (c *ticking) Search(_ context.Context, _ *milp.Model, o milp.Options) (milp.Result, error) {
	c.now, c.searches = c.now+o.TimeLimit, c.searches+1
	if o.TimeLimit <= 0 || c.now > c.limit+time.Second {
		c.t.Errorf("the solver may run for %s, until %s of %s", o.TimeLimit, c.now, c.limit)
	}
	return milp.Result{Status: milp.Unknown, Bound: math.Inf(-1)}, nil
}

// The limits are such that time runs out in each phase: finding routes, the heuristics, and building
// and solving each program.
func TestWhereverTimeRunsOutThereIsAnAnswerOrARefusal(t *testing.T) {
	var ring []events.Request
	for _, ends := range []string{"AC", "BD", "CE", "DA", "EB"} {
		ring = append(ring, events.Request{From: ends[:1], To: ends[1:], Slices: 2})
	}
	for problem, n := range map[string]events.Network{
		solve.RMSA:   network(4, "AB", "BC", "CD", "DE", "EA"),
		solve.Design: network(6, "AB", "BC", "CD", "DE", "EA"),
	} {
		outcomes := map[string]int{}
		for limit := time.Second; limit < 20*time.Minute; limit += max(time.Second, limit/20) {
			c := &ticking{t: t, limit: limit}
			r, err := solve.Run(t.Context(), problem, state.New().Reader, &solve.Request{Network: &n, Demands: ring, TimeLimit: events.Duration(limit)},
				solve.Tools{Solver: c, Elapsed: c.elapsed})
			switch {
			case c.now > limit+20*time.Second:
				t.Errorf("%s went on until %s of %s", problem, c.now, limit)
			case err != nil && events.AsProblem(err).Reason == events.ReasonTimeLimit:
				outcomes["refused"]++
			case err != nil || r.Status != milp.Feasible || r.Served < 4:
				t.Errorf("%s within %s: got %+v, %v", problem, limit, r, err)
			case c.searches == 0:
				outcomes["by the heuristic"]++
			default:
				outcomes["with the solver"]++
			}
		}
		if len(outcomes) != 3 {
			t.Errorf("%s: the limits lead only to %v", problem, outcomes)
		}
	}
}
