package sim

import (
	"cmp"
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/energy"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/planners/opaque"
	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// pooled is dense for a network that counts its transponders. Each hop in an opaque one is a service
// of its own. Wake-ups are in no queue: a pool is brought up to date when it is next touched.
type pooled struct {
	*dense
	placer opaque.Placer
	now    micros // of the request that it is placing
	// fixed is the watts that never change: the amplifiers', and those of full pools as all on.
	fixed energy.Use

	used  *energyUsed
	since []micros // by pool: up to when its energy has been counted
	last  micros   // the same for fixed

	// regenerators has been so many since regeneratorsSince.
	regenerators      int32
	regeneratorsSince micros

	pools []int
	legs  [1]state.Leg
}

func newPooled(d *dense) *pooled {
	fixed := energy.NewMeter(d.state.Reader, epoch).Watts()
	fixed.Actual.Transponders = 0
	p := &pooled{dense: d, fixed: fixed, since: make([]micros, d.state.PoolCount()), last: -1}
	p.placer.Visit = func(pool int) { p.catchUp(pool, p.now) }
	return p
}

func (p *pooled) play(requests int64, t *tally) error {
	var a arrival
	var constraints rmsa.Constraints
	p.used = &t.energy
	for n := range requests {
		p.arrivals.next(&a)
		if p.last < 0 {
			p.last, p.regeneratorsSince, p.since = a.at, a.at, slices.Repeat([]micros{a.at}, len(p.since))
		}
		p.release(a.at)
		if n == 0 {
			t.sample(p.state.Reader)
		}
		constraints.Seed = a.seed
		if len(p.routes) > 0 {
			constraints.Routes = p.routes[[2]topology.Node{a.demand.From, a.demand.To}]
		}
		if legs, reason := p.admit(&a, &constraints, t); reason != "" {
			t.refuse(&a.offer, reason)
		} else {
			t.accept(&a.offer, p.establish(&a, legs))
		}
	}
	for i := range p.since {
		p.catchUp(i, a.at)
	}
	p.regenerate(a.at, 0)
	p.used.add(seconds(a.at-p.last), p.fixed)
	p.used.Seconds, p.last = p.used.Seconds+seconds(a.at-p.last), a.at
	return nil
}

func seconds(t micros) float64 { return float64(t) / 1e6 }

func (p *pooled) admit(a *arrival, constraints *rmsa.Constraints, t *tally) ([]state.Leg, events.Reason) {
	s := p.state
	if s.Graph.Opaque {
		p.now = a.at
		return p.placer.Place(s.Reader, &a.demand, constraints, opaque.Of(a.high))
	}
	placement, moves, reason := kernel.Admit(s.Reader, &a.demand, constraints)
	if reason != "" {
		return nil, reason
	}
	p.pools = s.PoolsOf(p.pools[:0], &a.demand, placement.Route)
	for _, i := range p.pools {
		p.catchUp(i, a.at)
		if s.Available(i, a.high) < 1 {
			return nil, events.ReasonTransponders
		}
	}
	for _, m := range moves {
		s.Retune(m)
		t.moves++
	}
	p.legs[0] = state.Leg{Demand: a.demand, Placement: placement}
	return p.legs[:], ""
}

// establish lights legs whose pools are up to date, and returns their hops.
func (p *pooled) establish(a *arrival, legs []state.Leg) (hops int) {
	for i := range legs {
		leg, regenerators := &legs[i], int32(2*min(i, 1))
		p.departures.add(a.end, p.state.Establish(&leg.Demand, leg.Placement), regenerators)
		p.pools = p.state.PoolsOf(p.pools[:0], &leg.Demand, leg.Route)
		for _, pool := range p.pools {
			p.settle(pool, a.high, a.at)
		}
		p.regenerate(a.at, regenerators)
		hops += leg.Route.Hops()
	}
	return hops
}

// release ends the services whose time is up, in order, since each may cut a wake-up short.
func (p *pooled) release(now micros) {
	due := p.departures.due(now)
	slices.SortFunc(due, func(a, b departure) int { return cmp.Compare(a.at, b.at) })
	for _, d := range due {
		p.pools = p.state.PoolsOf(p.pools[:0], &d.service.Demand, d.service.Lightpaths[0].Route)
		for _, i := range p.pools {
			p.catchUp(i, d.at)
		}
		p.state.Release(d.service)
		for _, i := range p.pools {
			p.settle(i, false, d.at)
		}
		p.regenerate(d.at, -d.regenerators)
	}
}

// settle goes by the time that a recording of the run has, so that both draw the same wake-ups.
func (p *pooled) settle(i int, high bool, now micros) {
	if pool := p.state.EditPool(i); pool != nil {
		p.state.Settle(i, pool, p.state.InUse(i), high, epochMicros+now, nil)
	}
}

// catchUp ends a pool's wake-ups that are due, and counts its energy, up to a time.
func (p *pooled) catchUp(i int, now micros) {
	s, pool := p.state, p.state.EditPool(i)
	elapse := func(to micros) float64 {
		lapse := seconds(to-p.since[i]) * float64(s.PoolEnds())
		p.since[i] = to
		return lapse
	}
	if pool == nil {
		joules := elapse(now) * s.Policy.Power.Watts.On * float64(s.InUse(i))
		p.used.Joules.Actual.Transponders += joules
		p.used.Joules.AllOn.Transponders += joules
		return
	}
	for ready, waking := pool.NextReady(); waking && ready-epochMicros <= now; ready, waking = pool.NextReady() {
		p.used.Joules.Actual.Transponders += elapse(ready-epochMicros) * pool.Draws(s.Policy.Power.Watts)
		p.settle(i, false, ready-epochMicros)
	}
	p.used.Joules.Actual.Transponders += elapse(now) * pool.Draws(s.Policy.Power.Watts)
}

// regenerate changes the number of regenerators, and books what they have drawn under their own name.
func (p *pooled) regenerate(now micros, more int32) {
	joules := seconds(now-p.regeneratorsSince) * float64(p.regenerators) * p.state.Policy.Power.Watts.On
	for _, parts := range [...]*energy.Parts{&p.used.Joules.Actual, &p.used.Joules.AllOn} {
		parts.Transponders, parts.Regenerators = parts.Transponders-joules, parts.Regenerators+joules
	}
	p.regenerators, p.regeneratorsSince = p.regenerators+more, now
}
