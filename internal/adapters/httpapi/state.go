package httpapi

import (
	"context"

	"flextwin/events"
	"flextwin/internal/projections"
	"flextwin/internal/twin/domains"
	"flextwin/internal/twin/state"
)

type stateQuery struct {
	AtPoint
	Domain string `query:"domain" doc:"Show only this domain's interior, and of the others what they advertise."`
}

type splitQuery struct {
	AtPoint
	Price float64 `query:"multi_flow_price" exclusiveMinimum:"0" maximum:"1000" default:"1" doc:"In units of an ordinary transponder."`
}

func (a *api) stateRoutes() {
	route(a, get("state.show", "state", "The links, services and lightpaths"), a.state)
	stateRoute(a, get("function.list", "functions", "The nodes' functions with who uses them, and how far each domain is aggregated"),
		func(s *state.Reader, _ *AtPoint) (*projections.FunctionReport, error) {
			return projections.Functions(s), nil
		})
	stateRoute(a, get("split.compare", "split", "What split services cost with a transponder for each part, and with multi-flow transponders"),
		func(s *state.Reader, in *splitQuery) (*projections.SplitCosts, error) {
			return projections.CompareSplitHardware(s, in.Price), nil
		})
}

func (a *api) state(ctx context.Context, in *stateQuery) (*projections.DomainView, error) {
	if bound := callOf(ctx).caller.Domain(); bound != "" && in.Domain == "" {
		in.Domain = bound
	} else if bound != "" && in.Domain != bound {
		return nil, events.Refusedf(events.ReasonForbidden, "this token is bound to domain %s, and cannot have another's view", bound)
	}
	whole, s, err := a.Engine.ViewWithState(ctx, in.Branch, events.Point(in.At))
	if err != nil {
		return nil, err
	}
	if in.Domain == "" {
		return projections.WholeView(s, whole), nil
	}
	view, err := domains.ViewOf(s, in.Domain)
	if err != nil {
		return nil, err
	}
	return projections.SeenView(view, s, whole), nil
}
