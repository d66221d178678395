package kernel

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"flextwin/events"
	"flextwin/internal/events/naming"
	"flextwin/internal/twin/packet"
	"flextwin/internal/twin/planners/odeon"
	"flextwin/internal/twin/state"
	"flextwin/internal/words"
)

const (
	// Capacity is released where the rest would be at most this much of the threshold full.
	releaseShare = 0.8
	// An anomaly is planned for the highest usual rate this far ahead, and for at least so many times its present rate.
	anomalyLifetime = 2 * time.Hour
	anomalyHeadroom = 1.5
	// maxParallel bounds the lightpaths that one link gains from one sample.
	maxParallel = 64
)

// ipPlan is a plan for the IP layer in the making, after the event that sets it off.
type ipPlan struct {
	*planBuilder
	cause  events.Event
	start  *state.Reader
	policy *state.PacketsPolicy
	now    time.Time
}

func newIPPlan(s *state.Reader, at time.Time, cause events.Payload, src *answerSource) (*ipPlan, error) {
	p := &ipPlan{planBuilder: newPlanBuilder(s), cause: single(s, at, cause)[0], policy: &s.Policy.Packets, now: at}
	p.answers = src
	if err := p.trial.Apply(p.cause); err != nil {
		return nil, fault(err)
	}
	p.start = p.trial.Freeze()
	return p, nil
}

// decided returns the cause and the plan. Without an actor, the plan is that of whoever gave the command.
func (p *ipPlan) decided(planner, actor string) ([]events.Event, error) {
	if len(p.steps) == 0 {
		return []events.Event{p.cause}, nil
	}
	d, err := tryPlan(p.start, p.now, p.cause.Seq, &events.PlanStarted{Planner: planner, Seen: p.cause.Seq}, p.steps)
	if err != nil {
		return nil, fault(err)
	}
	for i := range d.events {
		d.events[i].Actor = actor
	}
	return append([]events.Event{p.cause}, d.events...), nil
}

func (p *ipPlan) load() *packet.Load { return p.trial.IP().Planned(p.trial.ServedGbps, p.now) }

// needsAction is a quick look at whether follow would do anything under some rates.
func needsAction(s *state.Reader, at time.Time, rates []events.Rate) bool {
	p := &ipPlan{planBuilder: newPlanBuilder(s), policy: &s.Policy.Packets, now: at}
	if p.policy.Scheme == state.NoScheme {
		return false
	}
	load := s.IP().WithRates(rates, at, 0).Planned(s.ServedGbps, at)
	for i := range load.Flows {
		if p.isAlarming(&load.Flows[i]) || p.hasCalmed(&load.Flows[i]) {
			return true
		}
	}
	for i := range load.Links {
		if _, spare := p.spare(load, i); spare > 0 || p.isFull(load, i) {
			return true
		}
	}
	return false
}

// follow brings the virtual links into line with the traffic, and returns the name of the plan.
func (p *ipPlan) follow() (planner string) {
	planner = "ip_threshold"
	for i, f := range p.trial.IP().Flows {
		switch {
		case p.isAlarming(&f):
			p.reroute(i)
			planner = "odeon"
		case p.hasCalmed(&f):
			_ = p.change(&events.IPChanged{A: f.From, B: f.To, Detail: fmt.Sprintf("traffic from %s to %s is back to its pattern", f.From, f.To)}) // the flow is there
			planner = "odeon"
		}
	}
	for _, link := range p.trial.IP().Links {
		p.fit(link.A, link.B)
	}
	return planner
}

// fit is the usual scheme for one link: parallel lightpaths while it is too full, and fewer once the traffic has gone.
func (p *ipPlan) fit(a, b string) {
	for range maxParallel {
		load := p.load()
		i, exists := load.Link(a, b)
		if !exists {
			return
		}
		why := fmt.Sprintf("it is offered %.4g of %.4g Gb/s", load.Fuller(i), load.Capacity[i])
		var err error
		switch c, spare := p.spare(load, i); {
		case p.isFull(load, i):
			err = p.light(a, b, float64(p.policy.LightpathGbps), events.Carrier{ReadyAt: p.now.Add(p.policy.SetUp)}, why)
		case spare == 0:
			return
		case c.Kept == 0:
			err = p.try(events.Step{Op: events.OpRemove, Service: c.Service})
		default:
			err = p.resize(a, b, c, c.Kept, why)
		}
		if err != nil {
			return
		}
	}
}

