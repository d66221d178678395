package state

import (
	"fmt"
	"slices"
	"time"

	"flextwin/events"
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
	if err := s.fold(e); err != nil {
		return err
	}
	if s.Seq, s.Time = e.Seq, e.Time; events.IsWork(e.Data) {
		s.Devices.Work = e.Seq
	}
	return nil
}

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
		s.setPolicy(policy)
	case *events.ServiceAdded:
		var end time.Time
		if data.Duration != 0 {
			end = events.Instant(e.Time.Add(time.Duration(data.Duration)))
		}
		return s.addService(&data.Request, end, data.Lightpaths, true)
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
	case *events.PlanStarted:
		s.pending = slices.DeleteFunc(s.pending, func(t Trigger) bool { return t == Trigger{e.Cause, data.Planner} })
	case *events.LightpathMoved:
		return s.replaceLightpath(data.Service, &data.From, &data.To)
	case *events.LightpathReleased:
		return s.replaceLightpath(data.Service, &data.Lightpath, nil)
	case *events.LightpathLit:
		return s.replaceLightpath(data.Service, nil, &data.Lightpath)
	case *events.HardwareConfirmed:
		s.Devices.Confirmed = max(s.Devices.Confirmed, data.Through)
	case *events.ClockAdvanced, *events.ServiceRefused, *events.CommandIgnored, *events.PlanCompleted, *events.PlanRejected,
		*events.HardwareFaulted, *events.DriftMended:
		// These are for the record.
	default:
		return fmt.Errorf("the state has no rule for %s", e.Data.EventType())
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

func (s *State) addService(r *events.Request, end time.Time, lightpaths []events.Lightpath, mustLight bool) error {
	if r.ID == "" || s.byID[r.ID] != nil {
		return events.InUsef("the id %q is in use", r.ID)
	}
	d, err := s.Demand(r)
	if err != nil {
		return err
	}
	svc := s.enrol(&d)
	s.setTerms(svc, r, end)
	for i := range lightpaths {
		if err := s.addLightpath(svc, &lightpaths[i], mustLight); err != nil {
			return err
		}
	}
	return nil
}

// addLightpath holds a lightpath to the rules. Unless it must light, it may lie dark across a cut.
func (s *State) addLightpath(svc *Service, named *events.Lightpath, mustLight bool) error {
	number, err := lightpathNumber(svc.ID, named.ID)
	if err != nil {
		return err
	}
	p, err := s.Locate(named)
	if err == nil {
		err = s.checkPlacement(&svc.Demand, p)
	}
	if err != nil {
		return fmt.Errorf("lightpath %s: %w", named.ID, err)
	}
	if !s.Spectrum.IsFree(p.Route.Fibres(svc.OneWay), p.Slot) {
		return fmt.Errorf("lightpath %s: %s", named.ID, s.Obstacles(&svc.Demand, p))
	}
	link, dead := s.DeadLink(p.Route)
	if dead && mustLight {
		return fmt.Errorf("lightpath %s: link %s is down", named.ID, s.Graph.Links[link].ID)
	}
	s.light(svc, Lightpath{p, !dead, number})
	return nil
}

// replaceLightpath frees one lightpath and lights another; either may be nil.
func (s *State) replaceLightpath(service string, old, next *events.Lightpath) error {
	svc, err := s.FindService(service)
	if err != nil {
		return err
	}
	if old != nil {
		i := slices.IndexFunc(svc.Lightpaths, func(lp Lightpath) bool { return LightpathID(service, lp.number) == old.ID })
		if i < 0 {
			return fmt.Errorf("service %q has no lightpath %q", service, old.ID)
		}
		s.unlight(svc, i)
	}
	if next == nil {
		return nil
	}
	return s.addLightpath(svc, next, true)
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
