package twin

import (
	"time"

	"flextwin/events"
	"flextwin/twin/planners/protect"
	"flextwin/twin/planners/rmsa"
	"flextwin/twin/state"
)

func decideAdd(s *state.State, at time.Time, r events.Request) ([]events.Event, error) {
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
	if r.Protect {
		return single(s, at, decideProtected(s, r, &d, &wish)), nil
	}
	p, moves, reason := Admit(s, &d, &wish)
	if reason == events.ReasonTransponders {
		return single(s, at, &events.ServiceRefused{Request: r, Reason: reason, Detail: s.LackOfTransponders(&d, 1).Error()}), nil
	}
	tried := rmsa.Explain(s, &d, &wish)
	if reason != "" {
		return single(s, at, &events.ServiceRefused{Request: r, Reason: reason, Tried: tried}), nil
	}
	lit := s.Describe(state.LightpathID(r.ID, 1), &d, p)
	added := &events.ServiceAdded{Request: r, Lightpaths: []events.Lightpath{lit}, Tried: tried}
	if len(moves) == 0 {
		return single(s, at, added), nil
	}
	return decideRoom(s, at, moves, added)
}

// lacksOfPair says why a request that fits once does not fit twice.
var lacksOfPair = map[events.Reason]string{
	events.ReasonNoRoute:  "no two routes between its ends are free of a shared link or risk group",
	events.ReasonReach:    "no two routes that share no link or risk group are both within reach",
	events.ReasonSpectrum: "no two routes that share no link or risk group both have room",
}

func decideProtected(s *state.State, r events.Request, d *state.Demand, w *rmsa.Wish) events.Payload {
	if err := s.LackOfTransponders(d, 2); err != nil {
		return &events.ServiceRefused{Request: r, Reason: events.ReasonTransponders, Detail: err.Error()}
	}
	if _, reason := rmsa.Place(s, d, w); reason != "" {
		return &events.ServiceRefused{Request: r, Reason: reason, Tried: rmsa.Explain(s, d, w)}
	}
	pair, reason := protect.Place(s, d, w)
	if reason != "" {
		return &events.ServiceRefused{Request: r, Reason: reason, Detail: lacksOfPair[reason]}
	}
	added := &events.ServiceAdded{Request: r}
	for i, p := range pair {
		added.Lightpaths = append(added.Lightpaths, s.Describe(state.LightpathID(r.ID, i+1), d, p))
	}
	return added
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
