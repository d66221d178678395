// Package chains finds service function paths, after Yan et al. 2020.
//
// A chain's functions cut its path into legs, each with a width of its own, and borders cut a leg
// into segments, each with a slot of its own. OAS and K-OAS (oas.go) search an aggregate (sota.go)
// whose links carry wheel matrices (wheel.go), and what they find is then laid on the real network
// (trial.go). GOAS (goas.go) searches the real network.
package chains

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
	"flextwin/internal/words"
)

// maxSelections bounds the continuous roll, whose choices grow exponentially with the chain.
const maxSelections = 16

// Request is the paper's R(s, d, b, c). The demand's size is that of the last leg.
type Request struct {
	state.Demand
	Stages []events.Stage
	// Hosts, if it is set, has the node that must run each stage.
	Hosts []topology.Node
	// Seed decides a random fit.
	Seed uint32
}

// Path is a service function path.
type Path struct {
	// Hosts has the node that runs each stage.
	Hosts []topology.Node
	// Segments are the stretches that each keep one slot. A leg that ends where it starts has none.
	Segments []state.Leg
	// Note says how it was found.
	Note string
}

// lack is what keeps a segment from being laid. The later ones are closer to fitting.
type lack uint8

const (
	lacksRoute lack = iota
	lacksReach
	lacksTransponders
	lacksSpectrum
	lacksUnits
)

var lacks = [...]struct {
	reason events.Reason
	what   string
}{
	lacksRoute:        {events.ReasonNoRoute, "links that are up"},
	lacksReach:        {events.ReasonReach, "reach"},
	lacksTransponders: {events.ReasonTransponders, "transponders"},
	lacksSpectrum:     {events.ReasonSpectrum, "spectrum"},
	lacksUnits:        {events.ReasonFunctions, "a node with units left by the earlier stages"},
}

// planner is the search for one request.
type planner struct {
	Request
	state.ChainsPolicy
	state     *state.Reader
	aggregate *aggregate
	metric    metric
	hosts     [][]topology.Node // by stage: the nodes that have the units
	lacks     lack              // the closest that a segment of this leg has come to fitting
}

// Place returns a path that fits the real network, by the policy's algorithm, or a refusal. It changes nothing.
func Place(s *state.Reader, r Request) (*Path, *events.Problem) {
	p := &planner{Request: r, ChainsPolicy: s.Policy.Chains, state: s, aggregate: aggregateOf(s), metric: metric(s.Policy.Order)}
	if refusal := p.findHosts(); refusal != nil {
		return nil, refusal
	}
	if err := s.LackOfTransponders(&r.Demand, 1); err != nil {
		return nil, events.Refusedf(events.ReasonTransponders, "%v", err)
	}
	switch p.Algorithm {
	case state.GOAS:
		path, lostAt := p.global()
		if path == nil {
			return nil, p.lost(lostAt)
		}
		path.Note = "GOAS took each leg to the nearest host that it could reach on the whole network."
		return path, nil
	case state.OAS:
		p.Paths = 1
	}
	walks, lostAt := p.anchorSelection(p.Paths)
	if walks == nil {
		return nil, p.lost(lostAt)
	}
	return p.allocate(walks)
}

// findHosts is line 1 of all three algorithms.
func (p *planner) findHosts() *events.Problem {
	p.Stages = slices.Clone(p.Stages)
	for i := range p.Stages {
		stage := &p.Stages[i]
		stage.Units = cmp.Or(stage.Units, 1)
		offers, most := p.aggregate.offers[stage.Function], 0
		if offers == nil {
			return events.Refusedf(events.ReasonFunctions, "no node offers %q%s", stage.Function,
				words.Hint(stage.Function, slices.Sorted(maps.Keys(p.aggregate.offers))))
		}
		if p.Hosts != nil {
			offers = p.Hosts[i : i+1]
		}
		hosts := make([]topology.Node, 0, len(offers))
		for _, n := range offers {
			free := p.unitsFree(n, stage.Function)
			most = max(most, free)
			if free >= stage.Units {
				hosts = append(hosts, n)
			}
		}
		p.hosts = append(p.hosts, hosts)
		if len(hosts) == 0 {
			return events.Refusedf(events.ReasonFunctions, "it takes %s of %s, and no node has more than %d free",
				words.Count(stage.Units, "unit"), stage.Function, most)
		}
	}
	return nil
}

func (p *planner) unitsFree(n topology.Node, function string) int {
	_, free := p.state.Stock(events.Function, p.state.Graph.Name(n), function)
	return free
}

// allocate takes the first of the walks that fits the real network. Algorithm 2 tries only the
// best; the account of it in section VI-E tries all k.
func (p *planner) allocate(walks []*walk) (*Path, *events.Problem) {
	found := fmt.Sprintf("%s found %s on the aggregated topology", p.Algorithm, words.Count(len(walks), "path"))
	t, tried, firstObstacle := p.newTrial(), 0, ""
	fits := func(w *way) bool {
		obstacle := t.lay(w)
		tried, firstObstacle = tried+1, cmp.Or(firstObstacle, obstacle)
		return obstacle == ""
	}
	laid := slices.ContainsFunc(walks, func(w *walk) bool { return fits(&w.best) })
	for i := 0; !laid && p.Roll == state.ContinuousRoll && i < len(walks); i++ {
		left := maxSelections
		for w := range p.metric.continuousRoll(walks[i].steps(), 0, 0) {
			if laid = fits(w); laid || left == 1 {
				break
			}
			left--
		}
	}
	switch {
	case !laid:
		return nil, events.Refusedf(events.ReasonDistortion, "%s, and none fits the real network: on the best, %s", found, firstObstacle)
	case tried == 1:
		t.path.Note = found + ", and the best fitted the real network."
	default:
		t.path.Note = fmt.Sprintf("%s. The best failed on the real network, where %s; a later choice fitted.", found, firstObstacle)
	}
	return &t.path, nil
}

// lost explains a search that ended at a leg.
func (p *planner) lost(leg int) *events.Problem {
	goals := []topology.Node{p.To}
	if leg < len(p.Stages) {
		goals = p.hosts[leg]
	}
	if !slices.ContainsFunc(goals, func(n topology.Node) bool { return n == p.From || p.state.Route(p.From, n, 0) != nil }) {
		p.lacks = lacksRoute // though ways elsewhere may have been full too
	}
	return events.Refusedf(lacks[p.lacks].reason, "%s found no way to %s, for lack of %s", p.Algorithm, p.goal(leg), lacks[p.lacks].what)
}

// goal names the end of a leg.
func (p *planner) goal(leg int) string {
	if leg == len(p.Stages) {
		return "the destination"
	}
	return fmt.Sprintf("%s (function %d)", p.Stages[leg].Function, leg+1)
}

// demand returns what a segment of a leg asks for.
func (r *Request) demand(leg int, from, to topology.Node) state.Demand {
	d := r.Demand
	d.From, d.To = from, to
	if leg < len(r.Stages) && r.Stages[leg].Slices > 0 {
		d.Gbps, d.Slices = 0, r.Stages[leg].Slices
	}
	return d
}

// fit is the RSA of one segment. It notes what one that does not fit lacked.
func (p *planner) fit(s *state.Reader, d *state.Demand, w *rmsa.Constraints) (at state.Placement, ok bool) {
	reason := events.ReasonTransponders
	if s.HasTransponders(d, 1) {
		at, reason = rmsa.Place(s, d, w)
	}
	for l := p.lacks; reason != "" && int(l) < len(lacks); l++ {
		if lacks[l].reason == reason {
			p.lacks = l
		}
	}
	return at, reason == ""
}
