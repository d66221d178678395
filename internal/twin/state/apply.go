package state

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/events/effects"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/topology"
	"flextwin/internal/words"
	"flextwin/twin"
)

// Apply folds in the next event. It refuses one that would break a rule, and the state must
// not be used after that.
func (s *State) Apply(e events.Event) error {
	if e.Seq != s.Seq+1 {
		return fmt.Errorf("event %d follows event %d", e.Seq, s.Seq)
	}
	if e.Time.Before(s.Time) {
		return fmt.Errorf("its time %s is before %s", e.Time.Format(time.RFC3339Nano), s.Time.Format(time.RFC3339Nano))
	}
	err := s.fold(e)
	if known := !errors.Is(err, errNoRule); err == nil || !known {
		err = s.applyToParts(e, known)
	}
	if err != nil {
		return err
	}
	s.Pace.note(e)
	if s.Seq, s.Time = e.Seq, e.Time; effects.IsWork(e.Data) {
		s.Devices.Work = e.Seq
	}
	return nil
}

// errNoRule is for an event that only a part can know.
var errNoRule = errors.New("no rule")

func (s *State) fold(e events.Event) error {
	switch data := e.Data.(type) {
	case *events.TopologyImported:
		moved, err := s.WithNetwork(data.Network)
		if err != nil {
			return err
		}
		*s = *moved
	case *events.PolicySet:
		policy, err := s.Policy.With(data.Policy)
		if err != nil {
			return err
		}
		if policy.Compaction != s.Policy.Compaction {
			s.Pace.Changed = e.Time
		}
		s.setPolicy(policy)
	case *events.ServiceAdded:
		if data.IsBooking() {
			return fmt.Errorf("%s is asked for later, and so must be booked", data.ID)
		}
		var end time.Time
		if data.Duration != 0 {
			end = events.Instant(e.Time.Add(time.Duration(data.Duration)))
		}
		return s.addService(&Held{Request: data.Request, End: end, Lightpaths: data.Lightpaths, Shape: data.Shape, Claims: data.Claims}, true)
	case *events.ServiceRemoved:
		svc, err := s.FindService(data.ID)
		if err != nil {
			return err
		}
		s.Release(svc)
	case *events.LinkFailed:
		return s.changeLink(e.Seq, &data.LinkChange, false)
	case *events.LinkRepaired:
		return s.changeLink(e.Seq, &data.LinkChange, true)
	case *events.LinkDegraded, *events.LinkMended:
		return s.changeQuality(e.Seq, effects.Quality(data))
	case *events.PlanStarted:
		s.answer(Trigger{e.Cause, data.Planner})
		return s.closeProposal(data.Proposal)
	case *events.PlanProposed:
		s.answer(Trigger{e.Cause, data.Planner})
		s.proposals = append(s.proposals, twin.Proposal{ID: e.Seq, Time: e.Time, Trigger: e.Cause, PlanProposed: *data})
		return s.closeProposal(data.Replaces)
	case *events.PlanRejected:
		return s.closeProposal(data.Proposal)
	case *events.PlannerTriggered:
		s.pending = append(s.pending, Trigger{e.Seq, data.Planner})
	case *events.ServiceResized:
		return s.resize(&data.ResizeService)
	case *events.LightpathMoved:
		return s.move(data)
	case *events.LightpathReleased:
		return s.replaceLightpath(data.Service, &data.Lightpath, nil)
	case *events.LightpathLit:
		return s.replaceLightpath(data.Service, nil, &data.Lightpath)
	case *events.ServiceRearranged:
		return s.rearrange(data)
	case *events.HardwareConfirmed:
		s.Devices.Confirmed = max(s.Devices.Confirmed, data.Through)
	case *events.ClockAdvanced, *events.ServiceRefused, *events.CommandIgnored, *events.PlanCompleted, *events.ResizeRefused,
		*events.HardwareFaulted, *events.VirtualBatchDecided, *events.DriftMended, *events.DestinationsChanged, *events.DestinationsRefused:
		// These are for the record.
	default:
		return errNoRule
	}
	return nil
}

// FindService is Service with an error for one that is not there.
func (s *State) FindService(id string) (*Service, error) {
	if svc := s.byID[id]; svc != nil {
		return svc, nil
	}
	return nil, events.NotFoundf("there is no service %q", id)
}

func (s *State) addService(held *Held, mustLight bool) error {
	r := &held.Request
	if r.ID == "" || s.byID[r.ID] != nil {
		return events.InUsef("the id %q is in use", r.ID)
	}
	d, err := s.Demand(r)
	if err != nil {
		return err
	}
	svc := s.enrol(&d)
	s.setTerms(svc, r, held.End)
	svc.Shape, svc.Incomplete, svc.Detoured = held.Shape, held.Incomplete, held.Detoured
	return s.arrange(svc, held.Lightpaths, held.Claims, mustLight, nil)
}

