package sim

import (
	"math/bits"

	"flextwin/events"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// dense is the player for runs in which nothing needs a name. It allocates nothing once the
// load is steady.
type dense struct {
	state      *state.State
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

func newDense(s *state.State, a *arrivals, routes fixedRoutes) *dense {
	return &dense{s, a, newCalendar(a.gap, a.holding), routes}
}

func (d *dense) play(requests int64, t *tally) error {
	var a arrival
	var wish rmsa.Wish
	onlyPlaces := kernel.OnlyPlaces(d.state)
	for n := range requests {
		d.arrivals.next(&a)
		for _, ended := range d.departures.due(a.at) {
			d.state.Release(ended.service)
		}
		if n == 0 {
			t.sample(d.state)
		}
		if wish.Seed = a.seed; len(d.routes) > 0 {
			wish.Routes = d.routes[[2]topology.Node{a.demand.From, a.demand.To}]
		}
		var p state.Placement
		var reason events.Reason
		if onlyPlaces {
			p, reason = rmsa.Place(d.state, &a.demand, &wish)
		} else {
			p, reason = d.admit(&a.demand, &wish, t)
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
func (d *dense) admit(demand *state.Demand, wish *rmsa.Wish, t *tally) (state.Placement, events.Reason) {
	p, moves, reason := kernel.Admit(d.state, demand, wish)
	for _, m := range moves {
		d.state.Retune(m)
		t.moves++
	}
	return p, reason
}

// calendar is a queue of departures after Brown 1988: a ring of days, each about as long as the
// gap between arrivals. Those that fall between two arrivals may go in any order, so a day is an
// unsorted list, and the cost of a departure does not grow with the load.
type calendar struct {
	shift   uint    // a day has 1<<shift microseconds
	days    []int32 // the first entry of each; 0 ends a list
	today   int64
	entries []departure
	unused  int32
	taken   []departure
}

type departure struct {
	at      micros
	service *state.Service
	next    int32
	// regenerators counts those of its transponders, and of the hop before, that pass the signal on.
	regenerators int32
}

func newCalendar(gap, holding float64) calendar {
	shift := uint(bits.Len64(uint64(gap)))
	// Few services outlast a year of four holding times. Those that do are passed over until due.
	days := 1 << min(bits.Len64(uint64(4*holding)>>shift), 20)
	return calendar{shift: shift, days: make([]int32, days), entries: make([]departure, 1)}
}

func (c *calendar) day(n int64) *int32 { return &c.days[n&int64(len(c.days)-1)] }

func (c *calendar) add(at micros, service *state.Service, regenerators int32) {
	i := c.unused
	if i == 0 {
		i, c.entries = int32(len(c.entries)), append(c.entries, departure{})
	}
	first := c.day(at >> (c.shift & 63))
	c.unused = c.entries[i].next
	c.entries[i], *first = departure{at, service, *first, regenerators}, i
}

// due takes out the departures whose time is up by now. They are valid until the next call.
func (c *calendar) due(now micros) []departure {
	c.taken = c.taken[:0]
	today := now >> (c.shift & 63)
	for day := c.today; day <= today; day++ {
		for link := c.day(day); *link != 0; {
			i := *link
			e := &c.entries[i]
			if e.at > now {
				link = &e.next
				continue
			}
			c.taken = append(c.taken, *e)
			*link, e.next, c.unused = e.next, c.unused, i
		}
	}
	c.today = today
	return c.taken
}
