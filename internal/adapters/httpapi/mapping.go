package httpapi

import (
	"context"
	"net/http"
	"sync/atomic"
	"time"

	"flextwin/events"
	"flextwin/internal/adapters/cbc"
	"flextwin/internal/twin/planners/green"
)

func init() { subjectRoutes = append(subjectRoutes, (*api).mappingRoutes) }

// MappingRequest asks the server to map abstract links to routes.
type MappingRequest struct {
	green.Design
	// Domains is all of them if it is empty.
	Domains []string `json:"domains,omitempty"`
	DryRun  bool     `json:"dry_run,omitempty"`
}

// MappingResult is each domain's mapping. After a dry run, its seq is that of the state that was read.
type MappingResult struct {
	events.Ack
	Domains []green.Solved `json:"domains"`
}

type mappingInput struct {
	OnBranch
	Commanding
	Body MappingRequest
}

func (a *api) mappingRoutes() {
	route(a, get("mapping.show", "/mapping", "The route behind each abstract link"), func(ctx context.Context, in *struct{ AtPoint }) (*green.View, error) {
		s, err := a.Engine.State(ctx, in.Branch, events.Point(in.At))
		if err != nil {
			return nil, err
		}
		return green.Show(s), nil
	})
	commandRoute[events.SetMapping, events.Ack](a, post("/mapping", "Set the routes behind some domains' abstract links"))

	var solving atomic.Int32
	route(a, operation("mapping.solve", http.MethodPost, branchPath+"/mapping/solve", "Choose those routes by the MILP, and set them"),
		func(ctx context.Context, in *mappingInput) (*MappingResult, error) {
			// Each keeps a core busy, beside the writers.
			const mostAtOnce = 2
			defer solving.Add(-1)
			if solving.Add(1) > mostAtOnce {
				return nil, events.Overloadedf("%d mappings are being solved already", mostAtOnce)
			}
			return a.solveMapping(ctx, in)
		})
}

func (a *api) solveMapping(ctx context.Context, in *mappingInput) (*MappingResult, error) {
	const longest = events.Duration(10 * time.Minute)
	if in.Body.TimeLimit > longest {
		return nil, events.Invalidf("the time limit is %s, and a server allows %s; `flextwin solve mapping` has no bound", in.Body.TimeLimit, longest)
	}
	s, err := a.Engine.State(ctx, in.Branch, "")
	if err != nil {
		return nil, err
	}
	result := &MappingResult{Ack: events.OK(s.Seq)}
	result.Domains, err = green.Map(ctx, cbc.Solver{}, s.Graph, in.Body.Design, in.Body.Domains...)
	if err == nil && !in.Body.DryRun {
		result.Ack, err = send[events.Ack](ctx, a, in.Branch, &in.Commanding, green.Command(result.Domains))
	}
	return result, err
}