// addLightpath holds a lightpath to the rules. Unless it must light, it may lie dark across a cut,
// and its reach is left to the caller. was is where it lay until now, if anywhere.
func (s *State) addLightpath(svc *Service, named *events.Lightpath, mustLight bool, was *Lightpath) error {
	number, err := lightpathNumber(svc.ID, named.ID)
	if err != nil {
		return err
	}
	p, err := s.Locate(named)
	var leg *Demand
	if err == nil && svc.Shape != "" {
		leg = s.LegOf(named, p.Route, svc.OneWay)
	}
	d := cmp.Or(leg, &svc.Demand)
	if err == nil {
		err = cmp.Or(s.checkPlacement(d, p, cmp.Or(named.Gbps, d.Gbps)), s.checkCompany(svc, number, p.Route), s.lackOfTranspondersFor(d, p.Route))
	}
	if err != nil {
		return fmt.Errorf("lightpath %s: %w", named.ID, err)
	}
	if !s.Spectrum.Unbarred().IsFree(p.Route.Fibres(svc.OneWay), p.Slot) {
		return fmt.Errorf("lightpath %s: %s", named.ID, s.Obstacles(&svc.Demand, p))
	}
	if err := s.checkUnbooked(svc, p); err != nil {
		return fmt.Errorf("lightpath %s: %w", named.ID, err)
	}
	link, dead := s.DeadLink(p.Route)
	if dead && mustLight {
		return fmt.Errorf("lightpath %s: link %s is down", named.ID, s.Graph.Links[link].ID)
	}
	retuned := was != nil && was.Mode == p.Mode && keepsTo(p.Route, was.Route)
	if retuned {
		err = s.checkRetune(&svc.Demand, p, !was.excused)
	} else if mustLight {
		err = s.CheckLight(&svc.Demand, p)
	}
	if err != nil {
		return fmt.Errorf("lightpath %s: %w", named.ID, err)
	}
	s.light(svc, Lightpath{p, !dead, retuned && was.excused, number, s.Carried(d, p), leg})
	slices.SortFunc(svc.Lightpaths, func(a, b Lightpath) int { return a.number - b.number })
	return nil
}

// keepsTo reports whether a route is an old one, or a tree that has none but its fibres.
func keepsTo(route, old *topology.Route) bool {
	return slices.Equal(route.Forward(), old.Forward()) ||
		route.IsTree() && !slices.ContainsFunc(route.Forward(), func(f spectrum.Fibre) bool { return !slices.Contains(old.Forward(), f) })
}

// replaceLightpath frees one lightpath and lights another; either may be nil.
func (s *State) replaceLightpath(service string, old, next *events.Lightpath) error {
	svc, err := s.FindService(service)
	if err != nil {
		return err
	}
	var was *Lightpath
	if old != nil {
		i, err := svc.FindLightpath(old.ID)
		if err != nil {
			return err
		}
		was = new(svc.Lightpaths[i])
		was.excused = was.excused && !s.InReach(&svc.Demand, was.Placement)
		s.unlight(svc, i)
	}
	switch {
	case next == nil:
		svc.Incomplete = svc.Shape != ""
		return nil
	case old == nil && svc.Shape != "":
		return fmt.Errorf("the %s of service %q are lit together, by a rearrangement", svc.Shape, svc.ID)
	}
	if err := s.addLightpath(svc, next, true, was); err != nil || svc.Shape == "" {
		return err
	}
	return s.checkShape(svc)
}

// resize changes a service's terms. Its lightpaths stay, and carry what they can of the new rate.
func (s *State) resize(to *events.ResizeService) error {
	svc, err := s.FindService(to.ID)
	if err != nil {
		return err
	}
	if err := svc.CheckUnit(to); err != nil {
		return err
	}
	if svc.Gbps, svc.Slices = to.Gbps, to.Slices; svc.Shape != "" {
		return s.checkShape(svc)
	}
	for i := range svc.Lightpaths {
		lp := &svc.Lightpaths[i]
		if lp.gbps = s.Carried(&svc.Demand, lp.Placement); lp.Slot.Width < svc.Slices {
			return fmt.Errorf("lightpath %s has %s, not %d", svc.LightpathID(i), words.Count(lp.Slot.Width, "slice"), svc.Slices)
		}
	}
	return nil
}

// CheckUnit reports a new size that is not in the unit in which the service was asked for.
func (svc *Service) CheckUnit(to *events.ResizeService) error {
	switch {
	case svc.Shape == events.Mesh:
		return events.Invalidf("%s is a virtual network, whose links have their own sizes; remove it and add it anew", svc.ID)
	case svc.Slices > 0 && to.Slices == 0:
		return events.Invalidf("%s was asked for in slices and has no mode; give its new size in slices", svc.ID)
	case svc.Slices == 0 && to.Slices > 0:
		return events.Invalidf("%s was asked for in Gb/s; give its new size in gbps", svc.ID)
	}
	return nil
}

func (s *State) changeLink(seq int64, change *events.LinkChange, up bool) error {
	l, err := s.Graph.FindLink(change.LinkRef)
	if err != nil {
		return err
	}
	if s.IsUp(l) == up {
		return fmt.Errorf("link %s is already %s", change.Link, statusOf(up))
	}
	s.setLink(l, up)
	for _, planner := range change.Planners {
		s.pending = append(s.pending, Trigger{seq, planner})
	}
	return nil
}
