package kernel

import (
	"time"

	"flextwin/events"
	"flextwin/internal/twin/planners/protect"
	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/state"
)

func decideAdd(s *state.Reader, at time.Time, r events.Request, src *answerSource) ([]events.Event, error) {
	if r.ID == "" {
		r.ID = s.NewServiceID(0)
	} else if s.Has(r.ID) {
		return nil, events.InUsef("the id %q is in use", r.ID)
	}
	if r.IsBooking() {
		return decideBooking(s, at, r)
	}
	a, err := resolveRequest(s, at, r)
	if err != nil {
		return nil, err
	}
	a.answers = src
	o, err := place(s.Until(a.until), a)
	if err != nil {
		return nil, err
	}
	return decideOffer(s, at, r, &o)
}

// decideOffer writes the answer to a request. Where others must move first, that is one plan.
func decideOffer(s *state.Reader, at time.Time, r events.Request, o *offer) ([]events.Event, error) {
	o.checkPriority(s, at, &r)
	if o.reason != "" {
		return single(s, at, &events.ServiceRefused{Request: r, Reason: o.reason, Tried: o.tried, Detail: o.detail, Notes: o.notes}), nil
	}
	added := &events.ServiceAdded{Request: r, Lightpaths: o.Lightpaths, Shape: o.Shape, Claims: o.Claims, Tried: o.tried, Notes: o.notes}
	if len(o.moves) == 0 {
		return single(s, at, added), nil
	}
	steps := append(o.moves, events.Step{Op: events.OpAdd, Request: &added.Request, Lightpaths: o.Lightpaths, Shape: o.Shape, Claims: o.Claims})
	d, err := tryPlan(s, at, 0, &events.PlanStarted{Planner: o.planner, For: added.ID, Seen: s.Seq}, steps)
	if err != nil {
		return nil, fault(err)
	}
	d.events[len(d.events)-2].Data = added // it also says which routes were tried
	return d.events, nil
}

// placePlain offers one lightpath from end to end.
func placePlain(s *state.Reader, a *resolvedRequest) offer {
	p, moves, reason := Admit(s, &a.demand, &a.constraints)
	if reason == events.ReasonTransponders {
		return offer{reason: reason, detail: s.LackOfTransponders(&a.demand, 1).Error()}
	}
	o := offer{reason: reason, tried: rmsa.Explain(s, &a.demand, &a.constraints)}
	if reason == "" {
		o.Lightpaths = []events.Lightpath{s.Describe(state.LightpathID(a.ID, 1), &a.demand, p)}
	}
	if len(moves) > 0 {
		maker := roomMakers[s.Policy.Defrag]
		o.moves, o.planner = s.Steps(moves, maker.method), maker.name
	}
	return o
}

// lacksOfPair says why a request that fits once does not fit twice.
var lacksOfPair = map[events.Reason]string{
	events.ReasonNoRoute:  "no two routes between its ends are free of a shared link or risk group",
	events.ReasonReach:    "no two routes that share no link or risk group are both within reach",
	events.ReasonSpectrum: "no two routes that share no link or risk group both have room",
}

func placeProtected(s *state.Reader, a *resolvedRequest) offer {
	d, w := &a.demand, &a.constraints
	if err := s.LackOfTransponders(d, 2); err != nil {
		return offer{reason: events.ReasonTransponders, detail: err.Error()}
	}
	if _, reason := rmsa.Place(s, d, w); reason != "" {
		return offer{reason: reason, tried: rmsa.Explain(s, d, w)}
	}
	pair, reason := protect.Place(s, d, w)
	if reason != "" {
		return offer{reason: reason, detail: lacksOfPair[reason]}
	}
	return offer{Arrangement: s.Arrange(a.ID, "", []state.Leg{{Demand: *d, Placement: pair[0]}, {Demand: *d, Placement: pair[1]}})}
}

func decideRemove(s *state.Reader, id string) (events.Payload, error) {
	if b := s.Booking(id); b != nil {
		return &events.BookingCancelled{ID: id, Booking: s.DescribeBooking(b)}, nil
	}
	svc, err := s.FindService(id)
	if err != nil {
		return nil, err
	}
	return &events.ServiceRemoved{ID: id, Lightpaths: s.Lightpaths(svc)}, nil
}

func nextEnding(s *state.Reader) (time.Time, bool) {
	if svc := s.NextToEnd(); svc != nil {
		return svc.End, true
	}
	return time.Time{}, false
}

func endService(s *state.Reader, at, now time.Time) []events.Payload {
	svc := s.NextToEnd()
	return []events.Payload{&events.ServiceRemoved{ID: svc.ID, Lightpaths: s.Lightpaths(svc), Expired: true, Late: events.Duration(now.Sub(at))}}
}
