package chains

import (
	"iter"
	"slices"

	"flextwin/internal/twin/planners/internal/queue"

	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/topology"
)

// walk is a path on the aggregate that begins at the source.
type walk struct {
	at *vertex
	// reach has the ways from the source to each node behind at, and best is the best of them.
	// Until the walk is taken from the heap it has only best.
	reach wheel
	best  way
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
	walks = []*walk{{at: p.aggregate.vertex(p.From), reach: wheel{1, 1, []way{stay}}}}
	for leg := range len(p.Stages) + 1 {
		p.lacks = lacksRoute
		search := &legSearch{planner: p, leg: leg, targets: p.targets(leg), fromBorder: make([][]wheel, len(p.aggregate.borders))}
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
	slices.SortStableFunc(walks, func(a, b *walk) int { return p.metric.compare(&a.best, &b.best) })
	return walks, 0
}

// targets is the set T of line 8, by domain: the aggregated nodes at which a leg may end. Each
// maps only to the nodes that have the units to spare.
func (p *planner) targets(leg int) [][]*vertex {
	a := p.aggregate
	targets := make([][]*vertex, len(a.Domains))
	add := func(v *vertex) { targets[v.domain] = append(targets[v.domain], v) }
	if leg == len(p.Stages) {
		add(a.vertex(p.To))
		return targets
	}
	for _, nodes := range a.anchors(p.hosts[leg], p.Aggregation) {
		add(a.vertex(nodes...))
	}
	return targets
}

// legSearch finds the ways of one leg. All walks share the matrices that it has filled in.
type legSearch struct {
	*planner
	leg     int
	targets [][]*vertex
	// fromBorder has the matrices of the links that leave each border node, in the order of adjacent.
	fromBorder [][]wheel
}

// nearest continues a walk to each target that it can reach, the nearest first (lines 6 to 18).
//
// The paper rolls from the last anchor, and rolls the walk so far onto the result. Rolling on from
// the source gives the same ways (eq. 18) with matrices of one row, and lets no target seem near
// by way of a host that the walk cannot reach.
func (s *legSearch) nearest(start *walk) iter.Seq[*walk] {
	return func(yield func(*walk) bool) {
		open := queue.New(func(a, b *walk) bool { return s.metric.compare(&a.best, &b.best) < 0 })
		toBorder, visitedTargets := make([]*walk, len(s.aggregate.borders)), []*vertex(nil)
		visitedBorders := make([]bool, len(s.aggregate.borders))
		expand := func(x *walk) {
			for v, step := range s.adjacent(x.at, visitedBorders) {
				best := s.metric.bestOfRoll(x.reach, step)
				if !best.arrives || v.border != notBorder && toBorder[v.border] != nil && s.metric.compare(&best, &toBorder[v.border].best) >= 0 {
					continue
				}
				next := &walk{at: v, best: best, step: step, before: x}
				open.Push(next)
				if v.border != notBorder {
					toBorder[v.border] = next
				}
			}
		}
		for expand(start); open.Len() > 0; {
			x := open.Pop()
			if x.at.border != notBorder && toBorder[x.at.border] != x || slices.Contains(visitedTargets, x.at) {
				continue
			}
			x.reach = s.metric.roll(x.before.reach, x.step)
			if x.at.border != notBorder {
				visitedBorders[x.at.border] = true
				expand(x)
			} else if visitedTargets = append(visitedTargets, x.at); !yield(x) {
				return
			}
		}
	}
}

// adjacent is link aggregation (section III-B). It yields the links from an aggregated node to its
// domain's targets and border nodes and to other domains, except to border nodes that are visited.
func (s *legSearch) adjacent(from *vertex, visited []bool) iter.Seq2[*vertex, wheel] {
	return func(yield func(*vertex, wheel) bool) {
		groups := [...][]*vertex{s.targets[from.domain], s.aggregate.bordersOf[from.domain], from.abroad}
		var wheels []wheel
		if from.border != notBorder {
			wheels = s.fromBorder[from.border]
		}
		if wheels == nil {
			wheels = make([]wheel, len(groups[0])+len(groups[1])+len(groups[2]))
			if from.border != notBorder {
				s.fromBorder[from.border] = wheels
			}
		}
		for _, group := range groups {
			for i, to := range group {
				if to.border != notBorder && visited[to.border] {
					continue
				}
				if wheels[i].ways == nil {
					wheels[i] = s.wheel(from, to)
				}
				if !yield(to, wheels[i]) {
					return
				}
			}
			wheels = wheels[len(group):]
		}
	}
}

// wheel fills in the matrix of an aggregated link. It reads the spectrum as it is now, which is
// the paper's strict synchronization, and only for the links that a search comes to.
func (s *legSearch) wheel(from, to *vertex) wheel {
	m := newWheel(len(from.nodes), len(to.nodes))
	for row, a := range from.nodes {
		for column, b := range to.nodes {
			*m.at(row, column) = s.way(a, b)
		}
	}
	return m
}

// way is a domain's own answer: the first of its candidate routes that has room for the leg.
func (s *legSearch) way(from, to topology.Node) way {
	if from == to {
		return stay
	}
	d := s.demand(s.leg, from, to)
	at, ok := s.fit(s.state, &d, &rmsa.Constraints{Routes: s.aggregate.routes(from, to)})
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
	w.route, w.metres, w.hops, w.segments = r, r.Metres(), int64(r.Hops()), 1
	return w
}
