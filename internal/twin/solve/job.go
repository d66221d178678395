package solve

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/planners/exact"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
	"flextwin/internal/words"
)

// job is one run on its way from a state to a problem, and back.
type job struct {
	exact.Problem
	name   string
	prices *Prices // nil unless it is a design
	router *topology.Router
	// given is the state that was asked about. start has the network to plan on, and the demands
	// that no program takes. rest is start without the services that are planned.
	given, rest *state.Reader
	start       *state.Tx
	// requests has one entry for each of Demands.
	requests []events.Request
	refused  []events.Unserved
	warnings []string
	// interrupted returns an error once the run is cancelled or out of time.
	interrupted func() error
}

func newJob(name string, given *state.Reader, r *Request, interrupted func() error) (j *job, err error) {
	j = &job{name: name, given: given, start: state.Begin(given), warnings: []string{}, interrupted: interrupted}
	if r.Network != nil {
		if j.start, err = emptyOn(r.Network, given); err != nil {
			return nil, err
		}
	}
	if name != RMSA {
		j.prices = cmp.Or(r.Prices, defaultPrices())
	}
	s := j.start
	j.Graph, j.Goals = s.Graph, r.goals(name, s.ServiceCount() > 0)
	if err := j.checkScope(r); err != nil {
		return nil, err
	}
	j.router = topology.NewRouter(s.Graph, cmp.Or(r.K, s.Policy.K), s.Policy.Order)
	for l := range topology.Link(len(s.Graph.Links)) {
		j.Down = append(j.Down, !s.IsUp(l))
	}
	fresh, err := j.sortDemands(r.Demands)
	if err != nil {
		return nil, err
	}
	if err := j.takeServices(); err != nil {
		return nil, err
	}
	for _, request := range fresh {
		d, err := j.demandOf(&request)
		if err != nil {
			return nil, err
		}
		j.Demands, j.requests = append(j.Demands, d), append(j.requests, request)
	}
	for i := range j.requests {
		if j.requests[i].Slices > 0 && slices.Contains(j.Goals, exact.Gbps) {
			return nil, events.Invalidf("the goal gbps needs rates, and %s is given in slices", j.requests[i].ID)
		}
	}
	j.growTrees()
	return j, j.takeRest()
}

// emptyOn returns a network with no services, at a state's time and under its policy.
func emptyOn(network *events.Network, like *state.Reader) (*state.Tx, error) {
	return state.Restore(&state.Snapshot{Time: like.Time, Network: *network, Policy: like.Policy.Settings()})
}

// checkScope turns down what the programs cannot state.
func (j *job) checkScope(r *Request) error {
	switch s := j.start; {
	case len(s.Graph.Links) == 0:
		return events.Invalidf("there is no network to plan on; name a file, or start with `flextwin topology import`")
	case s.ServiceCount()+len(r.Demands) == 0:
		return events.Invalidf("there are no demands or services to plan; list demands in the network's file, or give --demands-file")
	case s.Graph.Opaque:
		return events.Invalidf("the network is opaque, and %s plans lightpaths that keep their slot from end to end", j.name)
	case s.Policy.CountsNeighbours():
		return events.Invalidf("under gsnr_load=lit a lightpath's reach depends on its neighbours, which no linear program can state; set gsnr_load=full on a branch")
	case j.prices != nil && s.Policy.Reach != state.ByKM:
		return events.Invalidf("a design takes reach by length; set reach=km on a branch")
	case j.prices != nil:
		return j.prices.checkModes(s.Graph.Modes)
	}
	return nil
}

// canState reports whether the program has variables for such a request.
func (j *job) canState(r *events.Request) bool {
	return !r.Protect && r.Virtual == nil && len(r.Chain) == 0 && (j.name != RMSA || len(r.Destinations) == 0)
}

// sortDemands gives each demand an id, and returns those for the program. The others get their
// place from the twin's own planners first.
func (j *job) sortDemands(demands []events.Request) (fresh []events.Request, err error) {
	named := map[string]bool{}
	for _, r := range demands {
		if r.ID != "" && (named[r.ID] || j.start.Service(r.ID) != nil) {
			return nil, events.InUsef("the demand's id %q is in use", r.ID)
		}
		named[r.ID] = true
	}
	runner, next := kernel.Runner{State: j.start, LeaveTriggers: true}, 0
	for _, r := range demands {
		for r.ID == "" {
			next++
			if id := "d" + strconv.Itoa(next); !named[id] && j.start.Service(id) == nil {
				r.ID = id
			}
		}
		if j.canState(&r) && (!r.Pinned || r.Route == nil && r.FirstSlice == nil) {
			r.Route, r.FirstSlice, r.Width = nil, nil, 0
			fresh = append(fresh, r)
			continue
		}
		if err := j.interrupted(); err != nil {
			return nil, err
		}
		decided, err := runner.Do(j.start.Time, "", &events.AddService{Request: r})
		if err != nil {
			return nil, fmt.Errorf("demand %s: %w", r.ID, err)
		}
		if refusal := kernel.Refusal(kernel.Outcome(decided)); refusal != nil && j.prices != nil {
			return nil, events.Refusedf(refusal.Reason, "demand %s: %s", r.ID, refusal.Detail)
		} else if refusal != nil {
			j.refused = append(j.refused, events.Unserved{Service: r.ID, Reason: refusal.Reason})
		}
	}
	return fresh, nil
}

