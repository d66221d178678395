package domains

import (
	"errors"
	"slices"
	"strconv"
	"strings"
	"sync"

	"flextwin/events"
	"flextwin/internal/twin/planners/broker"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// Coordinator is the twin's side of a negotiation. It shows each controller its own interior, takes in the
// segments, and puts those of the chosen path together. What is handed in holds nothing, and is dropped when the
// negotiation ends, so there is never anything to roll back.
type Coordinator struct {
	mu sync.Mutex
	// state is nil between negotiations.
	state     *state.Reader
	deposits  map[string]*deposited
	interiors map[string]*Interior
	keys      int
}

// deposited is a Deposit that has been looked up.
type deposited struct {
	domain string
	route  *topology.Route
	moves  []state.Move
}

// maxDeposits bounds those of one negotiation, against a controller that has gone wild.
const maxDeposits = 4096

// ErrNoNegotiation answers a question that comes between negotiations.
var ErrNoNegotiation = errors.New("no request is being negotiated")

// open starts a negotiation on a state, or with nil ends it once no controller is reading it.
func (c *Coordinator) open(s *state.Reader) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.state, c.interiors = s, nil
	clear(c.deposits)
	if c.deposits == nil {
		c.deposits = map[string]*deposited{}
	}
}

// AccessFor returns the TwinAccess of a controller that runs in this process.
func (c *Coordinator) AccessFor(domain string) TwinAccess { return localAccess{c, domain} }

type localAccess struct {
	coordinator *Coordinator
	domain      string
}

func (a localAccess) Read(fn func(*state.Reader) error) error {
	a.coordinator.mu.Lock()
	defer a.coordinator.mu.Unlock()
	if a.coordinator.state == nil {
		return ErrNoNegotiation
	}
	return fn(a.coordinator.state)
}

func (a localAccess) Deposit(deposit *Deposit) (key string, err error) {
	err = a.Read(func(s *state.Reader) error {
		d, err := s.Graph.Partition.Find(a.domain)
		if err != nil {
			return err
		}
		found, ok := lookUp(s, d, deposit)
		if !ok || len(a.coordinator.deposits) >= maxDeposits {
			return events.Invalidf("a domain hands in only routes of its own, and moves only its own lightpaths")
		}
		a.coordinator.keys++
		found.domain, key = a.domain, "key-"+strconv.Itoa(a.coordinator.keys)
		a.coordinator.deposits[key] = found
		return nil
	})
	return key, err
}

// lookUp gives one answer to all that is wrong, so that a controller cannot probe for others' names.
func lookUp(s *state.Reader, d topology.Domain, deposit *Deposit) (found *deposited, ok bool) {
	found = &deposited{}
	if len(deposit.Route) > 0 {
		route, err := s.Graph.FindRoute(deposit.Route, deposit.LinkIDs)
		if err != nil || !isInside(s.Graph, d, route) {
			return nil, false
		}
		found.route = route
	}
	for _, m := range deposit.Moves {
		svc := s.Service(m.Lightpath[:max(0, strings.LastIndexByte(m.Lightpath, '/'))])
		if svc == nil {
			return nil, false
		}
		i, err := svc.FindLightpath(m.Lightpath)
		if err != nil || !isInside(s.Graph, d, svc.Lightpaths[i].Route) {
			return nil, false
		}
		found.moves = append(found.moves, state.Move{Service: svc, Lightpath: i, To: spectrum.Slot{First: m.First, Width: svc.Lightpaths[i].Slot.Width}})
	}
	return found, true
}

func isInside(g *topology.Graph, d topology.Domain, route *topology.Route) bool {
	from, _ := g.RouteEnds(route)
	return !route.Crosses() && g.Partition.Of(from) == d
}

// assemble joins the segments of the chosen path into lightpaths: one, or with converters one for each stretch
// between them. It returns the name of a domain whose key does not stand for what was agreed.
func (c *Coordinator) assemble(d *state.Demand, result *broker.Result) (_ *Outcome, faultyDomain string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	s, o := c.state, &Outcome{Notes: result.Notes}
	mode := slices.IndexFunc(s.Graph.Modes, func(m events.Mode) bool { return m.Name == result.Format.Mode })
	var fibres []spectrum.Fibre
	var moves []state.Move
	for i, leg := range result.Legs {
		deposit := c.deposits[result.Keys[leg.Domain]]
		if deposit == nil || deposit.domain != leg.Domain {
			return nil, leg.Domain
		}
		route := deposit.route
		if leg.ID == "" {
			moves = append(moves, deposit.moves...)
		} else {
			route = borderRoute(s.Graph, leg.Way)
		}
		if route == nil || !joins(s.Graph, route, leg.Way) {
			return nil, leg.Domain
		}
		if leg.Converted {
			o.Shape, o.Claims = events.Segments, withConverter(o.Claims, leg.Domain)
		}
		if fibres = append(fibres, route.Forward()...); i+1 == len(result.Legs) || result.Legs[i+1].Converted {
			p := state.Placement{Route: s.Graph.RouteOver(fibres), Slot: spectrum.Slot{First: leg.First, Width: result.Format.Width}, Mode: mode}
			o.Lightpaths, fibres = append(o.Lightpaths, s.Describe("", d, p)), nil
		}
	}
	if len(moves) > 0 {
		method := map[state.Defrag]string{state.Shift: events.PushPull}[s.Policy.Defrag]
		o.Moves = s.Steps(moves, method)
	}
	return o, ""
}

func joins(g *topology.Graph, route *topology.Route, w broker.Way) bool {
	from, to := g.RouteEnds(route)
	a, b := w.Ends()
	return g.Name(from) == a && g.Name(to) == b
}

func withConverter(claims []events.Claim, domain string) []events.Claim {
	if last := len(claims) - 1; last >= 0 && claims[last].At == domain {
		claims[last].Units++
		return claims
	}
	return append(claims, events.Claim{Kind: events.Converter, At: domain, Units: 1})
}
