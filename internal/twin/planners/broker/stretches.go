package broker

import (
	"slices"

	"flextwin/internal/twin/spectrum"
)

// table is the price of each slot on each hop of a route.
//
// The paper has no algorithm for conversion. Here converters stand at borders, and cut a route into
// stretches, each with the slot that Table II finds for it. The cheapest way to cut is a shortest path
// over the places to cut. It is exact for the pools too: a route meets at most two borders of a domain,
// one after the other, so only a stretch between those two takes two converters of one pool.
type table struct {
	hops     []*hop
	choices  [][]choice // by hop
	slots    int
	converts bool
}

// price is Table II's lines 9 to 16, for the best of a hop's links.
func (t *table) price(hop, first int) (least int64, best *choice) {
	least = infinite
	for i := range t.choices[hop] {
		c := &t.choices[hop][i]
		price := c.link.Cost << doubtBits
		switch {
		case price >= least:
			return least, best
		case c.free.Has(first):
			return price, c
		case !c.freeable.Has(first):
			continue
		case !c.ok.Has(first):
			price++
		}
		if price += min(t.hops[hop].member.DefragCost, infinite>>16) << doubtBits; price < least {
			least, best = price, c
		}
	}
	return least, best
}

// cut is the cheapest way to a place between two hops, by the last stretch before it.
type cut struct {
	price       int64
	from, first int
}

// mayCut reports whether a stretch can start at a hop, or end before it.
func (t *table) mayCut(hop int) bool {
	return hop == 0 || hop == len(t.hops) || t.converts && t.hops[hop].member.Converters > 0
}

func (t *table) solve() *plan {
	cuts := slices.Repeat([]cut{{price: infinite}}, len(t.hops)+1)
	cuts[0].price = 0
	if first, price := t.onCheapestLinks(); first != spectrum.None {
		cuts[len(t.hops)] = cut{price, 0, first}
		return t.plan(cuts)
	}
	usable, prices := make([]spectrum.Set, len(t.hops)), make([][]int64, len(t.hops))
	for hop, choices := range t.choices {
		for _, c := range choices {
			usable[hop] = usable[hop].Or(c.free).Or(c.freeable)
		}
	}
	sums := make([]int64, t.slots)
	for from := range t.hops {
		if cuts[from].price == infinite {
			continue
		}
		clear(sums)
		before, open := cuts[from].price, usable[from]
		if from > 0 {
			before += min(max(t.hops[from].member.ConverterCost, 1), infinite>>16) << doubtBits
		}
		for hop := from; hop < len(t.hops); hop++ {
			if open = open.And(usable[hop]); open.Count() == 0 {
				break
			}
			if prices[hop] == nil {
				prices[hop] = make([]int64, t.slots)
			}
			first := t.addHop(hop, open, prices[hop], sums)
			to := hop + 1
			takesTwo := from > 0 && to < len(t.hops) && t.hops[from].member == t.hops[to].member
			if t.mayCut(to) && (!takesTwo || t.hops[to].member.Converters > 1) && before+sums[first] < cuts[to].price {
				cuts[to] = cut{before + sums[first], from, first}
			}
		}
	}
	return t.plan(cuts)
}

// addHop adds a hop's price to the sum of each slot that is still open, and returns the cheapest (line
// 17). known keeps the prices for the other stretches over the hop.
func (t *table) addHop(hop int, open spectrum.Set, known, sums []int64) (best int) {
	best = spectrum.None
	for run := range open.Gaps() {
		for first := run.First; first < run.End(); first++ {
			if known[first] == 0 {
				known[first], _ = t.price(hop, first)
			}
			if sums[first] += known[first]; best == spectrum.None || sums[first] < sums[best] {
				best = first
			}
		}
	}
	return best
}

// onCheapestLinks returns the lowest slot that is free on the cheapest link of every hop, which no
// other plan can beat.
func (t *table) onCheapestLinks() (first int, price int64) {
	free := t.choices[0][0].free
	for _, choices := range t.choices {
		free, price = free.And(choices[0].free), price+choices[0].link.Cost<<doubtBits
	}
	return free.Find(1, spectrum.FirstFit, 0), price
}

// plan follows the cuts back from the destination, and is nil if none leads there.
func (t *table) plan(cuts []cut) *plan {
	p := &plan{steps: make([]step, len(t.hops)), price: cuts[len(t.hops)].price}
	if p.price >= infinite {
		return nil
	}
	for to := len(t.hops); to > 0; to = cuts[to].from {
		c := cuts[to]
		for hop := c.from; hop < to; hop++ {
			_, best := t.price(hop, c.first)
			p.steps[hop] = step{t.hops[hop], *best, c.first, !best.free.Has(c.first), hop == c.from && hop > 0}
		}
	}
	return p
}
