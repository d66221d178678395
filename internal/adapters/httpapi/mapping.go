package httpapi

import (
	"context"
	"time"

	"flextwin/events"
	"flextwin/internal/adapters/cbc"
	"flextwin/internal/twin/planners/green"
	"flextwin/internal/twin/state"
)

// MappingRequest asks the server to map abstract links to routes.
type MappingRequest struct {
	green.Design
	// Domains is all of them if it is empty.
	Domains []string `json:"domains,omitempty"`
}

// MappingResult is each domain's mapping. After a dry run, its seq is that of the state that was read.
type MappingResult struct {
	events.Ack
	Domains []green.Solved `json:"domains"`
	// Preview has no losses: a mapping bears only on later requests.
	events.Preview
}

type mappingInput struct {
	OnBranch
	Commanding
	Trial
	Body MappingRequest
}

func (a *api) mappingRoutes() {
	stateRoute(a, get("mapping.show", "mapping", "The route behind each abstract link"),
		func(s *state.Reader, _ *AtPoint) (*green.View, error) { return green.Show(s), nil })
	commandRoute[events.SetMapping, events.Ack](a, post("mapping.set", "mapping", "Set the routes behind some domains' abstract links"))
	route(a, post("mapping.solve", "mapping/solve", "Choose and set the routes behind abstract links, trading load against power"), a.solveMapping)
}

func (a *api) solveMapping(ctx context.Context, in *mappingInput) (*MappingResult, error) {
	const longest = events.Duration(10 * time.Minute)
	if in.Body.TimeLimit > longest {
		return nil, events.Invalidf("the time limit is %s, and a server allows %s; `flextwin solve mapping` has no bound", in.Body.TimeLimit, longest)
	}
	callOf(ctx).endReading()
	if err := a.searches.take("searches"); err != nil {
		return nil, err
	}
	defer a.searches.release()
	s, err := a.Engine.State(ctx, in.Branch, "")
	if err != nil {
		return nil, err
	}
	result := &MappingResult{Ack: events.OK(s.Seq)}
	result.Domains, err = green.Map(ctx, cbc.Solver{}, s.Graph, in.Body.Design, in.Body.Domains...)
	if err == nil {
		result.Preview, err = in.check(green.Command(result.Domains))
	}
	if err == nil && !in.DryRun {
		result.Ack, err = send[events.Ack](ctx, a, in.Branch, &in.Commanding, green.Command(result.Domains))
	}
	return result, err
}
