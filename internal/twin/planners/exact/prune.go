package exact

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/topology"
)

// guess serves all demands with every link at hand, and then closes links one by one. The paper
// has no heuristic for a design.
func (n *nodeLink) guess(s *search) {
	const tries = 8
	seed, random := s.best, rand.New(rand.NewPCG(2, uint64(len(n.Demands))))
	links := make([]topology.Link, len(n.Graph.Links))
	for l := range links {
		links[l] = topology.Link(l)
	}
	// Long links go first: they cost most, and are the easiest to go round within reach.
	slices.SortStableFunc(links, func(a, b topology.Link) int { return cmp.Compare(n.Graph.Links[b].KM, n.Graph.Links[a].KM) })
	size := func(i int) int {
		d := &n.Demands[i]
		return int(n.distances(d.From)[d.To[0]]) * d.Options[0].Width * len(d.To)
	}
	for order := range s.orders(tries, size) {
		if seed == nil {
			seed = s.fill(s.emptyRoom(), make(Allocation, len(order)), order, n.place)
		}
		if s.isValid(seed) {
			n.prune(s, seed, order, links)
		}
		seed = nil
		random.Shuffle(len(links), func(i, j int) { links[i], links[j] = links[j], links[i] })
	}
}

// prune closes each link whose demands find room on the links that are still open. That can put
// an idle link to use, so each step is offered, and not only the last.
func (n *nodeLink) prune(s *search, a Allocation, order []int, links []topology.Link) {
	s.offer(a)
	closed := make([]bool, len(links))
	for _, l := range links {
		if s.mustStop() {
			return
		}
		if closed[l] = n.Fixed.Links == nil || !n.Fixed.Links[l]; !closed[l] || !n.Built(a)[l] {
			continue
		}
		trial := slices.Clone(a)
		for i, lights := range trial {
			if slices.ContainsFunc(lights, func(light Light) bool {
				return slices.ContainsFunc(light.Fibres, func(f spectrum.Fibre) bool { return topology.LinkOf(f) == l })
			}) {
				trial[i] = nil
			}
		}
		trial = s.fill(s.roomBeside(trial), trial, order, func(r *room, d *Demand) []Light { return n.grow(r, d, closed) })
		if closed[l] = s.isValid(trial); closed[l] {
			a = trial
			s.offer(a)
		}
	}
}

func (n *nodeLink) place(r *room, d *Demand) []Light { return n.grow(r, d, n.Down) }

// grow takes trees over links that are not closed, each to as many destinations as it can, until
// all are reached. It takes nothing if they cannot be.
func (n *nodeLink) grow(r *room, d *Demand, closed []bool) (lights []Light) {
	for left := slices.Clone(d.To); len(left) > 0; {
		l := n.widestTree(r, d, left, closed)
		if len(l.Drops) == 0 || !r.hasTransponders(d, l) {
			r.release(d, lights)
			return nil
		}
		r.take(d, l)
		lights = append(lights, l)
		left = slices.DeleteFunc(left, func(to topology.Node) bool { return slices.Contains(l.Drops, to) })
	}
	return lights
}

// widestTree tries the shortest ways first, and if they have no room, those that each slot leaves.
func (n *nodeLink) widestTree(r *room, d *Demand, drops []topology.Node, closed []bool) (best Light) {
	isOpen := func(f spectrum.Fibre) bool { return !closed[topology.LinkOf(f)] && d.MayCross(f) }
	open := n.shortest(d.From, isOpen)
	options := worthwhile(d.Options)
	for _, o := range options {
		if l := open.tree(n.Graph, drops, o); len(l.Drops) > len(best.Drops) && r.lowest(d, &l) {
			best = l
		}
	}
	for _, o := range options {
		most := len(open.tree(n.Graph, drops, o).Drops)
		for slot := (spectrum.Slot{Width: o.Width}); len(best.Drops) < most && slot.End() <= n.Graph.Grid.Slices; slot.First++ {
			l := n.shortest(d.From, func(f spectrum.Fibre) bool {
				return isOpen(f) && r.free.IsFree([]spectrum.Fibre{f}, slot) && (d.OneWay || r.free.IsFree([]spectrum.Fibre{f ^ 1}, slot))
			}).tree(n.Graph, drops, o)
			l.First = slot.First
			if len(l.Drops) > len(best.Drops) {
				best = l
			}
		}
	}
	return best
}
