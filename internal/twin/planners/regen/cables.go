package regen

import (
	"math"
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// Cables groups a network's links into those that lie side by side: one that is always on, and
// its standby links. Routing sees the first link of each cable, and Place picks among the rest.
// It never changes.
type Cables struct {
	graph *topology.Graph
	// beside has, by fibre, all of its cable that lead the same way, the one that is always on first.
	beside [][]spectrum.Fibre
	usable []int // by link: the slices of a fibre that are not off limits
}

// NewCables puts each standby link with the last link before it that joins the same nodes and is
// always on.
func NewCables(g *topology.Graph) *Cables {
	c := &Cables{g, make([][]spectrum.Fibre, 2*len(g.Links)), make([]int, len(g.Links))}
	empty := g.EmptySpectrum()
	latest, members := map[[2]string]topology.Link{}, make([][]topology.Link, len(g.Links))
	for i, link := range g.Links {
		first, known := latest[link.Ends()]
		if !known || !link.Standby {
			first = topology.Link(i)
		}
		latest[link.Ends()], members[first] = first, append(members[first], topology.Link(i))
	}
	for first, links := range members {
		var there, back []spectrum.Fibre
		for _, l := range links {
			ab, ba := l.Fibres()
			if g.Links[l].A != g.Links[first].A {
				ab, ba = ba, ab
			}
			there, back = append(there, ab), append(back, ba)
			c.usable[l] = empty.FreeSlices(ab)
		}
		for i := range links {
			c.beside[there[i]], c.beside[back[i]] = there, back
		}
	}
	return c
}

// First returns the fibre that stands for a fibre's cable in routing.
func (c *Cables) First(f spectrum.Fibre) spectrum.Fibre { return c.beside[f][0] }

// IsAlongFirst reports whether a route runs over just such fibres.
func (c *Cables) IsAlongFirst(r *topology.Route) bool {
	return !slices.ContainsFunc(r.Forward(), func(f spectrum.Fibre) bool { return c.First(f) != f })
}

// Occupation counts the slices in use in a link's cable, in whichever fibre they lie. A fibre that
// is cut counts as full.
func (c *Cables) Occupation(s *state.Reader, l topology.Link) (used int) {
	there, _ := l.Fibres()
	for _, f := range c.beside[there] {
		if other := topology.LinkOf(f); s.IsUp(other) {
			used += c.held(s, other)
		} else {
			used += c.usable[other]
		}
	}
	return used
}

// held counts the slices in use in a link's fuller direction.
func (c *Cables) held(s *state.Reader, l topology.Link) int {
	there, back := l.Fibres()
	return c.usable[l] - min(s.Spectrum.FreeSlices(there), s.Spectrum.FreeSlices(back))
}

// Excluded marks, by link, what routing leaves out: every standby link, and the first link of a
// cable in which none is up.
func (c *Cables) Excluded(s *state.Reader) []bool {
	excluded := make([]bool, len(c.graph.Links))
	for l := range topology.Link(len(excluded)) {
		f, _ := l.Fibres()
		_, isUp := c.firstUp(s, f)
		excluded[l] = c.beside[f][0] != f || !isUp
	}
	return excluded
}

func (c *Cables) firstUp(s *state.Reader, f spectrum.Fibre) (spectrum.Fibre, bool) {
	for _, other := range c.beside[f] {
		if s.IsUp(topology.LinkOf(other)) {
			return other, true
		}
	}
	return f, false
}

// fewestAmplifiers returns a fibre for each hop, such that one slot is free on all of them and as few
// amplifiers as can be are switched on. Of equals it takes the fewest standby fibres, so that those
// drain and go dark again. It returns nil if no slot is free.
func (c *Cables) fewestAmplifiers(s *state.Reader, d *state.Demand, hops []spectrum.Fibre, width int, firstSlice *int) []spectrum.Fibre {
	type option struct {
		fibres [2]spectrum.Fibre
		cost   int
	}
	options, directions := make([][]option, len(hops)), 2
	if d.OneWay {
		directions = 1
	}
	for i, hop := range hops {
		for _, f := range c.beside[hop] {
			if s.IsUp(topology.LinkOf(f)) {
				options[i] = append(options[i], option{[2]spectrum.Fibre{f, f ^ 1}, c.cost(s, f)})
			}
		}
		slices.SortStableFunc(options[i], func(a, b option) int { return a.cost - b.cost })
	}
	lowest, highest := 0, s.Graph.Grid.Slices-width
	if firstSlice != nil {
		lowest, highest = *firstSlice, *firstSlice
	}
	var best []spectrum.Fibre
	least, picked := 0, make([]spectrum.Fibre, len(hops))
slots:
	for first := lowest; first <= highest; first++ {
		sum, slot := 0, spectrum.Slot{First: first, Width: width}
		for i := range hops {
			free := slices.IndexFunc(options[i], func(o option) bool { return s.Spectrum.IsFree(o.fibres[:directions], slot) })
			if free < 0 {
				continue slots
			}
			picked[i], sum = options[i][free].fibres[0], sum+options[i][free].cost
		}
		if best == nil || sum < least {
			best, least = append(best[:0], picked...), sum
		}
	}
	return best
}

// cost is what the use of a fibre adds: above all the amplifiers that it would switch on.
func (c *Cables) cost(s *state.Reader, f spectrum.Fibre) int {
	l := topology.LinkOf(f)
	switch {
	case !c.graph.Links[l].Standby:
		return 0
	case c.held(s, l) > 0:
		return 1
	}
	return amplifiers(c.graph.Links[l].KM) * events.MaxNodes
}

// amplifiers counts those of a link with one every 80 km and one at each end (Pagès 2014, eq. 5.8).
func amplifiers(km float64) int { return int(math.Ceil(km/80-1)) + 2 }
