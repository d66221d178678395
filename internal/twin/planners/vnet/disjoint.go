package vnet

import (
	"math"
	"math/bits"
	"slices"

	"flextwin/internal/twin/topology"
)

// picker chooses one candidate for each of some virtual links so that no two share a real link,
// by branch and bound. The link with the fewest candidates left goes first.
type picker struct {
	// small is set where the real network has at most 64 links, so that way.links is exact.
	small bool
	// steps is how many more candidates may be tried.
	steps int
	// any ends the search at the first answer.
	any bool

	chosen, best []*way
	// bound is the cost that an answer must stay under: that of best, once there is one.
	bound int

	// Each depth of the search keeps its lists at the end of these.
	choices []choice
	ways    []*way
}

// choice is a link and the candidates that it has left, the cheapest first.
type choice struct {
	link int
	ways []*way
}

const unbounded = math.MaxInt

func newPicker(g *topology.Graph) picker { return picker{small: len(g.Links) <= 64} }

// pick returns the cheapest choice under a bound that it finds within its steps, or nil. The result
// is valid until the next call.
func (p *picker) pick(ways [][]*way, bound int) []*way {
	p.choices, p.ways, p.best, p.bound = p.choices[:0], p.ways[:0], p.best[:0], bound
	p.chosen = slices.Grow(p.chosen[:0], len(ways))[:len(ways)]
	for l := range ways {
		if len(ways[l]) == 0 {
			return nil
		}
		p.choices = append(p.choices, choice{l, ways[l]})
	}
	p.descend(p.choices, 0)
	if len(p.best) == 0 {
		return nil
	}
	return p.best
}

// anyOf is pick where cost does not matter.
func (p *picker) anyOf(ways [][]*way) []*way {
	p.any = true
	defer func() { p.any = false }()
	return p.pick(ways, unbounded)
}

func (p *picker) descend(open []choice, cost int) {
	if len(open) == 0 {
		p.best, p.bound = append(p.best[:0], p.chosen...), cost
		if p.any {
			p.bound = math.MinInt
		}
		return
	}
	next, least := 0, cost
	for i, c := range open {
		least += c.ways[0].cost
		if len(c.ways) < len(open[next].ways) {
			next = i
		}
	}
	if p.small && lacksDisjointLinks(open) {
		return
	}
	least -= open[next].ways[0].cost
	choices, ways := len(p.choices), len(p.ways)
	for _, w := range open[next].ways {
		if least+w.cost >= p.bound || p.steps <= 0 {
			return
		}
		p.steps--
		p.chosen[open[next].link] = w
		if p.narrow(open, next, w) {
			p.descend(p.choices[choices:], cost+w.cost)
		}
		p.choices, p.ways = p.choices[:choices], p.ways[:ways]
	}
}

// narrow lists what the other links have left beside a candidate, and reports whether all have some.
func (p *picker) narrow(open []choice, taken int, w *way) bool {
	for i, c := range open {
		if i == taken {
			continue
		}
		first := len(p.ways)
		for _, other := range c.ways {
			if !p.clash(w, other) {
				p.ways = append(p.ways, other)
			}
		}
		if len(p.ways) == first {
			return false
		}
		p.choices = append(p.choices, choice{c.link, p.ways[first:]})
	}
	return true
}

func (p *picker) clash(a, b *way) bool {
	return a.links&b.links != 0 && (p.small || a.route.SharesLink(b.route))
}

// lacksDisjointLinks reports whether the links need more real links than their candidates have between them.
func lacksDisjointLinks(open []choice) bool {
	var all uint64
	needed := 0
	for _, c := range open {
		fewest := 64
		for _, w := range c.ways {
			all, fewest = all|w.links, min(fewest, bits.OnesCount64(w.links))
		}
		needed += fewest
	}
	return needed > bits.OnesCount64(all)
}
