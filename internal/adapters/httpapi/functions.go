package httpapi

import (
	"context"

	"flextwin/events"
	"flextwin/internal/projections"
)

func init() {
	subjectRoutes = append(subjectRoutes, func(a *api) {
		route(a, get("functions", "/functions", "The nodes' functions with who uses them, and how far each domain is aggregated"), a.functions)
	})
}

func (a *api) functions(ctx context.Context, in *AtPoint) (*projections.FunctionReport, error) {
	s, err := a.Engine.State(ctx, in.Branch, events.Point(in.At))
	if err != nil {
		return nil, err
	}
	return projections.Functions(s), nil
}