// takeServices makes demands of the services that may move, and leaves the others in rest.
func (j *job) takeServices() error {
	// A planned lightpath keeps clear of every booking, so one that ends just ahead of one stays.
	bare := state.Begin(j.start.Reader)
	for _, svc := range bare.Services() {
		bare.Release(svc)
	}
	unbooked := bare.Until(time.Time{}).Spectrum

	rest := state.Begin(j.start.Reader)
	var fixed []string
	for _, svc := range j.start.Services() {
		r := j.start.Request(svc)
		isWhole := svc.Status() == events.Up && (svc.Shape == "" || svc.Shape == events.Trees)
		if svc.Pinned || !j.canState(&r) || !isWhole && (svc.Status() != events.Down || len(svc.Claims) > 0) {
			fixed = append(fixed, svc.ID)
			continue
		}
		d, err := j.demandOf(&r)
		if err != nil {
			return err
		}
		if isWhole && !j.adopt(&d, svc, unbooked) {
			fixed = append(fixed, svc.ID)
			continue
		}
		rest.Release(svc)
		j.Demands, j.requests = append(j.Demands, d), append(j.requests, r)
	}
	j.rest = rest.Until(time.Time{})
	if fixed != nil {
		j.warnings = append(j.warnings, fmt.Sprintf("planned around %s that the model cannot move: %s", words.Count(len(fixed), "service"), words.Abridge(fixed, ", ")))
	}
	return nil
}

// adopt notes where a service that is up lies. It reports false if the program would not allow it
// to stay there, as after a degradation.
func (j *job) adopt(d *exact.Demand, svc *state.Service, unbooked *spectrum.View) bool {
	for i, lp := range svc.Lightpaths {
		switch {
		case !slices.ContainsFunc(d.Options, func(o exact.Option) bool { return o.Mode == lp.Mode }),
			lp.Mode != state.NoMode && !j.start.ModeReaches(svc.Leg(i), lp.Mode, lp.Route),
			slices.ContainsFunc(lp.Route.Forward(), func(f spectrum.Fibre) bool { return !d.MayCross(f) }),
			!unbooked.IsFree(lp.Route.Fibres(svc.OneWay), lp.Slot):
			return false
		}
		l := lightOf(lp.Placement, d)
		d.Present, d.Required = append(d.Present, l), true
		if j.name == RMSA && !slices.ContainsFunc(d.Routes, func(c exact.Light) bool { return slices.Equal(c.Fibres, l.Fibres) }) {
			j.addRoute(d, &svc.Demand, lp.Route)
		}
	}
	return true
}

// takeRest notes what the services that stay leave free, and what they add to the goals.
func (j *job) takeRest() error {
	s, g := j.rest, j.Graph
	j.Free, j.Fixed = s.Spectrum, exact.Fixed{Links: make([]bool, len(g.Links)), Values: map[exact.Goal]float64{}}
	for n := range topology.Node(len(g.Nodes)) {
		if s.CountsTransponders() {
			j.Transponders = append(j.Transponders, s.Spare(int(n)))
		}
	}
	values := j.Fixed.Values
	for _, svc := range s.Services() {
		if svc.IsUp() {
			values[exact.Served]++
			values[exact.Gbps] += svc.ServedGbps()
		}
		for _, lp := range svc.Lightpaths {
			values[exact.Trees]++
			values[exact.Slices] += float64(lp.Slot.Width * len(lp.Route.Fibres(svc.OneWay)))
			values[exact.Highest] = max(values[exact.Highest], float64(lp.Slot.End()))
		}
	}
	if j.prices == nil {
		return nil
	}
	empty := g.EmptySpectrum()
	for l := range topology.Link(len(g.Links)) {
		there, back := l.Fibres()
		j.Fixed.Links[l] = j.Free.FreeSlices(there) < empty.FreeSlices(there) || j.Free.FreeSlices(back) < empty.FreeSlices(back) // held or booked
		j.LinkPrices = append(j.LinkPrices, total(j.prices.linkItems(s, l)))
	}
	transponders, err := j.prices.transponderItems(s)
	j.NodePrice, values[exact.Cost] = j.prices.ROADM, total(transponders)
	return err
}
