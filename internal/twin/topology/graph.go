// Package topology numbers a network's nodes, links and fibres, and finds routes through it.
package topology

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/spectrum"
)

// Node is an index into Graph.Nodes.
type Node int32

// Link is an index into Graph.Links. Its fibre from A to B is 2×Link, and the other the next.
type Link int32

// LinkOf returns the link that a fibre belongs to.
func LinkOf(f spectrum.Fibre) Link { return Link(f >> 1) }

// Fibres returns the link's fibre from A to B, and the one back.
func (l Link) Fibres() (there, back spectrum.Fibre) {
	return spectrum.Fibre(2 * l), spectrum.Fibre(2*l + 1)
}

// Graph is a network in dense integers. It never changes, so states and goroutines share it.
type Graph struct {
	// Network has its defaults filled in, and its modes in order of falling efficiency.
	events.Network
	// FixedRates is set if any mode has one rate and one width.
	FixedRates bool
	Partition  Partition

	nodeByName map[string]Node
	linkByID   map[string]Link
	head       []Node             // by fibre: the node at which it arrives
	leaving    [][]spectrum.Fibre // by node
	// Lengths are whole metres, so that a sum does not depend on its order and ties are exact.
	metres      []int64 // by link
	reachMetres []int64 // by mode
	capacity    int
	// costs is what a Router goes by. The tie-breaker lies in low bits that no route within the network's limits can fill.
	costs [2][]int64 // by Order, then by link
}

// New numbers a network that is valid, or empty.
func New(network events.Network) *Graph {
	g := &Graph{Network: network.WithDefaults(), nodeByName: map[string]Node{}, linkByID: map[string]Link{}}
	g.Modes = slices.SortedStableFunc(slices.Values(g.Modes), func(a, b events.Mode) int {
		return cmp.Compare(b.Efficiency, a.Efficiency)
	})
	for _, m := range g.Modes {
		g.reachMetres = append(g.reachMetres, cmp.Or(toMetres(m.ReachKM), math.MaxInt64))
		g.FixedRates = g.FixedRates || m.Gbps > 0
	}
	for i, n := range g.Nodes {
		g.nodeByName[n.Name] = Node(i)
	}
	g.leaving = make([][]spectrum.Fibre, len(g.Nodes))
	for i, l := range g.Links {
		a, b := g.nodeByName[l.A], g.nodeByName[l.B]
		there, back := Link(i).Fibres()
		g.linkByID[l.ID] = Link(i)
		g.head = append(g.head, b, a)
		g.leaving[a] = append(g.leaving[a], there)
		g.leaving[b] = append(g.leaving[b], back)
		g.metres = append(g.metres, toMetres(l.KM))
		g.costs[ByKM], g.costs[ByHops] = append(g.costs[ByKM], g.metres[i]<<15+1), append(g.costs[ByHops], 1<<40+g.metres[i])
	}
	g.Partition = newPartition(g)
	empty := g.EmptySpectrum()
	for f := range g.FibreCount() {
		g.capacity += empty.FreeSlices(f)
	}
	return g
}

// Capacity counts the slices of all fibres that are not off limits.
func (g *Graph) Capacity() int { return g.capacity }

func toMetres(km float64) int64 { return int64(math.Round(km * 1000)) }

// Name returns a node's name.
func (g *Graph) Name(n Node) string { return g.Nodes[n].Name }

// Slices returns how many slices each fibre of a link has.
func (g *Graph) Slices(l Link) int { return cmp.Or(g.Links[l].Slices, g.Grid.Slices) }

// EmptySpectrum returns the network's spectrum with nothing held. What is off limits is not free.
func (g *Graph) EmptySpectrum() *spectrum.Map {
	usable := make([]int, len(g.head))
	for f := range usable {
		usable[f] = g.Slices(LinkOf(spectrum.Fibre(f)))
	}
	m := spectrum.New(usable)
	for i := range g.Links {
		there, back := Link(i).Fibres()
		for _, slot := range g.offLimits(Link(i)) {
			m.Take([]spectrum.Fibre{there, back}, slot)
		}
	}
	return m
}

// offLimits yields each range that touches a link's slices, with the slices that it touches.
func (g *Graph) offLimits(l Link) iter.Seq2[events.Range, spectrum.Slot] {
	return func(yield func(events.Range, spectrum.Slot) bool) {
		for _, ranges := range [...][]events.Range{g.OffLimits, g.Links[l].OffLimits} {
			for _, r := range ranges {
				first, width, _ := g.Grid.Cover(r.FromTHz, r.ToTHz)
				first, end := max(first, 0), min(first+width, g.Slices(l))
				if first < end && !yield(r, spectrum.Slot{First: first, Width: end - first}) {
					return
				}
			}
		}
	}
}

// OffLimitsAt returns a range that keeps a slot off a link, if there is one.
func (g *Graph) OffLimitsAt(l Link, slot spectrum.Slot) (events.Range, bool) {
	for r, offLimits := range g.offLimits(l) {
		if offLimits.Overlaps(slot) {
			return r, true
		}
	}
	return events.Range{}, false
}

// ReachMetres returns how far a mode carries a signal, which is math.MaxInt64 if there is no limit.
func (g *Graph) ReachMetres(mode int) int64 { return g.reachMetres[mode] }

// Reaches reports whether a mode can carry a signal along a route.
func (g *Graph) Reaches(mode int, r *Route) bool { return r.metres <= g.reachMetres[mode] }

// Ends returns the nodes at which a fibre starts and ends.
func (g *Graph) Ends(f spectrum.Fibre) (from, to Node) { return g.head[f^1], g.head[f] }

// LinkEnds returns a link's nodes A and B.
func (g *Graph) LinkEnds(l Link) (a, b Node) { return g.head[2*l+1], g.head[2*l] }

// FibreCount is one more than the highest fibre's number.
func (g *Graph) FibreCount() spectrum.Fibre { return spectrum.Fibre(len(g.head)) }

// Metres returns the length of a fibre's link.
func (g *Graph) Metres(f spectrum.Fibre) int64 { return g.metres[LinkOf(f)] }

// Between returns the fibres that lead straight from one node to another, the shortest first.
func (g *Graph) Between(from, to Node) []spectrum.Fibre {
	var fibres []spectrum.Fibre
	for _, f := range g.leaving[from] {
		if g.head[f] == to {
			fibres = append(fibres, f)
		}
	}
	slices.SortStableFunc(fibres, func(a, b spectrum.Fibre) int {
		return cmp.Compare(g.metres[LinkOf(a)], g.metres[LinkOf(b)])
	})
	return fibres
}
