package httpapi

import (
	"flextwin/events"
	"flextwin/internal/projections"
	"flextwin/internal/twin/state"
)

type multicastQuery struct {
	AtPoint
	Service string `query:"service" doc:"One multicast; all of them if absent."`
}

func (a *api) multicastRoutes() {
	commandRoute[events.JoinService, events.ServiceResult](a, post("service.join", "services/join", "Add destinations to a service"))
	commandRoute[events.LeaveService, events.ServiceResult](a, post("service.leave", "services/leave", "Take destinations out of a multicast"))
	stateRoute(a, get("multicast.compare", "multicast", "The spectrum and transponders of light-trees, beside those of separate lightpaths"),
		func(s *state.Reader, in *multicastQuery) (*projections.MulticastComparison, error) {
			return projections.CompareMulticast(s, in.Service)
		})
}
