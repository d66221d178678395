package kernel

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/events/naming"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// Destinations join and leave a multicast without disturbing the others: their trees gain or lose
// branches, and keep their slot and mode.

const multicastPlanner = "multicast"

// decideMembership records a refusal for all that depends on the services, a missing one too, so
// that a history can be played where its service was refused. change sets the request's new terms.
func decideMembership(s *state.Reader, at time.Time, m events.Membership, change func(*state.Reader, *state.Service, *resolvedRequest, []string) offer) ([]events.Event, error) {
	for _, name := range m.Destinations {
		if _, err := s.Graph.FindNode(name); err != nil {
			return nil, err
		}
	}
	var a *resolvedRequest
	var o offer
	svc, err := s.FindService(m.ID)
	switch {
	case s.Booking(m.ID) != nil:
		o = inConflict("%s is a booking, which has one destination; others can join once it has started", m.ID)
	case err != nil:
		o = offer{reason: events.ReasonNotFound, detail: err.Error()}
	case naming.IsCarrier(m.ID):
		o = inConflict("%s carries a virtual link between two routers, and cannot be a multicast", m.ID)
	default:
		a = requestOf(s, svc)
		o = change(s.Until(svc.End), svc, a, m.Destinations)
	}
	refuse := func(reason events.Reason, detail string) ([]events.Event, error) {
		return single(s, at, &events.DestinationsRefused{Membership: m, Reason: reason, Detail: detail}), nil
	}
	if o.reason != "" {
		return refuse(o.reason, o.detail)
	}
	d, err := tryPlan(s, at, 0, &events.PlanStarted{Planner: multicastPlanner, For: m.ID, Seen: s.Seq}, o.steps(svc, &a.Request))
	if noise, found := errors.AsType[*state.ReachError](err); found {
		return refuse(events.ReasonReach, noise.Error())
	} else if err == nil {
		err = d.record(&events.DestinationsChanged{Membership: m}, nil)
	}
	if err != nil {
		return nil, fault(err)
	}
	return d.events, nil
}

func inConflict(format string, args ...any) offer {
	return offer{reason: events.ReasonConflict, detail: fmt.Sprintf(format, args...)}
}

func join(s *state.Reader, svc *state.Service, a *resolvedRequest, names []string) offer {
	if s.Graph.Opaque {
		return inConflict("an opaque network has no multicast")
	}
	if svc.Shape != events.Trees {
		if svc.Shape != "" || svc.Protected || svc.Status() != events.Up {
			return inConflict("%s is no multicast, and only a service that is up on a single lightpath can become one", svc.ID)
		}
		a.To, a.Destinations = "", []string{a.To}
	}
	for _, name := range names {
		if name == a.From {
			return inConflict("%s is the source of %s", name, svc.ID)
		} else if slices.Contains(a.Destinations, name) {
			return inConflict("%s is a destination of %s already", name, svc.ID)
		}
	}
	a.Destinations = slices.Concat(a.Destinations, names)
	o, _ := treeSetOf(s, svc, a, func(topology.Node, *topology.Route) bool { return false }).reach(s.Destinations(names))
	return o
}

func leave(s *state.Reader, svc *state.Service, a *resolvedRequest, names []string) offer {
	for _, name := range names {
		if name != a.To && !slices.Contains(a.Destinations, name) {
			return inConflict("%s is no destination of %s", name, svc.ID)
		}
	}
	if a.Destinations = slices.DeleteFunc(slices.Clone(a.Destinations), func(name string) bool { return slices.Contains(names, name) }); len(a.Destinations) == 0 {
		return inConflict("%s would have no destination left; end it with `flextwin service remove`", svc.ID)
	}
	leaving, held := s.Destinations(names), s.Lightpaths(svc)
	o, _ := treeSetOf(s, svc, a, func(drop topology.Node, _ *topology.Route) bool { return slices.Contains(leaving, drop) }).reach(nil)
	if len(o.Lightpaths) == 0 {
		return inConflict("no other destination of %s has a light-tree; wait for its restoration, or remove it", svc.ID)
	}
	for _, lp := range o.Lightpaths {
		p, _ := s.Locate(&lp)
		if l, dead := s.DeadLink(p.Route); dead && !slices.ContainsFunc(held, func(old events.Lightpath) bool { return old.SamePlace(&lp) }) {
			return inConflict("light-tree %s is cut at link %s, and cannot be changed until it is restored", lp.ID, s.Graph.Links[l].ID)
		}
	}
	return o
}
