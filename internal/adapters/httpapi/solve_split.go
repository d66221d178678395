package httpapi

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"time"

	"flextwin/events"
	"flextwin/internal/adapters/cbc"
	"flextwin/internal/twin/solve"
	"flextwin/internal/words"
)

func init() { subjectRoutes = append(subjectRoutes, (*api).solveSplitRoute) }

type solveSplitInput struct {
	AtPoint
	Actor   string `header:"Flextwin-Actor" doc:"Who is asking, for the audit of a new branch; percent-encoded."`
	RawBody []byte `contentType:"application/json"`
}

func (a *api) solveSplitRoute() {
	op := operation("solve.split", http.MethodPost, branchPath+"/solve/split", "Find the best parts for some demands, with the heuristics' gap")
	rawRoute[solve.SplitRequest](a, op, (&solveAPI{api: a}).split)
}

func (s *solveAPI) split(ctx context.Context, in *solveSplitInput) (*solve.SplitReport, error) {
	r, decoder := &solve.SplitRequest{}, json.NewDecoder(bytes.NewReader(in.RawBody))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(r); err != nil {
		return nil, events.Invalidf("the body: %.300s", strings.TrimPrefix(err.Error(), "json: "))
	}
	if words.ComposeNames(r); time.Duration(r.TimeLimit) > maxSolveTime || r.MaxSize > maxSolveSize {
		return nil, events.Invalidf("a server allows a time_limit of %s and a max_size of %d; for more, solve a file", maxSolveTime, maxSolveSize)
	}
	if err := callOf(ctx).caller.May("branch.create"); err != nil && r.Into != "" {
		return nil, err
	}
	if _, err := (cbc.Solver{}).Find(); err != nil && !r.Heuristic {
		return nil, fmt.Errorf("on the server, %w", err)
	}
	given, err := s.Engine.State(ctx, in.Branch, events.Point(in.At))
	if err != nil {
		return nil, err
	}
	defer s.running.Add(-1)
	if s.running.Add(1) > maxSolves {
		return nil, events.Overloadedf("%d searches are under way already", maxSolves)
	}
	began := time.Now()
	report, err := solve.Split(ctx, given, r, solve.Tools{Solver: cbc.Solver{}, Elapsed: func() time.Duration { return time.Since(began) }})
	if err != nil || r.Into == "" {
		return report, err
	}
	return report, s.fork(ctx, &solveInput{AtPoint: in.AtPoint, Problem: "split", Actor: in.Actor}, given, r.Into, &report.Report)
}
