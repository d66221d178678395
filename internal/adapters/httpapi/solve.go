package httpapi

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"math"
	"net/http"
	"time"

	"flextwin/events"
	"flextwin/internal/adapters/cbc"
	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/milp"
	"flextwin/internal/twin/planners/exact"
	"flextwin/internal/twin/solve"
	"flextwin/internal/twin/state"
	"flextwin/internal/words"
)

// A search takes a core and much memory from the server's own work.
const (
	maxSolveTime = time.Hour
	maxSolveSize = 4 * milp.MaxNonzeros
)

// Search is the input of every route that plans exactly.
type Search struct {
	AtPoint
	Actor   string `header:"Flextwin-Actor" doc:"Who is asking, for the audit of a new branch; percent-encoded."`
	RawBody []byte `contentType:"application/json"`
}

type solveInput struct {
	Search
	Problem string `path:"problem" enum:"rmsa,design,multicast"`
}

// SolveLine is one line of a search's stream. The last has a result or a problem.
type SolveLine struct {
	Progress *SolveProgress  `json:"progress,omitempty"`
	Result   *solve.Report   `json:"result,omitempty"`
	Problem  *events.Problem `json:"problem,omitempty"`
}

// SolveProgress is how a search stands. Objective is nil until it has an answer.
type SolveProgress struct {
	Seconds   float64    `json:"seconds"`
	Goal      exact.Goal `json:"goal"`
	Objective *float64   `json:"objective,omitempty"`
	Bound     float64    `json:"bound"`
}

func (a *api) solveRoutes() {
	rawRoute[solve.Request](a, post("solve.run", "solve/{problem}", "Plan the branch's services, or a network's demands, exactly"),
		func(ctx context.Context, in *solveInput) (*solve.Report, error) {
			run, err := a.prepareSolve(ctx, in)
			if err != nil {
				return nil, err
			}
			return run(ctx, nil)
		})
	op := post("solve.stream", "solve/{problem}/stream", "Plan exactly, with a line of progress each second and then the result or the problem")
	op.SkipValidateBody = true
	streamed := streamRoute(a, op, a.streamSolve, jsonLinesType)
	streamed.RequestBody.Content[jsonType].Schema = schemaOf[solve.Request](a)
	streamed.Responses["200"].Content[jsonLinesType].Schema = schemaOf[SolveLine](a)
	rawRoute[solve.SplitRequest](a, post("solve.split", "solve/split", "Find the best parts for some demands, with the heuristics' gap"), a.solveSplit)
}

func (a *api) streamSolve(ctx context.Context, in *solveInput) (*stream, error) {
	run, err := a.prepareSolve(ctx, in)
	return &stream{jsonLinesType, func(ctx context.Context, w http.ResponseWriter) error {
		write := func(line SolveLine) error {
			return cmp.Or(json.NewEncoder(w).Encode(line), http.NewResponseController(w).Flush())
		}
		report, err := run(ctx, func(g exact.Goal, p milp.Progress) {
			progress := &SolveProgress{Seconds: p.Elapsed.Round(time.Millisecond).Seconds(), Goal: g, Bound: p.Bound}
			if !math.IsInf(p.Objective, 0) {
				progress.Objective = &p.Objective
			}
			_ = write(SolveLine{Progress: progress}) // a client that has gone ends the context
		})
		if err != nil {
			return write(SolveLine{Problem: events.AsProblem(err)})
		}
		return write(SolveLine{Result: report})
	}}, err
}

// prepareSolve finds what is wrong with a call before the search, and returns the search.
func (a *api) prepareSolve(ctx context.Context, in *solveInput) (func(context.Context, func(exact.Goal, milp.Progress)) (*solve.Report, error), error) {
	r, err := readBody[solve.Request](in.RawBody)
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(checkSearch(r.TimeLimit, r.MaxSize), r.Validate(in.Problem)); err != nil {
		return nil, err
	}
	callOf(ctx).endReading()
	given, err := a.beginSearch(ctx, &in.Search, r.Into, !r.Heuristic)
	if err != nil {
		return nil, err
	}
	return func(ctx context.Context, progress func(exact.Goal, milp.Progress)) (*solve.Report, error) {
		if err := a.searches.take("searches"); err != nil {
			return nil, err
		}
		defer a.searches.release()
		report, err := solve.Run(ctx, in.Problem, given, r, tools(progress))
		if err != nil {
			return nil, err
		}
		report.CountLosses()
		if r.Into == "" {
			return report, nil
		}
		return report, a.fork(ctx, &in.Search, in.Problem, given, r.Into, report)
	}, nil
}

