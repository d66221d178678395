package chains

import (
	"iter"
	"math"
	"slices"

	"flextwin/twin/planners/rmsa"
	"flextwin/twin/topology"
)

// walk is a path on the aggregate that begins at the source.
type walk struct {
	at *vertex
	// reach has the ways from the source to each node behind at, and best is the best of them.
	reach wheel
	best  *way
	// step is the matrix of the aggregated link that leads here from before.
	step   wheel
	before *walk
}

// steps returns the matrices of the walk's links, in order.
func (w *walk) steps() []wheel {
	var steps []wheel
	for ; w.before != nil; w = w.before {
		steps = append(steps, w.step)
	}
	slices.Reverse(steps)
	return steps
}

// anchorSelection is K-OAS (Algorithm 2), which for k = 1 is OAS (Algorithm 1). It returns up to
// k walks to the destination, the best first, or none and the leg at which the last was lost.
func (p *planner) anchorSelection(k int) (walks []*walk, lostAt int) {
	walks = []*walk{{at: p.aggregate.end(p.From), reach: wheel{1, 1, []way{stay}}}}
	for leg := range len(p.Stages) + 1 {
		p.lacks = lacksRoute
		search := &legSearch{planner: p, leg: leg, targets: p.targets(leg), wheels: map[[2]*vertex]wheel{}}
		// Each walk goes on to its nearest anchor. The first that can also forks to its next
		// nearest, to make up for those that cannot.
		var longer, forks []*walk
		for _, w := range walks {
			first := len(longer) == 0
			for next := range search.nearest(w) {
				if first && len(longer) > 0 {
					forks = append(forks, next)
				} else {
					longer = append(longer, next)
				}
				if !first || len(forks) == k-1 || leg == len(p.Stages) {
					break
				}
			}
		}
		if walks = append(longer, forks[:min(len(forks), k-len(longer))]...); len(walks) == 0 {
			return nil, leg
		}
	}
	slices.SortStableFunc(walks, func(a, b *walk) int { return p.metric.compare(a.best, b.best) })
	return walks, 0
}

// targets is the set T of line 8, by domain: the aggregated nodes at which a leg may end. Each
// maps only to the nodes that have the units to spare.
func (p *planner) targets(leg int) [][]*vertex {
	a := p.aggregate
	targets := make([][]*vertex, len(a.domains))
	add := func(v *vertex) { targets[v.domain] = append(targets[v.domain], v) }
	if leg == len(p.Stages) {
		add(a.end(p.To))
		return targets
	}
	for _, nodes := range a.anchors(p.hosts[leg], p.Aggregation) {
		add(&vertex{domain: a.domainOf[nodes[0]], nodes: nodes, border: notBorder})
	}
	return targets
}

// legSearch finds the ways of one leg. All walks share the matrices that it has filled in.
type legSearch struct {
	*planner
	leg     int
	targets [][]*vertex
	wheels  map[[2]*vertex]wheel
}

// nearest continues a walk to each target that it can reach, the nearest first (lines 6 to 18).
//
// The paper rolls from the last anchor, and rolls the walk so far onto the result. Rolling on from
// the source gives the same ways (eq. 18) with matrices of one row, and lets no target seem near
// by way of a host that the walk cannot reach.
func (s *legSearch) nearest(start *walk) iter.Seq[*walk] {
	return func(yield func(*walk) bool) {
		open := queue[*walk]{compare: func(a, b *walk) int { return s.metric.compare(a.best, b.best) }}
		visitedBorders, visitedTargets := make([]bool, len(s.aggregate.borders)), []*vertex(nil)
		visited := func(v *vertex) bool {
			if v.border != notBorder {
				return visitedBorders[v.border]
			}
			return slices.Contains(visitedTargets, v)
		}
		expand := func(x *walk) {
			for _, adjacent := range [...][]*vertex{s.targets[x.at.domain], s.aggregate.domains[x.at.domain].borders, x.at.abroad} {
				for _, v := range adjacent {
					if visited(v) {
						continue
					}
					step := s.wheel(x.at, v)
					reach := s.metric.roll(x.reach, step)
					if best := s.metric.best(reach); best.arrives {
						open.add(&walk{v, reach, best, step, x})
					}
				}
			}
		}
		for expand(start); open.Len() > 0; {
			switch x := open.take(); {
			case visited(x.at):
			case x.at.border != notBorder:
				visitedBorders[x.at.border] = true
				expand(x)
			default:
				if visitedTargets = append(visitedTargets, x.at); !yield(x) {
					return
				}
			}
		}
	}
}

// wheel returns the matrix of an aggregated link. It reads the spectrum as it is now, which is
// the paper's strict synchronization, and only for the links that a search comes to.
func (s *legSearch) wheel(from, to *vertex) wheel {
	m, known := s.wheels[[2]*vertex{from, to}]
	if !known {
		m = newWheel(len(from.nodes), len(to.nodes))
		for row, a := range from.nodes {
			for column, b := range to.nodes {
				*m.at(row, column) = s.way(a, b)
			}
		}
		s.wheels[[2]*vertex{from, to}] = m
	}
	return m
}

// way is a domain's own answer: the first of its candidate routes that has room for the leg.
func (s *legSearch) way(from, to topology.Node) way {
	if from == to {
		return stay
	}
	d := s.demand(s.leg, from, to)
	at, ok := s.fit(s.state, &d, &rmsa.Wish{Routes: s.aggregate.routes(s.state, from, to)})
	if !ok {
		return way{}
	}
	w := length(at.Route)
	w.leg, w.room = s.leg, s.state.Spectrum.Widest(at.Route.Fibres(d.OneWay)...)
	for _, f := range at.Route.Forward() {
		w.clear *= float64(s.state.Spectrum.FreeSlices(f)) / float64(s.state.Graph.Slices(topology.LinkOf(f)))
	}
	return w
}

// length returns a route as a way, with its additive attributes only.
func length(r *topology.Route) way {
	w := stay
	w.route, w.metres, w.hops, w.segments = r, int64(math.Round(r.KM()*1000)), int64(r.Hops()), 1
	return w
}
