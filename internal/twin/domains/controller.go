// Package domains is the operators' side of a network that has several: each one's controller, which
// answers the broker; the coordinator by which their segments are put together; and what each may see.
package domains

import (
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/layout"
	"flextwin/internal/twin/planners/broker"
	"flextwin/internal/twin/planners/spresso"
	"flextwin/internal/twin/planners/spring"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// TwinAccess is a controller's way to the twin, which the broker has no part in.
type TwinAccess interface {
	// Read calls a function with a state that has at least the domain's interior.
	Read(func(*state.Reader) error) error
	// Deposit hands in the domain's part of a path, and returns the key that stands for it.
	Deposit(*Deposit) (key string, err error)
}

// Deposit is what a segment takes inside its domain.
type Deposit struct {
	// Route and LinkIDs are empty where the segment has no abstract link.
	Route   []string `json:"route,omitempty"`
	LinkIDs []string `json:"link_ids,omitempty"`
	// Moves free its slot, in order.
	Moves []Move `json:"moves,omitempty"`
}

// Move gives one of the domain's own lightpaths another slot on its route.
type Move struct {
	Lightpath string `json:"lightpath"`
	First     int    `json:"first_slice"`
}

// Controller is a domain as the broker meets it. It is not safe for concurrent use.
type Controller struct {
	// NoTransit has it refuse the paths that neither start nor end in its domain.
	NoTransit bool

	name string
	twin TwinAccess
	// lightpathID is a lightpath's name in the twin.
	lightpathID func(*state.Service, int) string
	kept        abstraction
}

// NewController returns a domain's controller. Its revisions count on from epoch, which must differ from
// that of any earlier controller that the broker has heard.
func NewController(name string, twin TwinAccess, epoch uint64) *Controller {
	c := &Controller{name: name, twin: twin, lightpathID: (*state.Service).LightpathID, kept: abstraction{revision: epoch}}
	if _, partial := twin.(*Replica); partial {
		c.lightpathID = func(svc *state.Service, _ int) string { return svc.ID }
	}
	return c
}

func (c *Controller) read(fn func(*state.Reader, topology.Domain) error) error {
	return c.twin.Read(func(s *state.Reader) error {
		if c.kept.graph == s.Graph {
			return fn(s, c.kept.domain)
		}
		d, err := s.Graph.Partition.Find(c.name)
		if err != nil {
			return err
		}
		return fn(s, d)
	})
}

// Advertise implements broker.Domain.
func (c *Controller) Advertise(since uint64) (advert *broker.Advert, err error) {
	err = c.read(func(s *state.Reader, d topology.Domain) error {
		c.kept.follow(s, d)
		advert = c.kept.advert(s, since)
		return nil
	})
	return advert, err
}

// Connect implements broker.Domain.
func (c *Controller) Connect(end string) (links []broker.Link, err error) {
	err = c.read(func(s *state.Reader, d topology.Domain) error {
		node, own := ownNode(s.Graph, d, end)
		if !own {
			return errChanged
		}
		for _, border := range s.Graph.Partition.Borders(d) {
			for n := 0; border != node && n < linksPerPair(s) && s.Route(node, border, n) != nil; n++ {
				links = append(links, abstract(s, s.Route(node, border, n), broker.Name{Choice: n}))
			}
		}
		return nil
	})
	return links, err
}

// A controller's refusals go to the broker, so they name nothing.
var (
	errChanged   = events.Refusedf(events.ReasonConflict, "the domain has changed since it advertised")
	errNoRoom    = events.Refusedf(events.ReasonSpectrum, "the domain can free none of those slots")
	errNoTransit = events.Refusedf(events.ReasonDomain, "the domain carries no transit")
)

func ownNode(g *topology.Graph, d topology.Domain, name string) (topology.Node, bool) {
	node, known := g.NodeByName(name)
	return node, known && g.Partition.Of(node) == d
}

// borderRoute returns an inter-domain link as a route, or nil.
func borderRoute(g *topology.Graph, w broker.Way) *topology.Route {
	from, to := w.Ends()
	if route, err := g.FindRoute([]string{from, to}, []string{w.ID}); err == nil && route.Crosses() {
		return route
	}
	return nil
}

// routeOf returns the route that a link stands for, in the direction in which it is taken, or nil.
func routeOf(s *state.Reader, d topology.Domain, w broker.Way) *topology.Route {
	g := s.Graph
	if w.ID != "" {
		return borderRoute(g, w)
	}
	a, ownA := ownNode(g, d, w.A)
	b, ownB := ownNode(g, d, w.B)
	if !ownA || !ownB || a == b || w.Choice < 0 || w.Choice >= linksPerPair(s) {
		return nil
	}
	route := s.Route(a, b, w.Choice)
	if route == nil || !w.Back {
		return route
	}
	back := slices.Clone(route.Fibres(false)[route.Hops():])
	slices.Reverse(back)
	return g.RouteOver(back)
}

// Test implements broker.Domain.
func (c *Controller) Test(t *broker.Test) (first int, err error) {
	err = c.read(func(s *state.Reader, d topology.Domain) error {
		first, _, err = defragment(s, d, t)
		return err
	})
	return first, err
}

// defragment has the domain's own planner free a slot: it shifts where that is the policy's way, and
// otherwise reallocates, also where the policy makes no room for other requests.
func defragment(s *state.Reader, d topology.Domain, t *broker.Test) (int, []state.Move, error) {
	route := routeOf(s, d, t.Way)
	if route == nil || route.Crosses() || !offersDefrag(s.Graph, d) {
		return 0, nil, errChanged
	}
	makeRoom := spresso.MakeRoom
	if s.Policy.Defrag == state.Shift {
		makeRoom = spring.MakeRoom
	}
	from, to := s.Graph.RouteEnds(route)
	demand := &state.Demand{From: from, To: to, Slices: t.Width, OneWay: t.OneWay}
	l := layout.New(s.Until(time.Time{}))
	defer l.Close()
	first, moves, ok := makeRoom(l, demand, route, t.Width, s.Policy.MaxMoves, append(spectrum.Set{}, t.Starts...))
	if !ok {
		return 0, nil, errNoRoom
	}
	return first, moves, nil
}

// Prepare implements broker.Domain.
func (c *Controller) Prepare(segment *broker.Segment) (key string, err error) {
	if c.NoTransit && segment.In != nil && segment.Out != nil {
		return "", errNoTransit
	}
	var deposit Deposit
	if err := c.read(func(s *state.Reader, d topology.Domain) error { return c.prepare(s, d, segment, &deposit) }); err != nil {
		return "", err
	}
	return c.twin.Deposit(&deposit)
}

func (c *Controller) prepare(s *state.Reader, d topology.Domain, segment *broker.Segment, deposit *Deposit) error {
	if wanted := segment.Converters(); wanted > 0 {
		if _, free := s.Stock(events.Converter, c.name, ""); free < wanted {
			return errChanged
		}
	}
	for _, leg := range [...]*broker.Leg{segment.In, segment.Through, segment.Out} {
		if leg == nil {
			continue
		}
		route, slot := routeOf(s, d, leg.Way), spectrum.Slot{First: leg.First, Width: segment.Width}
		if route == nil || slot.First < 0 || slot.Width < 1 || slot.First > s.Graph.Grid.Slices-slot.Width {
			return errChanged
		}
		if _, dead := s.DeadLink(route); dead || !leg.Defrag && !s.Spectrum.IsFree(route.Fibres(segment.OneWay), slot) {
			return errChanged
		}
		if leg == segment.Through {
			deposit.Route, deposit.LinkIDs = s.Graph.NodeNames(route), s.Graph.LinkIDs(route)
		}
		if !leg.Defrag {
			continue
		}
		only := spectrum.SetOf(spectrum.Slot{First: leg.First, Width: 1})
		_, moves, err := defragment(s, d, &broker.Test{Way: leg.Way, OneWay: segment.OneWay, Width: segment.Width, Starts: only})
		if err != nil {
			return errChanged
		}
		for _, m := range moves {
			deposit.Moves = append(deposit.Moves, Move{c.lightpathID(m.Service, m.Lightpath), m.To.First})
		}
	}
	return nil
}
