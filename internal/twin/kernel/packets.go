package kernel

import (
	"cmp"
	"math"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/state"
)

func decideIP(s *state.Reader, at time.Time, c *events.ConfigureIP, src *answerSource) ([]events.Event, error) {
	layer := s.IP()
	names := slices.Clone(c.AddRouters)
	for _, l := range c.AddLinks {
		names = append(names, l.A, l.B)
	}
	for _, name := range names {
		if _, err := s.Graph.FindNode(name); err != nil {
			return nil, err
		}
	}
	gone := make([]bool, len(layer.Links))
	for _, l := range c.RemoveLinks {
		i, exists := layer.Link(l.A, l.B)
		if !exists {
			return nil, events.NotFoundf("no virtual link joins %.200q and %.200q", l.A, l.B)
		}
		gone[i] = true
	}
	for _, name := range c.RemoveRouters {
		if _, err := layer.Router(name); err != nil {
			return nil, err
		}
	}
	p, err := newIPPlan(s, at, &events.IPConfigured{ConfigureIP: *c}, src)
	if err != nil {
		return nil, err
	}
	for i, link := range layer.Links {
		if gone[i] || slices.Contains(c.RemoveRouters, link.A) || slices.Contains(c.RemoveRouters, link.B) {
			for _, carrier := range link.Carriers {
				err = cmp.Or(err, p.try(events.Step{Op: events.OpRemove, Service: carrier.Service}))
			}
		}
	}
	for i := 0; err == nil && i < len(c.AddLinks); i++ {
		l := c.AddLinks[i]
		gbps := cmp.Or(l.Gbps, float64(s.Policy.Packets.LightpathGbps))
		err = p.light(l.A, l.B, gbps, events.Carrier{Kept: gbps}, "an operator asked for it")
	}
	if err != nil {
		return nil, err
	}
	return p.decided("ip", "")
}

// decideSample acts on the exact rates. It records them all if they call for a plan, or if those that have
// left the deadband would call for one on their own; else only those, and so perhaps no event at all.
// Either way, what is recorded leads to the same events when it is decided again.
func decideSample(s *state.Reader, at time.Time, c *events.SampleTraffic, src *answerSource) ([]events.Event, error) {
	if err := s.CheckRates(c.Rates); err != nil {
		return nil, err
	}
	layer := s.IP()
	differing, notable := []events.Rate{}, []events.Rate{}
	for _, r := range c.Rates {
		i, known := layer.Flow(r.From, r.To)
		// Once an hour a rate is recorded in any case, so that a steady flow has a pattern too.
		due := !known || at.Sub(layer.Flows[i].Since) >= time.Hour
		if !due && layer.Flows[i].Gbps == r.Gbps {
			continue
		}
		differing = append(differing, r)
		if due || math.Abs(r.Gbps-layer.Flows[i].Gbps) > s.Policy.Packets.Deadband*layer.Flows[i].Gbps {
			notable = append(notable, r)
		}
	}
	if planned, err := planForRates(s, at, differing, src); planned != nil || err != nil || len(notable) == 0 {
		return planned, err
	}
	if len(notable) < len(differing) {
		misleading, err := planForRates(s, at, notable, src)
		if err != nil {
			return nil, err
		}
		if misleading != nil {
			notable = differing
		}
	}
	return single(s, at, trafficChanged(notable)), nil
}

// planForRates returns the event of some rates with the plan that they call for, or nil if they call for none.
func planForRates(s *state.Reader, at time.Time, rates []events.Rate, src *answerSource) ([]events.Event, error) {
	if !needsAction(s, at, rates) {
		return nil, nil
	}
	p, err := newIPPlan(s, at, trafficChanged(rates), src)
	if err != nil {
		return nil, err
	}
	// A link that is full and can get no more is no reason to record every sample.
	if planner := p.follow(); len(p.steps) > 0 {
		return p.decided(planner, PlannerActor(planner))
	}
	return nil, nil
}

func trafficChanged(rates []events.Rate) *events.TrafficChanged {
	return &events.TrafficChanged{SampleTraffic: events.SampleTraffic{Rates: rates}}
}

// ipResult answers a command of the IP layer.
func ipResult(decided []events.Event, ack events.Ack) *events.IPResult {
	result := &events.IPResult{Ack: ack, Actions: []string{}}
	for _, e := range decided {
		switch data := e.Data.(type) {
		case *events.TrafficChanged:
			result.Recorded = len(data.Rates)
		case *events.IPChanged, *events.ServiceRemoved:
			result.Actions = append(result.Actions, e.Summary())
		}
	}
	return result
}

// tellOfHitFlows records which flows a cut has hit.
func tellOfHitFlows(s *state.Reader, applied []events.Event) []events.Payload {
	cut, ok := applied[0].Data.(*events.LinkFailed)
	if !ok || len(s.IP().Flows) == 0 {
		return nil
	}
	before := s.IP().Now(func(id string) float64 {
		if slices.Contains(cut.Services, id) || slices.Contains(cut.Impaired, id) {
			return s.Service(id).Gbps
		}
		return s.ServedGbps(id)
	}, s.Time)
	if hit := s.IP().Now(s.ServedGbps, s.Time).Hit(before); len(hit) > 0 {
		return []events.Payload{&events.FlowsHit{Flows: hit}}
	}
	return nil
}
