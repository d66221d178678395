package sim

import (
	"flextwin/events"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// dense is the player for runs in which nothing needs a name. It allocates nothing once the
// load is steady.
type dense struct {
	state      *state.Tx
	arrivals   *arrivals
	departures calendar
	routes     fixedRoutes
}

// fixedRoutes is Scenario.Routes by pair.
type fixedRoutes map[[2]topology.Node][]topology.Route

func newFixedRoutes(named [][]string, g *topology.Graph) (fixedRoutes, error) {
	fixed := fixedRoutes{}
	for i, nodes := range named {
		routes, err := g.RoutesVia(nodes)
		if err != nil {
			return nil, at(element("routes", i), err)
		}
		from, _ := g.FindNode(nodes[0])
		to, _ := g.FindNode(nodes[len(nodes)-1])
		pair := [2]topology.Node{from, to}
		fixed[pair] = append(fixed[pair], routes...)
	}
	return fixed, nil
}

func newDense(s *state.Tx, a *arrivals, routes fixedRoutes) *dense {
	if kernel.OnlyPlaces(s.Reader) && !s.Policy.CountsNeighbours() {
		s.ForgetOccupants()
	}
	return &dense{s, a, newCalendar(a.gap, a.holding), routes}
}

func (d *dense) play(requests int64, t *tally) error {
	var a arrival
	var constraints rmsa.Constraints
	onlyPlaces := kernel.OnlyPlaces(d.state.Reader)
	for n := range requests {
		d.arrivals.next(&a)
		for _, ended := range d.departures.due(a.at) {
			d.state.Release(ended.service)
		}
		if n == 0 {
			t.sample(d.state.Reader)
		}
		constraints.Seed = a.seed
		if len(d.routes) > 0 {
			constraints.Routes = d.routes[[2]topology.Node{a.demand.From, a.demand.To}]
		}
		var p state.Placement
		var reason events.Reason
		if onlyPlaces {
			p, reason = rmsa.Place(d.state.Reader, &a.demand, &constraints)
		} else {
			p, reason = d.admit(&a.demand, &constraints, t)
		}
		if reason != "" {
			t.refuse(&a.offer, reason)
		} else {
			d.departures.add(a.end, d.state.Establish(&a.demand, p), 0)
			t.accept(&a.offer, p.Route.Hops())
		}
	}
	return nil
}

// admit makes the moves that a request needs.
func (d *dense) admit(demand *state.Demand, constraints *rmsa.Constraints, t *tally) (state.Placement, events.Reason) {
	p, moves, reason := kernel.Admit(d.state.Reader, demand, constraints)
	for _, m := range moves {
		d.state.Retune(m)
		t.moves++
	}
	return p, reason
}
