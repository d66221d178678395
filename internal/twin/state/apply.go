package state

import (
	"cmp"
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
// then be rolled back or dropped.
func (s *Tx) Apply(e events.Event) error {
	if e.Seq != s.Seq+1 {
		return fmt.Errorf("event %d follows event %d", e.Seq, s.Seq)
	}
	if e.Time.Before(s.Time) {
		return fmt.Errorf("its time %s is before %s", e.Time.Format(time.RFC3339Nano), s.Time.Format(time.RFC3339Nano))
	}
	s.own()
	if err := s.fold(e); err != nil {
		s.edited = nil
		return err
	}
	s.relist()
	if t := s.sleep.traffic; t != nil {
		t.Note(s.Reader, e)
	}
	s.Pace.note(e)
	s.Seq, s.Time = e.Seq, e.Time
	if effects.IsWork(e.Data) {
		s.Devices.Work = e.Seq
	}
	return nil
}

// Replay is Apply for an event from the log. What was lit then stays lit, whatever the physical
// model says today: a lightpath that now lacks its GSNR is marked as out of reach, as after a degradation.
func (s *Tx) Replay(e events.Event) error {
	s.replay.active = true
	err := s.Apply(e)
	if s.replay.overreached && err == nil {
		s.markAllOutOfReach()
	}
	s.replay.active, s.replay.overreached = false, false
	return err
}

func (s *Tx) fold(e events.Event) error {
	now := e.Time.UnixMicro()
	switch data := e.Data.(type) {
	case *events.TopologyImported:
		return s.changeNetwork(data.Network)
	case *events.PolicySet:
		return s.changePolicy(data.Policy, e.Time)
	case *events.MappingSet:
		return s.energyRouting.setMapping(s.Reader, data.Domains)

	case *events.ServiceAdded:
		return s.admit(data, e.Time)
	case *events.ServiceRefused:
		s.energyRouting.takeTurn(s.Reader, &data.Request)
	case *events.ServiceRemoved:
		return s.remove(data, e.Time)
	case *events.ServiceResized:
		return s.resize(&data.ResizeService)
	case *events.ServiceRearranged:
		return s.rearrange(data)
	case *events.LightpathMoved:
		return s.move(data)
	case *events.LightpathReleased:
		return s.replaceLightpath(data.Service, &data.Lightpath, nil)
	case *events.LightpathLit:
		return s.replaceLightpath(data.Service, nil, &data.Lightpath)

	case *events.ServiceBooked:
		return s.bookings.add(s, s.Timeline(), &data.Request, &data.Booking, e.Seq, now)
	case *events.BookingChanged:
		return s.bookings.change(s, data, now)
	case *events.BookingsMoved:
		return s.bookings.move(s, data.Moves, now)
	case *events.BookingCancelled:
		_, err := s.bookings.take(s, data.ID, &data.Booking)
		return err
	case *events.ServiceStarted:
		return s.bookings.start(s, data)

	case *events.LinkFailed:
		return s.changeLink(e.Seq, &data.LinkChange, false)
	case *events.LinkRepaired:
		return s.changeLink(e.Seq, &data.LinkChange, true)
	case *events.LinkDegraded, *events.LinkMended:
		return s.changeQuality(e.Seq, effects.Quality(data))

	case *events.PlannerTriggered:
		s.addTrigger(e.Seq, data.Planner)
		s.bookings.noteCrowd(data)
	case *events.PlanStarted:
		s.answer(Trigger{e.Cause, data.Planner})
		return s.closeProposal(data.Proposal)
	case *events.PlanProposed:
		s.answer(Trigger{e.Cause, data.Planner})
		s.proposals = append(slices.Clip(s.proposals), twin.Proposal{ID: e.Seq, Time: e.Time, Trigger: e.Cause, PlanProposed: *data})
		return s.closeProposal(data.Replaces)
	case *events.PlanRejected:
		return s.closeProposal(data.Proposal)

	case *events.TransponderSwitched:
		return s.sleep.applySwitch(s.Reader, data, now)
	case *events.ReserveAdvised:
		return s.sleep.takeAdvice(s.Reader, data.Reserve, e.Time)

	case *events.IPConfigured:
		s.packets.layer = s.packets.layer.Configured(&data.ConfigureIP)
		return s.packets.check(s.Reader)
	case *events.TrafficChanged:
		return s.packets.setRates(s.Reader, data.Rates, e.Time)
	case *events.IPChanged:
		return s.packets.change(s.Reader, data, e.Time)

	case *events.HardwareConfirmed:
		s.Devices.Confirmed = max(s.Devices.Confirmed, data.Through)
	case *events.ClockAdvanced, *events.CommandIgnored, *events.PlanCompleted, *events.ResizeRefused, *events.ChangeRefused, *events.HardwareFaulted,
		*events.DriftMended, *events.VirtualBatchDecided, *events.DestinationsChanged, *events.DestinationsRefused, *events.FlowsHit:
		// These are for the record.
	default:
		return fmt.Errorf("the state has no rule for %s", e.Data.EventType())
	}
	return nil
}

func (s *Tx) admit(e *events.ServiceAdded, at time.Time) error {
	if e.IsBooking() {
		return fmt.Errorf("%s is asked for later, and so must be booked", e.ID)
	}
	var end time.Time
	if e.Duration != 0 {
		end = events.Instant(at.Add(time.Duration(e.Duration)))
	}
	s.energyRouting.takeTurn(s.Reader, &e.Request)
	return s.addService(&Held{Request: e.Request, End: end, Lightpaths: e.Lightpaths, Shape: e.Shape, Claims: e.Claims}, true)
}

func (s *Tx) remove(e *events.ServiceRemoved, at time.Time) error {
	svc, err := s.FindService(e.ID)
	if err == nil {
		err = s.checkAllHeld(svc, e.Lightpaths)
	}
	if err != nil {
		return err
	}
	s.Release(svc)
	if len(s.packets.layer.Links) > 0 {
		s.packets.layer = s.packets.layer.WithoutCarrier(e.ID, at)
	}
	return nil
}

func (s *Tx) addService(held *Held, mustLight bool) error {
	r := &held.Request
	if r.ID == "" || s.Has(r.ID) {
		return events.InUsef("the id %q is in use", r.ID)
	}
	d, err := s.Demand(r)
	if err != nil {
		return err
	}
	svc := s.editLight(s.register(&d))
	s.setTerms(svc, r, held.End)
	svc.Shape, svc.Incomplete, svc.Detoured = held.Shape, held.Incomplete, held.Detoured
	return s.arrange(svc, held.Lightpaths, held.Claims, mustLight, nil)
}

// addLightpath checks a lightpath against the rules. Unless it must light, it may lie dark across a cut,
// and its reach is left to the caller. was is where it lay until now, if anywhere.
func (s *Tx) addLightpath(svc *Service, named *events.Lightpath, mustLight bool, was *Lightpath) error {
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
	if !s.Spectrum.Unreserved().IsFree(p.Route.Fibres(svc.OneWay), p.Slot) {
		return fmt.Errorf("lightpath %s: %s", named.ID, s.obstacles(&svc.Demand, p))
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
		err = s.checkRetune(&svc.Demand, p, !was.outOfReach)
	} else if mustLight {
		err = s.CheckLight(&svc.Demand, p)
	}
	if err := s.unlessReplayed(err); err != nil {
		return fmt.Errorf("lightpath %s: %w", named.ID, err)
	}
	s.light(svc, Lightpath{p, !dead, retuned && was.outOfReach, number, s.Carried(d, p), leg})
	slices.SortFunc(svc.Lightpaths, func(a, b Lightpath) int { return a.number - b.number })
	return nil
}

// keepsTo reports whether a route is an old one, or a tree that has none but its fibres.
func keepsTo(route, old *topology.Route) bool {
	return slices.Equal(route.Forward(), old.Forward()) ||
		route.IsTree() && !slices.ContainsFunc(route.Forward(), func(f spectrum.Fibre) bool { return !slices.Contains(old.Forward(), f) })
}

// replaceLightpath frees one lightpath and lights another; either may be nil.
func (s *Tx) replaceLightpath(service string, old, next *events.Lightpath) error {
	svc, err := s.findToEdit(service)
	if err != nil {
		return err
	}
	var was *Lightpath
	if old != nil {
		i, err := svc.FindLightpath(old.ID)
		if err == nil {
			err = s.checkHeld(svc, i, old)
		}
		if err != nil {
			return err
		}
		was = new(svc.Lightpaths[i])
		was.outOfReach = was.outOfReach && !s.InReach(&svc.Demand, was.Placement)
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
func (s *Tx) resize(to *events.ResizeService) error {
	svc, err := s.findToEdit(to.ID)
	if err != nil {
		return err
	}
	if err := svc.CheckUnit(to); err != nil {
		return err
	}
	svc.Gbps, svc.Slices = to.Gbps, to.Slices
	if svc.Shape != "" {
		return s.checkShape(svc)
	}
	for i := range svc.Lightpaths {
		lp := &svc.Lightpaths[i]
		lp.gbps = s.Carried(&svc.Demand, lp.Placement)
		if lp.Slot.Width < svc.Slices {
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