func (p *ipPlan) isFull(load *packet.Load, link int) bool {
	const rounding = 1e-6
	return load.Fuller(link) > p.policy.Threshold*load.Capacity[link]+rounding
}

// spare returns the latest carrier of a link that has capacity which can go, and how much that is.
func (p *ipPlan) spare(load *packet.Load, link int) (events.Carrier, float64) {
	l := &load.Links[link]
	// What a plan has just released is no reason to wait with the rest.
	if changed := l.Changed; p.start != nil && changed.Equal(p.now) {
		if i, exists := p.start.IP().Link(l.A, l.B); !exists || p.gained(l) || p.now.Sub(p.start.IP().Links[i].Changed) < p.policy.Hold {
			return events.Carrier{}, 0
		}
	} else if p.now.Sub(changed) < p.policy.Hold {
		return events.Carrier{}, 0
	}
	for _, c := range slices.Backward(l.Carriers) {
		svc := p.trial.Service(c.Service)
		if rest := load.Capacity[link] - max(0, svc.ServedGbps()-c.Kept); svc.Gbps > c.Kept && load.Needed(link) <= releaseShare*p.policy.Threshold*rest {
			return c, svc.Gbps - c.Kept
		}
	}
	return events.Carrier{}, 0
}

func (p *ipPlan) gained(l *packet.Link) bool {
	return slices.ContainsFunc(l.Carriers, func(c events.Carrier) bool { return !c.ReadyAt.Before(p.now) })
}

func (p *ipPlan) isAlarming(f *packet.Flow) bool {
	_, bound := f.Pattern.Expect(p.now, p.policy.Sigmas)
	return p.policy.Scheme == state.ODEON && f.Gbps > bound && (f.Anomaly == nil || f.Gbps > f.Anomaly.Reserved)
}

func (p *ipPlan) hasCalmed(f *packet.Flow) bool {
	_, bound := f.Pattern.Expect(p.now, p.policy.Sigmas)
	return f.Anomaly != nil && f.Gbps <= bound && p.now.Sub(f.Alarmed) >= p.policy.Hold
}

// reroute is Table XI for one flow. Where the optical layer has no room for a hop, it looks again without that way.
func (p *ipPlan) reroute(flow int) {
	load, rollback := p.load(), p.mark()
	f := &load.Flows[flow]
	usual, _ := f.Pattern.Expect(p.now, p.policy.Sigmas)
	anomaly := &events.Anomaly{Expected: rounded(usual), Reserved: rounded(max(p.policy.Factor*f.Pattern.Peak(p.now, anomalyLifetime), anomalyHeadroom*f.Gbps))}
	why := fmt.Sprintf("traffic from %s to %s is %.4g Gb/s where %.4g is usual", f.From, f.To, f.Gbps, usual)
	failed := map[[2]string]odeon.Way{}
	request := odeon.Request{Flow: flow, Gbps: anomaly.Reserved, Fill: p.policy.Threshold, Cheapest: func(a, b string) odeon.Way {
		return failed[events.Link{A: a, B: b}.Ends()]
	}}
	outcome := "; no way has room for it"
	for route := odeon.Route(load, request); route != nil; route = odeon.Route(load, request) {
		stuck := slices.IndexFunc(route, func(h odeon.Hop) bool { return p.makeWay(h, why) != nil })
		if stuck >= 0 {
			rollback()
			failed[events.Link{A: route[stuck].From, B: route[stuck].To}.Ends()] = route[stuck].Way + 1
			continue
		}
		anomaly.Via, anomaly.ReadyAt = []string{f.From}, p.now
		for _, h := range route {
			i, _ := p.trial.IP().Link(h.From, h.To)
			for _, c := range p.trial.IP().Links[i].Carriers {
				anomaly.ReadyAt = Later(anomaly.ReadyAt, c.ReadyAt)
			}
			anomaly.Via = append(anomaly.Via, h.To)
		}
		outcome = fmt.Sprintf("; %.4g Gb/s is planned for, by %s", anomaly.Reserved, words.RouteText(anomaly.Via))
		break
	}
	_ = p.change(&events.IPChanged{A: f.From, B: f.To, Anomaly: anomaly, Detail: why + outcome}) // the flow is there, and the route is its own
}

