package twin

import (
	"time"

	"flextwin/events"
	"flextwin/twin/planners/rmsa"
	"flextwin/twin/state"
)

// Admit is the decision on a request, in numbers: where it goes, or why it is refused. Decide
// puts names to its answer, and the simulator takes it as it is.
func Admit(s *state.State, d *state.Demand, w *rmsa.Wish) (state.Placement, events.Reason) {
	return rmsa.Place(s, d, w)
}

func decideAdd(s *state.State, at time.Time, r events.Request) (events.Payload, error) {
	if r.ID == "" {
		r.ID = s.NewServiceID(0)
	} else if s.Service(r.ID) != nil {
		return nil, events.InUsef("the id %q is in use", r.ID)
	}
	d, err := s.Demand(&r)
	if err != nil {
		return nil, err
	}
	wish, err := wishOf(s, at, &r)
	if err != nil {
		return nil, err
	}
	p, reason := Admit(s, &d, &wish)
	tried := rmsa.Explain(s, &d, &wish)
	if reason != "" {
		return &events.ServiceRefused{Request: r, Reason: reason, Tried: tried}, nil
	}
	lit := s.Describe(state.LightpathID(r.ID, 1), &d, p)
	return &events.ServiceAdded{Request: r, Lightpaths: []events.Lightpath{lit}, Tried: tried}, nil
}

func wishOf(s *state.State, at time.Time, r *events.Request) (w rmsa.Wish, err error) {
	if w.Seed, w.FirstSlice = r.Seed, r.FirstSlice; w.Seed == 0 {
		w.Seed = rmsa.Seed(r.ID, at)
	}
	if grid := s.Graph.Grid.Slices; r.FirstSlice != nil && *r.FirstSlice+max(r.Slices, 1) > grid {
		return w, events.Invalidf("the grid has slices 0 to %d, and no %s", grid-1, events.SlotText(*r.FirstSlice, max(r.Slices, 1)))
	}
	if len(r.Route) > 0 {
		w.Routes, err = s.Graph.RoutesVia(r.Route)
	}
	return w, err
}

func decideRemove(s *state.State, id string) (*events.ServiceRemoved, error) {
	svc, err := s.FindService(id)
	if err != nil {
		return nil, err
	}
	return &events.ServiceRemoved{ID: id, Lightpaths: s.Lightpaths(svc)}, nil
}
