package httpapi

import (
	"context"

	"flextwin/events"
	"flextwin/internal/projections"
)

func init() { subjectRoutes = append(subjectRoutes, (*api).multicastRoutes, (*api).splitRoutes) }

type multicastQuery struct {
	AtPoint
	Service string `query:"service" doc:"One multicast; all of them if absent."`
}

func (a *api) multicastRoutes() {
	commandRoute[events.JoinService, events.ServiceResult](a, post("/services/join", "Add destinations to a service"))
	commandRoute[events.LeaveService, events.ServiceResult](a, post("/services/leave", "Take destinations out of a multicast"))
	route(a, get("multicast.compare", "/multicast", "Light-trees beside separate lightpaths, in spectrum and transponders"),
		func(ctx context.Context, in *multicastQuery) (*projections.MulticastComparison, error) {
			s, err := a.Engine.State(ctx, in.Branch, events.Point(in.At))
			if err != nil {
				return nil, err
			}
			return projections.CompareMulticast(s, in.Service)
		})
}

type splitQuery struct {
	AtPoint
	Price float64 `query:"multi_flow_price" exclusiveMinimum:"0" maximum:"1000" default:"1" doc:"In units of an ordinary transponder."`
}

func (a *api) splitRoutes() {
	route(a, get("split.compare", "/split", "A transponder for each part beside multi-flow transponders, in number and cost"),
		func(ctx context.Context, in *splitQuery) (*projections.SplitCosts, error) {
			s, err := a.Engine.State(ctx, in.Branch, events.Point(in.At))
			if err != nil {
				return nil, err
			}
			return projections.CompareSplitHardware(s, in.Price), nil
		})
}
