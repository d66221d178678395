package httpapi

import (
	"cmp"
	"context"
	"strconv"
	"time"

	"flextwin/events"
	"flextwin/internal/projections"
	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/planners/reserve"
	"flextwin/internal/twin/state"
	"flextwin/internal/words"
)

func init() {
	subjectRoutes = append(subjectRoutes, func(a *api) {
		route(a, get("power", "/power", "Watts, and the transponders' power states"), a.power)
		route(a, get("power.energy", "/power/energy", "A period's kWh by kind, node and service, beside all-on"), a.energy)
		route(a, get("power.advise", "/power/advice", "The smallest idle reserve for a blocking target"), a.adviseReserve)
	})
}

func (a *api) power(ctx context.Context, in *AtPoint) (*projections.Power, error) {
	s, err := a.Engine.State(ctx, in.Branch, events.Point(in.At))
	if err != nil {
		return nil, err
	}
	return projections.PowerOf(s), nil
}

// stretch is a period of a branch's past, with the state before it.
type stretch struct {
	state        *state.State
	since, until time.Time
	// scan goes through its events.
	scan func(func(events.Event) error) error
}

func (a *api) stretch(ctx context.Context, in *Period) (*stretch, error) {
	b, after, through, err := a.span(ctx, in)
	if err != nil {
		return nil, err
	}
	since, until, now, err := a.Engine.Period(ctx, b, events.Point(in.Since), events.Point(in.Until))
	if err != nil {
		return nil, err
	}
	if seq, _, _ := events.Point(in.Until).Parse(); seq > 0 {
		until = until.Add(-time.Microsecond) // which Period adds, to take that event in
	}
	if now.Before(until) {
		until = now
	}
	s, err := a.Engine.State(ctx, in.Branch, events.Point(strconv.FormatInt(after, 10)))
	return &stretch{s, since, kernel.Later(since, until), func(visit func(events.Event) error) error {
		return engine.ScanEvents(ctx, a.Engine.Log, b, after, through, visit)
	}}, err
}

func (a *api) energy(ctx context.Context, in *struct {
	Period
	Points int `query:"points" minimum:"0" maximum:"10000" default:"100" doc:"Steps of the series."`
	Limit  int `query:"limit" minimum:"0" maximum:"1000000" default:"100" doc:"Services to list, the highest first."`
},
) (*projections.Energy, error) {
	past, err := a.stretch(ctx, &in.Period)
	if err != nil {
		return nil, err
	}
	fold := projections.NewEnergyFold(past.state, past.since, past.until, in.Points)
	if err := past.scan(fold.Add); err != nil {
		return nil, err
	}
	return fold.Finish(in.Limit), nil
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
	switch {
	case !s.HasPools():
		err = errNoPools()
	case in.Erlangs == 0:
		network, traffic, err = a.measure(ctx, &in.Period)
	case in.Since != "" || in.Until != "":
		err = events.Invalidf("give erlangs, or a period whose traffic is measured, not both")
	case traffic.Holding.UnmarshalText([]byte(in.Holding)) != nil || traffic.Holding < events.Duration(time.Millisecond):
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
	err = past.scan(func(e events.Event) error {
		err := past.state.Apply(e)
		seen.Note(past.state, e)
		return err
	})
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
