package sim

import (
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/stats"
)

// Result is what a scenario gave.
type Result struct {
	// Points has the loads in the scenario's order, and within each load the policies.
	Points  []Point  `json:"points"`
	Targets []Target `json:"targets"`
	// Simulated counts every request that was decided, those of warm-ups and searches too.
	Simulated int64 `json:"simulated"`
	// Interrupted says that Points and Targets hold only what was finished.
	Interrupted bool     `json:"interrupted"`
	Warnings    []string `json:"warnings"`
}

// Point is one policy at one load. Each CI95 is half the width of a 95% confidence interval.
type Point struct {
	// Erlangs is the nominal load, or what a history offers.
	Erlangs float64 `json:"erlangs"`
	// Label names the policy by the keys that set it apart. Policy has every key.
	Label  string          `json:"label"`
	Policy events.Settings `json:"policy"`
	Blocked
	BandwidthBlocking float64 `json:"bandwidth_blocking"`
	BandwidthCI95     float64 `json:"bandwidth_ci95"`
	// Runs and Batches say what the intervals rest on: the runs, or the batches of the only one.
	Runs    int `json:"runs"`
	Batches int `json:"batches"`
	// Reasons has the share of all requests that was refused for each reason.
	Reasons map[events.Reason]float64 `json:"blocking_by_reason"`
	Classes []ClassResult             `json:"classes"`
	// Priorities and Power are embedded so that their JSON is flat: test for nil before reading their fields.
	// Priorities is nil where no request had high priority, and transponders are not counted.
	*Priorities
	// Power is nil where nothing sleeps or regenerates, and transponders are not counted.
	*Power
	// Utilization is the share of all slices that is held.
	Utilization float64 `json:"utilization"`
	// Fragmentation is the mean over fibres of the share of free slices outside the widest gap.
	Fragmentation float64 `json:"fragmentation"`
	// Hops is the mean over the requests that were accepted.
	Hops float64 `json:"hops"`
	// MovesPerAdmitted is how many lightpaths were moved to make room, for each accepted request.
	MovesPerAdmitted float64 `json:"moves_per_admitted"`
	// Outages is nil where no link could fail.
	Outages *Outages `json:"failures,omitempty"`
	// Plans is nil without Options.NewPlanner.
	Plans *Plans `json:"plans,omitempty"`
	// VersusFirst is nil for the first policy.
	VersusFirst *Difference `json:"versus_first,omitempty"`
}

// Blocked is how many of some requests were refused.
type Blocked struct {
	Requests int64   `json:"requests"`
	Refused  int64   `json:"refused"`
	Blocking float64 `json:"blocking"`
	CI95     float64 `json:"ci95"`
}

// ClassResult is the blocking of one class.
type ClassResult struct {
	Name string `json:"name"`
	Blocked
}

// Priorities is the blocking of each priority.
type Priorities struct {
	BlockingHigh float64 `json:"blocking_high"`
	HighCI95     float64 `json:"high_ci95"`
	BlockingLow  float64 `json:"blocking_low"`
	LowCI95      float64 `json:"low_ci95"`
}

// Outages is what cuts did to services.
type Outages struct {
	Cuts int64 `json:"cuts"`
	// Hit counts the services that a cut darkened, and Restored those that got a new route at once.
	Hit      int64 `json:"services_hit"`
	Restored int64 `json:"services_restored"`
	// Availability is the share of the time for which services were held that they had light.
	Availability     float64 `json:"availability"`
	AvailabilityCI95 float64 `json:"availability_ci95"`
}

// Difference is a policy's blocking less the first policy's. It is taken run by run on the same
// arrivals, so its interval is often narrower than either's own.
type Difference struct {
	Blocking float64 `json:"blocking"`
	CI95     float64 `json:"ci95"`
}

// sample is independent observations of one point: its runs, or the batches of its only run.
type sample []*tally

func (s sample) estimate(observe func(*tally) (part, whole float64)) (value, ci95 float64) {
	return stats.Estimate(len(s), func(i int) (float64, float64) { return observe(s[i]) })
}

func (s sample) blocked(of func(*tally) share) (b Blocked) {
	for _, t := range s {
		b.Requests, b.Refused = b.Requests+of(t).requests, b.Refused+of(t).refused
	}
	b.Blocking, b.CI95 = s.estimate(func(t *tally) (float64, float64) { return float64(of(t).refused), float64(of(t).requests) })
	return b
}

func (s sample) minus(first sample) *Difference {
	blocking, ci95 := stats.Estimate(len(s), func(i int) (float64, float64) {
		return float64(s[i].all().refused - first[i].all().refused), float64(s[i].all().requests)
	})
	return &Difference{blocking, ci95}
}

func (s sample) outages() *Outages {
	o := &Outages{}
	for _, t := range s {
		o.Cuts, o.Hit, o.Restored = o.Cuts+t.cuts, o.Hit+t.hit, o.Restored+t.restored
	}
	dark, ci95 := s.estimate(func(t *tally) (float64, float64) { return t.darkSeconds, t.heldSeconds })
	o.Availability, o.AvailabilityCI95 = 1-dark, ci95
	return o
}

func (x *experiment) summarize(c cell, s sample) Point {
	p := Point{
		Erlangs: c.erlangs, Label: x.label(c.policy), Policy: x.starts[c.policy].Policy.Settings(),
		Blocked: s.blocked((*tally).all), Runs: x.runs, Reasons: map[events.Reason]float64{},
	}
	if x.runs == 1 {
		p.Batches = len(s)
	}
	p.BandwidthBlocking, p.BandwidthCI95 = s.estimate(func(t *tally) (float64, float64) { return t.lost, t.offered })
	p.Utilization, _ = s.estimate(func(t *tally) (float64, float64) { return t.used, float64(t.samples) })
	p.Fragmentation, _ = s.estimate(func(t *tally) (float64, float64) { return t.scatter, float64(t.samples) })
	p.Hops, _ = s.estimate(func(t *tally) (float64, float64) { return float64(t.hops), float64(t.all().requests - t.all().refused) })
	p.MovesPerAdmitted, _ = s.estimate(func(t *tally) (float64, float64) {
		return float64(t.moves), float64(t.all().requests - t.all().refused)
	})

	refused := map[events.Reason]int64{events.ReasonSpectrum: 0, events.ReasonReach: 0, events.ReasonNoRoute: 0}
	start := x.starts[c.policy]
	p.Power = s.power(start)
	if start.CountsTransponders() {
		refused[events.ReasonTransponders] = 0
	}
	for _, t := range s {
		for reason, n := range t.reasons {
			refused[reason] += n
		}
	}
	for reason, n := range refused {
		p.Reasons[reason] = float64(n) / float64(p.Requests)
	}
	for i, name := range x.mix.classes {
		p.Classes = append(p.Classes, ClassResult{name, s.blocked(func(t *tally) share { return t.classes[i] })})
	}
	if high := s.blocked(func(t *tally) share { return t.high }); high.Requests > 0 || start.CountsTransponders() {
		low := s.blocked((*tally).low)
		p.Priorities = &Priorities{high.Blocking, high.CI95, low.Blocking, low.CI95}
	}
	if x.Failures != nil || slices.ContainsFunc(x.Traffic.Rows, func(r events.Row) bool { return r.Action == events.ActionFail }) {
		p.Outages = s.outages()
	}
	return p
}
