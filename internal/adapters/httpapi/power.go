package httpapi

import (
	"cmp"
	"context"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/projections"
	"flextwin/internal/twin/energy"
	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/planners/reserve"
	"flextwin/internal/twin/state"
	"flextwin/internal/words"
)

func (a *api) powerRoutes() {
	stateRoute(a, get("power.show", "power", "What the network draws, and which transponders sleep"),
		func(s *state.Reader, _ *AtPoint) (*projections.Power, error) { return projections.PowerOf(s), nil })
	route(a, get("power.energy", "power/energy", "A period's kWh by kind of equipment, node and service, beside those with all on"), a.energy)
	route(a, get("power.advise", "power/advice", "The fewest idle transponders that meet a blocking target"), a.adviseReserve)
}

type energyQuery struct {
	Period
	Steps int `query:"steps" minimum:"0" maximum:"10000" default:"100" doc:"Into how many equal steps the series divides the period."`
	Limit int `query:"limit" minimum:"0" maximum:"1000000" default:"100" doc:"Services to list, the highest first."`
}

func (a *api) energy(ctx context.Context, in *energyQuery) (*projections.Energy, error) {
	past, err := a.stretch(ctx, &in.Period)
	if err != nil {
		return nil, err
	}
	late, err := a.lateStarts(ctx, in.Branch, past.state)
	if err != nil {
		return nil, err
	}
	fold := projections.NewEnergyFold(past.state, late, past.since, past.until, in.Steps)
	if err := past.replay(fold); err != nil {
		return nil, err
	}
	return fold.Finish(in.Limit), nil
}

// lateStarts returns those that may reach beyond a state of the past. They came after the last command
// before it, since what is due is carried out before any command.
func (a *api) lateStarts(ctx context.Context, branch string, s *state.Reader) (late []energy.LateStart, err error) {
	if s.ServicesWhere(func(svc *state.Service) bool { return !svc.Start.IsZero() }) == nil {
		return nil, nil
	}
	b, err := a.Store.Branch(ctx, branch)
	if err != nil {
		return nil, err
	}
	const page = 1000
	after := s.Seq
	for found := false; after > 0 && !found; after -= page {
		records, err := a.Store.Read(ctx, b, after-page, after)
		if err != nil {
			return nil, err
		}
		found = slices.ContainsFunc(records, func(r events.Record) bool { return r.Cause == 0 && r.Actor != kernel.ClockActor })
	}
	var starts energy.LateStarts
	err = engine.ScanEvents(ctx, a.Store, b, max(after, 0), s.Seq, func(e events.Event) error {
		if start, isLate := starts.Add(e); isLate {
			late = append(late, start)
		}
		return nil
	})
	return late, err
}

type adviceQuery struct {
	Period
	Target       float64 `query:"target" exclusiveMinimum:"0" exclusiveMaximum:"1" doc:"The share of high-priority requests that may be refused; the policy's reserve_target if absent."`
	Erlangs      float64 `query:"erlangs" exclusiveMinimum:"0" maximum:"100000" doc:"A load between all pairs alike; the period's own traffic if absent."`
	HighPriority float64 `query:"high_priority" minimum:"0" maximum:"1" default:"0.5" doc:"With erlangs: the share of high priority."`
	Holding      string  `query:"holding" default:"1h" doc:"With erlangs: the mean holding time."`
}

func (a *api) adviseReserve(ctx context.Context, in *adviceQuery) (*reserve.Report, error) {
	s, err := a.Engine.State(ctx, in.Branch, "")
	if err != nil {
		return nil, err
	}
	var network *reserve.Network
	traffic := reserve.Traffic{Erlangs: in.Erlangs, HighPriority: in.HighPriority}
	switch unread := traffic.Holding.UnmarshalText([]byte(in.Holding)); {
	case !s.HasPools():
		err = errNoPools()
	case in.Erlangs == 0:
		network, traffic, err = a.measure(ctx, &in.Period)
	case in.Since != "" || in.Until != "":
		err = events.Invalidf("give erlangs, or a period whose traffic is measured, not both")
	case unread != nil:
		err = events.Invalidf("holding: %v", unread)
	case traffic.Holding < events.Duration(time.Millisecond):
		err = events.Invalidf("holding is %.80q; give a duration of a millisecond or more, such as 1h", in.Holding)
	default:
		network, err = reserve.Uniform(s, traffic)
	}
	if err != nil {
		return nil, err
	}
	return &reserve.Report{Advice: network.Advise(cmp.Or(in.Target, s.Policy.Power.Target), s.Policy.Power.Watts), Traffic: traffic}, nil
}

func errNoPools() error {
	return events.Invalidf("the network has no pool that could sleep; give its nodes, or the links of an opaque one, a number of transponders")
}

func (a *api) measure(ctx context.Context, in *Period) (network *reserve.Network, traffic reserve.Traffic, err error) {
	past, err := a.stretch(ctx, in)
	if err != nil {
		return nil, traffic, err
	}
	seen := state.NewTraffic(past.state, past.since)
	err = past.replay(projections.AfterEach(func(e events.Event) { seen.Note(past.state, e) }))
	switch {
	case err != nil:
	case !past.state.HasPools():
		err = errNoPools()
	case seen.Requests == 0 || !past.until.After(past.since):
		err = events.Invalidf("the period has %s in %s, which is no load to go by; give erlangs", words.Count(seen.Requests, "request"), past.until.Sub(past.since))
	default:
		network, traffic = reserve.Measured(past.state, seen, past.until)
	}
	return network, traffic, err
}
