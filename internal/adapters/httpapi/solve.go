package httpapi

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"net/http"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"flextwin/events"
	"flextwin/internal/adapters/cbc"
	"flextwin/internal/twin/milp"
	"flextwin/internal/twin/planners/exact"
	"flextwin/internal/twin/solve"
	"flextwin/internal/twin/state"
	"flextwin/internal/words"
)

// A search takes a core and much memory from the server's own work.
const (
	maxSolves    = 2
	maxSolveTime = time.Hour
	maxSolveSize = 4 * milp.MaxNonzeros
)

func init() { subjectRoutes = append(subjectRoutes, (*api).solveRoutes) }

type solveInput struct {
	AtPoint
	Problem string `path:"problem" enum:"rmsa,design,multicast"`
	Actor   string `header:"Flextwin-Actor" doc:"Who is asking, for the audit of a new branch; percent-encoded."`
	RawBody []byte `contentType:"application/json"`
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

type solveAPI struct {
	*api
	running atomic.Int32
}

func (a *api) solveRoutes() {
	const path = branchPath + "/solve/{problem}"
	s := &solveAPI{api: a}
	rawRoute[solve.Request](a, operation("solve", http.MethodPost, path, "Plan the branch's services, or a network's demands, exactly"),
		func(ctx context.Context, in *solveInput) (*solve.Report, error) {
			run, err := s.prepare(ctx, in)
			if err != nil {
				return nil, err
			}
			return run(nil)
		})
	stream := operation("solve.stream", http.MethodPost, path+"/stream", "The same, as JSON Lines: progress, and then the result or the problem")
	stream.MaxBodyBytes, stream.SkipValidateBody = maxCommandBytes, true
	downloadRoute(a, stream, s.stream)
	paths := a.huma.OpenAPI().Paths
	paths[stream.Path].Post.RequestBody = paths[path].Post.RequestBody
	paths[stream.Path].Post.Responses["200"].Content = map[string]*huma.MediaType{"application/jsonl": {}}
}

func (s *solveAPI) stream(ctx context.Context, in *solveInput) (*download, error) {
	run, err := s.prepare(ctx, in)
	return &download{"application/jsonl", func(w io.Writer) error {
		write := func(line SolveLine) error {
			if flusher, ok := w.(http.ResponseWriter); ok {
				defer http.NewResponseController(flusher).Flush()
			}
			return json.NewEncoder(w).Encode(line)
		}
		report, err := run(func(g exact.Goal, p milp.Progress) {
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

// prepare finds what is wrong with a call before the search, and returns the search.
func (s *solveAPI) prepare(ctx context.Context, in *solveInput) (func(func(exact.Goal, milp.Progress)) (*solve.Report, error), error) {
	r, err := readSolveRequest(in)
	if err != nil {
		return nil, err
	}
	if r.Into != "" {
		if err := callOf(ctx).caller.May("branch.create"); err != nil {
			return nil, err
		}
		if _, err := s.Store.Branch(ctx, r.Into); err == nil {
			return nil, events.InUsef("there is a branch %s already", r.Into)
		}
	}
	if _, err := (cbc.Solver{}).Find(); err != nil && r.Method != solve.Heuristic {
		return nil, fmt.Errorf("on the server, %w", err)
	}
	given, err := s.Engine.State(ctx, in.Branch, events.Point(in.At))
	if err != nil {
		return nil, err
	}
	return func(progress func(exact.Goal, milp.Progress)) (*solve.Report, error) {
		defer s.running.Add(-1)
		if s.running.Add(1) > maxSolves {
			return nil, events.Overloadedf("%d searches are under way already", maxSolves)
		}
		began := time.Now()
		report, err := solve.Run(ctx, in.Problem, given, r, solve.Tools{Solver: cbc.Solver{}, Elapsed: func() time.Duration { return time.Since(began) }, Progress: progress})
		if err != nil || r.Into == "" {
			return report, err
		}
		return report, s.fork(ctx, in, given, r.Into, report)
	}, nil
}

func readSolveRequest(in *solveInput) (*solve.Request, error) {
	r, decoder := &solve.Request{}, json.NewDecoder(bytes.NewReader(in.RawBody))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(r); err != nil {
		return nil, events.Invalidf("the body: %.300s", strings.TrimPrefix(err.Error(), "json: "))
	}
	words.ComposeNames(r)
	switch {
	case decoder.More():
		return nil, events.Invalidf("the body holds more than one JSON value")
	case time.Duration(r.TimeLimit) > maxSolveTime:
		return nil, events.Invalidf("time_limit is %s, and a server allows %s; for more, export the branch and solve the file", r.TimeLimit, maxSolveTime)
	case r.MaxSize > maxSolveSize:
		return nil, events.Invalidf("max_size is %d, and a server allows %d; for more, export the branch and solve the file", r.MaxSize, maxSolveSize)
	}
	return r, r.Validate(in.Problem)
}

// fork makes a branch at the event that was planned on, and carries the answer out there. If that
// fails, no branch is left.
func (s *solveAPI) fork(ctx context.Context, in *solveInput, given *state.State, name string, report *solve.Report) error {
	steps, err := report.Steps()
	if err != nil {
		return err
	}
	ctx, by := context.WithoutCancel(ctx), &Commanding{Actor: in.Actor, Wait: true}
	fork := &events.CreateBranch{Name: name, At: events.Point(strconv.FormatInt(given.Seq, 10))}
	if _, err := send[events.BranchResult](ctx, s.api, in.Branch, by, fork); err != nil {
		return err
	}
	var plan events.PlanResult
	if len(steps) > 0 {
		plan, err = send[events.PlanResult](ctx, s.api, name, by, &events.SubmitPlan{Planner: "solve:" + in.Problem, Seq: given.Seq, Steps: steps})
	}
	if err == nil && plan.Proposed {
		// What the policy has a person approve is a change to the network, and that is the promotion.
		_, err = send[events.PlanResult](ctx, s.api, name, by, &events.ApprovePlan{Plan: plan.Plan})
	}
	if err != nil {
		_, left := send[events.BranchResult](ctx, s.api, events.Main, by, &events.DeleteBranch{Name: name})
		return fmt.Errorf("making branch %s: %w", name, cmp.Or(left, err))
	}
	removed := 0
	for _, step := range steps {
		if step.Op == events.OpRemove {
			removed++
		}
	}
	if report.Into = name; removed > 0 {
		report.Warnings = append(report.Warnings, fmt.Sprintf("branch %s holds the answer alone, so promoting it removes %s of %s", name, words.Count(removed, "service"), in.Branch))
	}
	return nil
}
