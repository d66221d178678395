package solve

import (
	"fmt"
	"math"
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/planners/exact"
	"flextwin/internal/twin/planners/lighttree"
	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// lightOf takes a placement in one of a demand's options.
func lightOf(p state.Placement, d *exact.Demand) exact.Light {
	l := exact.Light{Fibres: p.Route.Forward(), Drops: d.To, First: p.Slot.First}
	if p.Route.IsTree() {
		l.Drops = p.Route.Drops()
	}
	l.Option = d.Options[slices.IndexFunc(d.Options, func(o exact.Option) bool { return o.Mode == p.Mode })]
	l.Width = p.Slot.Width
	return l
}

func (j *job) demandOf(r *events.Request) (exact.Demand, error) {
	if err := j.interrupted(); err != nil {
		return exact.Demand{}, err
	}
	g := j.Graph
	plain, err := j.start.Demand(r)
	if err != nil {
		return exact.Demand{}, fmt.Errorf("demand %s: %w", r.ID, err)
	}
	d := exact.Demand{ID: r.ID, From: plain.From, To: []topology.Node{plain.To}, OneWay: plain.OneWay, Gbps: r.Gbps, Required: j.prices != nil}
	for _, name := range r.Destinations[min(1, len(r.Destinations)):] {
		to, _ := g.FindNode(name) // Demand has found them all
		d.To = append(d.To, to)
	}
	if r.Slices > 0 {
		d.Options = []exact.Option{{Mode: state.NoMode, Width: r.Slices, ReachMetres: math.MaxInt64}}
	}
	for i, m := range g.Modes {
		if r.Slices == 0 && m.Carries(r.Gbps) {
			d.Options = append(d.Options, exact.Option{Mode: i, Width: g.Grid.Width(r.Gbps, m), ReachMetres: g.ReachMetres(i)})
		}
	}
	if j.prices != nil {
		d.Excluded = j.foreignLinks(&d)
		return d, j.priceOptions(&d, r)
	}
	routes := j.router.Avoiding(plain.From, plain.To, j.Down)
	for i := range routes {
		j.addRoute(&d, &plain, &routes[i])
	}
	return d, nil
}

// foreignLinks marks those that leave a domain in which a demand has all its ends, as the router does.
func (j *job) foreignLinks(d *exact.Demand) []bool {
	p := &j.Graph.Partition
	home := p.Of(d.From)
	if !p.IsDivided() || slices.ContainsFunc(d.To, func(to topology.Node) bool { return p.Of(to) != home }) {
		return nil
	}
	foreign := make([]bool, len(j.Graph.Links))
	for l := range foreign {
		a, b := j.Graph.LinkEnds(topology.Link(l))
		foreign[l] = p.Of(a) != home || p.Of(b) != home
	}
	return foreign
}

// addRoute makes a route a candidate, in the narrowest mode that reaches.
func (j *job) addRoute(d *exact.Demand, plain *state.Demand, route *topology.Route) {
	p, reaches := rmsa.Narrowest(j.start.Reader, plain, route)
	for _, o := range d.Options {
		if reaches && o.Mode == p.Mode && o.Width <= j.Graph.Grid.Slices {
			d.Routes = append(d.Routes, exact.Light{Fibres: route.Forward(), Drops: d.To, Option: o})
		}
	}
}

// priceOptions keeps the options for which the table has a transponder.
func (j *job) priceOptions(d *exact.Demand, r *events.Request) error {
	var priced []exact.Option
	for _, o := range d.Options {
		mode := ""
		if o.Mode != state.NoMode {
			mode = j.Graph.Modes[o.Mode].Name
		}
		if t, found := j.prices.transponder(r.Gbps, mode); found {
			o.Price = t.Price
			priced = append(priced, o)
		}
	}
	if priced == nil && d.Options != nil {
		return events.Invalidf("the price table has no transponder for demand %s, of %s", r.ID, r.SizeText())
	}
	d.Options = priced
	return nil
}

// growTrees gives a design with multicast the answer of Tables IV and V as a start.
func (j *job) growTrees() {
	if j.prices == nil || !slices.ContainsFunc(j.Demands, func(d exact.Demand) bool { return len(d.To) > 1 }) {
		return
	}
	trial, start := j.rest.Scratch(), make(exact.Allocation, len(j.Demands))
	for i := 0; i < len(j.Demands) && j.interrupted() == nil; i++ {
		d := &j.Demands[i]
		plain := state.Demand{From: d.From, To: d.To[0], Gbps: d.Gbps, Slices: j.requests[i].Slices, OneWay: d.OneWay}
		trees, _ := lighttree.Place(trial.Reader, &lighttree.Request{Demand: plain, Destinations: d.To, NewTrees: len(d.To)}) // the search tries again
		if slices.ContainsFunc(trees, func(p state.Placement) bool {
			return !slices.ContainsFunc(d.Options, func(o exact.Option) bool { return o.Mode == p.Mode })
		}) {
			continue
		}
		for _, p := range trees {
			trial.Hold(&plain, p)
			start[i] = append(start[i], lightOf(p, d))
		}
	}
	j.Starts = append(j.Starts, start)
}
