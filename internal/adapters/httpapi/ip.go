package httpapi

import (
	"context"

	"flextwin/events"
	"flextwin/internal/projections"
	"flextwin/internal/twin/whatif"
)

type ipCutQuery struct {
	AtPoint
	OnLink
}

func (a *api) ipRoutes() {
	commandRoute[events.ConfigureIP, events.IPResult](a, post("ip.configure", "ip", "Add and remove routers and virtual links"))
	commandRoute[events.SampleTraffic, events.IPResult](a, post("traffic.sample", "ip/traffic", "Give the present rates of some pairs of routers"))
	route(a, get("ip.show", "ip", "The routers, the virtual links with their load and loss, and the flows"),
		func(ctx context.Context, in *AtPoint) (*projections.IPLayer, error) {
			s, now, err := a.moment(ctx, in)
			if err != nil {
				return nil, err
			}
			return projections.IP(s, now), nil
		})
	route(a, get("ip.cut", "ip/cut", "Which flows the cut of a fibre would hit"),
		func(ctx context.Context, in *ipCutQuery) (*whatif.IPCut, error) {
			s, now, err := a.moment(ctx, &in.AtPoint)
			if err != nil {
				return nil, err
			}
			l, err := s.Graph.ParseLink(in.Link)
			if err != nil {
				return nil, err
			}
			return whatif.CutIP(s, l, now)
		})
}