func (a *api) solveSplit(ctx context.Context, in *Search) (*solve.SplitReport, error) {
	r, err := readBody[solve.SplitRequest](in.RawBody)
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(checkSearch(r.TimeLimit, r.MaxSize), r.Validate()); err != nil {
		return nil, err
	}
	callOf(ctx).endReading()
	given, err := a.beginSearch(ctx, in, r.Into, !r.Heuristic)
	if err != nil {
		return nil, err
	}
	if err := a.searches.take("searches"); err != nil {
		return nil, err
	}
	defer a.searches.release()
	report, err := solve.Split(ctx, given, r, tools(nil))
	if err != nil {
		return nil, err
	}
	report.CountLosses()
	if r.Into == "" {
		return report, nil
	}
	return report, a.fork(ctx, in, "split", given, r.Into, &report.Report)
}

func checkSearch(timeLimit events.Duration, maxSize int) error {
	switch {
	case time.Duration(timeLimit) > maxSolveTime:
		return events.Invalidf("time_limit is %s, and a server allows %s; for more, export the branch and solve the file", timeLimit, maxSolveTime)
	case maxSize > maxSolveSize:
		return events.Invalidf("max_size is %d, and a server allows %d; for more, export the branch and solve the file", maxSize, maxSolveSize)
	}
	return nil
}

// beginSearch returns the state to plan on, unless the search would be in vain.
func (a *api) beginSearch(ctx context.Context, in *Search, into string, needsSolver bool) (*state.Reader, error) {
	if into != "" {
		if err := callOf(ctx).caller.May("branch.create"); err != nil {
			return nil, err
		}
		if _, err := a.Store.Branch(ctx, into); err == nil {
			return nil, engine.BranchExists(into)
		}
	}
	if _, err := (cbc.Solver{}).Find(); err != nil && needsSolver {
		return nil, fmt.Errorf("on the server, %w", err)
	}
	return a.stateAt(ctx, &in.AtPoint)
}

func tools(progress func(exact.Goal, milp.Progress)) solve.Tools {
	began := time.Now()
	return solve.Tools{Solver: cbc.Solver{}, Elapsed: func() time.Duration { return time.Since(began) }, Progress: progress}
}

// fork makes a branch at the event that was planned on, and carries the answer out there. If that
// fails, no branch is left.
func (a *api) fork(ctx context.Context, in *Search, problem string, given *state.Reader, name string, report *solve.Report) error {
	steps, err := report.Steps()
	if err != nil {
		return err
	}
	fork, err := a.admitted(ctx, in.Actor, &events.CreateBranch{Name: name, At: events.AtSeq(given.Seq)})
	if err != nil {
		return err
	}
	plan := engine.FirstPlan{
		SubmitPlan: &events.SubmitPlan{Planner: "solve:" + problem, Seq: given.Seq, Steps: steps},
		MayApprove: func() error { return callOf(ctx).caller.May("plan.approve") },
	}
	if len(steps) > 0 {
		if _, err := a.admitted(ctx, in.Actor, plan.SubmitPlan); err != nil {
			return fmt.Errorf("making branch %s: %w", name, err)
		}
	}
	if err := a.Engine.ForkWithPlan(ctx, in.Branch, fork, plan); err != nil {
		return err
	}
	removed := 0
	for _, step := range steps {
		if step.Op == events.OpRemove {
			removed++
		}
	}
	report.Into = name
	if removed > 0 {
		report.Warnings = append(report.Warnings, fmt.Sprintf("branch %s holds the answer alone, so promoting it removes %s of %s", name, words.Count(removed, "service"), in.Branch))
	}
	return nil
}

// admitted returns the message of a command, if that is valid and the caller may give it.
func (a *api) admitted(ctx context.Context, actor string, c events.Command) (events.Message, error) {
	m, err := events.NewMessage("", "", c)
	if err != nil {
		return m, err
	}
	if err := a.admit(ctx, &Commanding{Actor: actor}, &m); err != nil {
		return m, err
	}
	return m, c.Validate()
}
