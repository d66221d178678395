package sim

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/energy"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/outside"
	"flextwin/internal/twin/state"
)

// batches is how many parts a single run is cut into for its intervals.
const batches = 20

// experiment is a scenario made ready to run. Nothing in it changes, so all runs share it.
type experiment struct {
	*Scenario
	runs  int
	loads []float64
	// starts has the empty network under each policy. Its clones share the routes that they find.
	starts []*state.Reader
	routes fixedRoutes
	mix    *mix
	offers []*offer // by row of a history
}

// cell is one policy at one load.
type cell struct {
	policy  int
	erlangs float64
}

func prepare(sc *Scenario) (*experiment, error) {
	if err := sc.Validate(); err != nil {
		return nil, err
	}
	x := &experiment{Scenario: sc.equipped(), runs: valueOr(sc.Runs, 1), loads: sc.Traffic.Erlangs}
	for _, policy := range sc.policies() {
		s, err := state.Restore(&state.Snapshot{Network: x.Network, Policy: policy})
		if err == nil {
			err = applyMapping(s, sc.Mapping)
		}
		if err != nil {
			return nil, err
		}
		putToSleep(s)
		x.starts = append(x.starts, s.Reader)
	}
	if t, g := &sc.Traffic, x.starts[0].Graph; t.isHistory() {
		x.mix, x.offers = classify(t.Rows, g)
		x.loads = []float64{offeredLoad(t.Rows)}
	} else {
		x.mix = newMix(t, g)
	}
	if len(sc.Routes) > 0 && x.needsNames() {
		return nil, errFixedRoutes
	}
	var err error
	x.routes, err = newFixedRoutes(sc.Routes, x.starts[0].Graph)
	return x, err
}

// applyMapping gives the routes behind abstract links to a state that a run starts from.
func applyMapping(s *state.Tx, mapping []events.DomainMapping) error {
	if len(mapping) == 0 {
		return nil
	}
	c := &events.SetMapping{Domains: mapping}
	err := c.Validate()
	if err == nil {
		_, err = (&kernel.Runner{State: s}).Do(s.Time, actor, c)
	}
	return at("mapping", err)
}

// A request in a log can name one route, but no list of them.
var errFixedRoutes = invalid("routes", "cannot be fixed in a run with failures, protection, triggers, a planner of one's own, a history or a recording")

// needsNames reports whether a run must go through Decide and Apply, as whatever sets off a
// planner must.
func (x *experiment) needsNames() bool {
	return x.Failures != nil || x.Traffic.isHistory() || x.Traffic.Protected > 0 || len(x.Traffic.kinds()) > 0 ||
		slices.ContainsFunc(x.starts, func(s *state.Reader) bool {
			// An opaque network has one kind of request, which pooled knows.
			return s.Policy.Compaction.IsTriggered() || s.Policy.Power.Reserve == state.AutoReserve || !kernel.AdmitsAlone(s) && !s.Graph.Opaque
		})
}

// player carries a run forward. One that needs no names calls kernel.Admit, Tx.Establish and
// Tx.Release, as Decide and Apply do (dense.go); any other plays rows through a
// kernel.Runner, as a server does (named.go). Both meet the same arrivals.
type player interface {
	// play decides the next requests and all that comes before them, and samples the spectrum as
	// the first of them finds it. It stops early at the end of a history.
	play(requests int64, t *tally) error
}

// player returns the fastest that can play a run. own is nil where the user has no planner.
func (x *experiment) player(ctx context.Context, c cell, run int, own *outside.Listener) player {
	if own != nil || x.needsNames() {
		n := x.named(ctx, c, run)
		n.own = own
		return n
	}
	d := newDense(state.Begin(x.starts[c.policy]), x.arrivals(c, run), x.routes)
	if d.state.CountsTransponders() {
		return newPooled(d)
	}
	return d
}

func (x *experiment) arrivals(c cell, run int) *arrivals {
	return newArrivals(&x.Traffic, x.mix, c.erlangs, stream(valueOr(x.Seed, 1), run, arrivalStream))
}

func (x *experiment) named(ctx context.Context, c cell, run int) *named {
	s, start := state.Begin(x.starts[c.policy]), epoch
	n := &named{ctx: ctx, down: map[string]bool{}}
	n.runner.State, n.runner.Emit = s, n.observe
	if x.Traffic.isHistory() {
		n.source, start = &replayed{traffic: &x.Traffic, offers: x.offers}, x.Traffic.Rows[0].Time
	} else {
		n.source = &drawn{
			arrivals: x.arrivals(c, run), graph: s.Graph,
			protected: x.Traffic.Protected, protection: rand.New(stream(valueOr(x.Seed, 1), run, protectionStream)),
			kinds: x.Traffic.kinds(), kindRandom: rand.New(stream(valueOr(x.Seed, 1), run, kindStream)),
		}
		n.source = x.Traffic.VNets.inBatches(n)
	}
	if s.CountsTransponders() || hasStandby(s.Reader) || !kernel.AdmitsAlone(s.Reader) || len(x.Traffic.kinds()) > 0 || x.Traffic.isHistory() {
		n.meter = energy.NewMeter(s.Reader, start)
	}
	if x.Failures != nil {
		n.failures = newFailures(x.Failures, s.Graph, start, stream(valueOr(x.Seed, 1), run, failureStream))
	}
	return n
}

// measure takes a player through its warm-up and its requests. It tells decided of each step.
func (x *experiment) measure(ctx context.Context, p player, erlangs float64, decided func(int64)) (sample, error) {
	warmup, requests := x.Traffic.span(erlangs)
	// A step takes one sample, which reads every fibre, so it should be long beside their number.
	step := max(min(requests/500, 8192), int64(2*len(x.Network.Links)))
	playInto := func(t *tally, requests int64) error {
		for ; requests > 0; requests -= step {
			if err := ctx.Err(); err != nil {
				return err
			}
			if err := p.play(min(step, requests), t); err != nil {
				return err
			}
			decided(min(step, requests))
		}
		return nil
	}
	if err := playInto(newTally(len(x.mix.classes)), warmup); err != nil {
		return nil, err
	}
	parts := int64(1)
	if x.runs == 1 {
		parts = min(batches, requests)
	}
	s := make(sample, parts)
	for i := range parts {
		s[i] = newTally(len(x.mix.classes))
		if err := playInto(s[i], requests*(i+1)/parts-requests*i/parts); err != nil {
			return nil, err
		}
	}
	if x.Traffic.isHistory() {
		// Cuts, repairs and removals may follow the last request.
		return s, p.play(math.MaxInt64, s[parts-1])
	}
	return s, nil
}
