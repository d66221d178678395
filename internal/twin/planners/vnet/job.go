package vnet

import (
	"cmp"
	"slices"

	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// way is a candidate route of a virtual link, with the mode and the width that the link has there.
type way struct {
	route       *topology.Route
	mode, width int
	// links has the bit of each real link's number modulo 64.
	links uint64
	rank  int // among the link's candidates
	cost  int
}

func (w *way) fibres() []spectrum.Fibre { return w.route.Fibres(false) }

func (w *way) at(slot spectrum.Slot) state.Placement {
	return state.Placement{Route: w.route, Slot: slot, Mode: w.mode}
}

// job is a network with its candidates.
type job struct {
	*Network
	ways [][]*way // by link
	// widths are those that a transparent network's slot can have, the narrowest first.
	widths []int
	// degrees says how many lightpaths end at each of its nodes.
	degrees []degree
}

type degree struct {
	node  topology.Node
	links int
}

// newJob takes the policy's candidate routes.
func newJob(s *state.Reader, n *Network) *job {
	j := &job{Network: n, ways: make([][]*way, len(n.Links))}
	for l, d := range n.Links {
		for route := range new(rmsa.Constraints).Candidates(s, &d) {
			j.offer(s, l, route)
		}
		j.count(&d)
	}
	j.findWidths()
	return j
}

func (j *job) count(d *state.Demand) {
	for _, node := range [...]topology.Node{d.From, d.To} {
		i := slices.IndexFunc(j.degrees, func(d degree) bool { return d.node == node })
		if i < 0 {
			i, j.degrees = len(j.degrees), append(j.degrees, degree{node: node})
		}
		j.degrees[i].links++
	}
}

// offer makes a route a candidate of a link, if some mode reaches its end.
func (j *job) offer(s *state.Reader, l int, route *topology.Route) {
	// Under full load, where reach goes by GSNR: so the order in which the links are lit cannot matter to them.
	p, reaches := rmsa.Narrowest(s, &j.Links[l], route)
	if !reaches {
		return
	}
	w := &way{route: route, mode: p.Mode, width: p.Slot.Width, rank: len(j.ways[l])}
	for _, f := range route.Forward() {
		w.links |= 1 << (topology.LinkOf(f) % 64)
	}
	j.ways[l] = append(j.ways[l], w)
}

func (j *job) findWidths() {
	j.widths = nil
	if !j.Transparent || !j.isRouted() {
		return
	}
	least := 0
	for _, ways := range j.ways {
		least = max(least, slices.MinFunc(ways, func(a, b *way) int { return a.width - b.width }).width)
	}
	for _, ways := range j.ways {
		for _, w := range ways {
			if w.width >= least && !slices.Contains(j.widths, w.width) {
				j.widths = append(j.widths, w.width)
			}
		}
	}
	slices.Sort(j.widths)
}

func (j *job) isRouted() bool {
	return !slices.ContainsFunc(j.ways, func(ways []*way) bool { return len(ways) == 0 })
}

// price gives each candidate a cost, and puts the cheapest first.
func (j *job) price(cost func(*way) int) {
	for _, ways := range j.ways {
		for _, w := range ways {
			w.cost = cost(w)
		}
		slices.SortFunc(ways, func(a, b *way) int { return cmp.Or(a.cost-b.cost, a.rank-b.rank) })
	}
}

func byRank(w *way) int { return w.rank }

func bySpectrum(w *way) int { return w.width * w.route.Hops() }

// least is the cost of the cheapest candidates, whether or not they fit.
func (j *job) least() (sum int) {
	for _, ways := range j.ways {
		if len(ways) > 0 {
			sum += ways[0].cost
		}
	}
	return sum
}

// lackOfTransponders names a node that has too few for the network.
func (j *job) lackOfTransponders(s *state.Reader) error {
	for _, d := range j.degrees {
		if err := s.LackOfTransponders(&state.Demand{From: d.node, To: d.node}, d.links); err != nil {
			return err
		}
	}
	return nil
}

func (j *job) hasTransponders(s *state.Reader) bool {
	return !slices.ContainsFunc(j.degrees, func(d degree) bool {
		return !s.HasTransponders(&state.Demand{From: d.node, To: d.node}, d.links)
	})
}

// wayOf returns the index of a route among a link's candidates, or -1.
func (j *job) wayOf(l int, route *topology.Route) int {
	return slices.IndexFunc(j.ways[l], func(w *way) bool { return slices.Equal(w.route.Forward(), route.Forward()) })
}

// addDetours gives a transparent network's links routes that go round one another and the links
// marked in busy, and reports whether any is new. The few shortest routes from a node often all
// leave it by the same fibre.
func (j *job) addDetours(s *state.Reader, busy []bool) (added bool) {
	const orders = 8
	if !j.Transparent || !j.isRouted() {
		return false
	}
	for start := range min(len(j.Links), orders) {
		avoid := make([]bool, len(s.Graph.Links))
		copy(avoid, busy)
		for i := range j.Links {
			l := (start + i) % len(j.Links)
			routes := s.RoutesAvoiding(j.Links[l].From, j.Links[l].To, avoid)
			if len(routes) == 0 {
				break
			}
			route := &routes[0]
			if j.wayOf(l, route) < 0 {
				j.offer(s, l, route)
				added = true
			}
			for _, f := range route.Forward() {
				avoid[topology.LinkOf(f)] = true
			}
		}
	}
	j.findWidths()
	return added
}