// makeWay is lines 8 to 11 for one hop.
func (p *ipPlan) makeWay(h odeon.Hop, why string) (err error) {
	step, most := float64(p.policy.LightpathGbps), float64(max(p.policy.MaxGbps, p.policy.LightpathGbps))
	lacking := math.Ceil(h.Lacking/step) * step
	switch h.Way {
	case odeon.Widen:
		err = fmt.Errorf("no lightpath from %s to %s can be widened", h.From, h.To)
		i, _ := p.trial.IP().Link(h.From, h.To)
		for _, c := range p.trial.IP().Links[i].Carriers {
			if svc := p.trial.Service(c.Service); err != nil && svc.Status() == events.Up && svc.Gbps+lacking <= most {
				if !p.now.Before(c.ReadyAt) {
					c.Before = svc.Gbps
				}
				c.ReadyAt = p.now.Add(p.policy.SetUp)
				err = p.resize(h.From, h.To, c, svc.Gbps+lacking, why)
			}
		}
	case odeon.Light:
		for n := 0; lacking > 0 && err == nil && n < maxParallel; n, lacking = n+1, lacking-most {
			err = p.light(h.From, h.To, min(lacking, most), events.Carrier{ReadyAt: p.now.Add(p.policy.SetUp)}, why)
		}
	default:
	}
	return err
}

func (p *ipPlan) change(c *events.IPChanged, before ...events.Step) error {
	return p.try(append(before, events.Step{Op: events.OpIP, IP: c})...)
}

// light gives the link between two routers one more carrier, or returns a refusal.
func (p *ipPlan) light(a, b string, gbps float64, c events.Carrier, why string) error {
	for n := 1; c.Service == "" || p.trial.Has(c.Service); n++ {
		c.Service = naming.CarrierID(strconv.Itoa(n))
	}
	request, err := resolveRequest(p.trial.Reader, p.now, events.Request{ID: c.Service, From: a, To: b, Gbps: gbps})
	if err != nil {
		return err
	}
	request.answers = p.answers
	o, err := place(p.trial.Reader, request)
	if err != nil {
		return err
	}
	o.checkPriority(p.trial.Reader, p.now, &request.Request)
	if o.reason != "" {
		return events.Refusedf(o.reason, "no lightpath of %v Gb/s from %s to %s: %s", gbps, a, b, o.why())
	}
	return p.change(&events.IPChanged{A: a, B: b, Carrier: &c, Detail: fmt.Sprintf("virtual link %s – %s gains a lightpath of %v Gb/s: %s", a, b, gbps, why)},
		append(o.moves, events.Step{Op: events.OpAdd, Request: &request.Request, Lightpaths: o.Lightpaths, Shape: o.Shape, Claims: o.Claims, Notes: o.notes})...)
}

// resize widens or narrows a carrier where it lies (Table III), all the way or not at all.
func (p *ipPlan) resize(a, b string, c events.Carrier, gbps float64, why string) error {
	svc, size := p.trial.Service(c.Service), &events.ResizeService{ID: c.Service, Gbps: gbps}
	if svc.Shape != "" || widensAcrossDomains(p.trial.Reader, svc, size) {
		return fmt.Errorf("%s cannot be resized where it lies", c.Service)
	}
	moves, problem := resizeSteps(p.trial.Reader, size)
	if problem != nil {
		return problem
	}
	rollback := p.mark()
	err := p.change(&events.IPChanged{A: a, B: b, Carrier: &c, Detail: fmt.Sprintf("virtual link %s – %s has %s resized to %v Gb/s: %s", a, b, c.Service, gbps, why)},
		append([]events.Step{{Op: events.OpResize, Service: c.Service, Gbps: gbps}}, moves...)...)
	if err == nil && p.trial.ServedGbps(c.Service) < gbps {
		rollback()
		err = fmt.Errorf("%s has no room for %v Gb/s", c.Service, gbps)
	}
	return err
}
