package broker

import (
	"cmp"
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/spectrum"
)

// doubtBits is the low bits of a price, which count the slots that have yet to be tested. Of two plans
// that cost the same, the one that needs fewer tests is thus the cheaper.
const doubtBits = 8

// plan is a path with its slots and the capabilities that it needs: the paper's <p, c_p, AC>.
type plan struct {
	Format
	steps []step
	price int64
}

// step is one link of a plan.
type step struct {
	*hop
	choice
	first             int
	defrag, converted bool
}

// choice is a link of a hop, with the first slices of the slots that are free on it, of those that
// defragmentation may free, and of those that it is known to.
type choice struct {
	link               *Link
	slices             spectrum.Set
	free, freeable, ok spectrum.Set
}

func (s step) way() Way { return Way{s.link.Name, s.back} }

func (p *plan) legs() []Leg {
	legs := make([]Leg, len(p.steps))
	for i, s := range p.steps {
		legs[i] = Leg{s.way(), s.member.name, s.first, s.defrag, s.converted}
	}
	return legs
}

func (f Format) reaches(steps []step) bool {
	const rounding = 1e-6
	km, noise := 0.0, 0.0
	for _, s := range steps {
		km, noise = km+s.link.KM, noise+s.link.Noise*(1+noise)
	}
	return (f.ReachKM == 0 || km <= f.ReachKM+rounding) && (f.MaxNoise == 0 || noise <= f.MaxNoise)
}

// cheapest is Table II, and without capabilities the RMSA of Table I's line 7. The paper's paths are
// all the ways to take one link of each hop of a route. Given a slot, the best link of one hop does not
// depend on the others, so those paths need not be listed.
func (n *negotiation) cheapest(capable bool) (best *plan, lack events.Reason) {
	lack = events.ReasonNoRoute
	for k := range n.K { // lines 3 and 4
		r := n.routes.nth(k)
		if r == nil || best != nil && r.cost<<doubtBits > best.price {
			break
		}
		if lack == events.ReasonNoRoute {
			lack = events.ReasonReach
		}
		shortest := make([]step, len(r.hops))
		for i, h := range r.hops {
			shortest[i].link = slices.MinFunc(h.links, func(a, b *Link) int { return cmp.Compare(a.KM, b.KM) })
		}
		for _, f := range n.Formats {
			if !f.reaches(shortest) {
				continue
			}
			lack = events.ReasonSpectrum
			p := n.assign(r, f, capable)
			if p != nil && !f.reaches(p.steps) {
				continue // a wider format may reach along the longer links that have room
			}
			if p != nil && (best == nil || p.price < best.price || p.price == best.price && len(p.steps) < len(best.steps)) { // line 20
				best = p
			}
			break
		}
	}
	if best != nil {
		return best, ""
	}
	return nil, lack
}

// assign finds a route's best slot (lines 5 to 17), or with converters its best slots.
func (n *negotiation) assign(r *route, f Format, capable bool) *plan {
	all := spectrum.SetOf(spectrum.Slot{Width: n.Slices}).Starts(f.Width) // line 2
	if n.FirstSlice != nil {
		all = all.And(spectrum.SetOf(spectrum.Slot{First: *n.FirstSlice, Width: 1}))
	}
	t := &table{hops: r.hops, converts: capable, slots: n.Slices}
	for _, h := range r.hops {
		choices := make([]choice, len(h.links))
		for i, l := range h.links {
			choices[i] = n.choice(h, l, all, f.Width, capable)
		}
		t.choices = append(t.choices, choices)
	}
	p := t.solve()
	if p == nil {
		return nil
	}
	p.Format = f
	for _, stretch := range stretches(p.steps) {
		n.refit(stretch, f.Width)
	}
	return p
}

func (n *negotiation) choice(h *hop, l *Link, all spectrum.Set, width int, capable bool) choice {
	c := choice{link: l, slices: l.Free}
	switch {
	case !n.OneWay:
		c.slices = l.Free.And(l.FreeBack)
	case h.back:
		c.slices = l.FreeBack
	}
	c.free = c.slices.Starts(width).And(all)
	if capable && l.ID == "" && h.member.DefragCost > 0 { // line 12
		c.freeable = all.Without(c.free)
		if v := n.testResults[tested{l, width}]; v != nil {
			c.freeable, c.ok = c.freeable.Without(v.cannot), v.can
		}
		if n.testsLeft == 0 {
			c.freeable = c.freeable.And(c.ok)
		}
	}
	return c
}

// stretches cuts a plan's steps at its converters.
func stretches(steps []step) (all [][]step) {
	start := 0
	for i := range steps {
		if i+1 == len(steps) || steps[i+1].converted {
			all, start = append(all, steps[start:i+1]), i+1
		}
	}
	return all
}

// refit has the policy's fit choose among the slots that are free all along a stretch.
func (n *negotiation) refit(stretch []step, width int) {
	if n.Fit == spectrum.FirstFit || n.FirstSlice != nil || slices.ContainsFunc(stretch, func(s step) bool { return s.defrag }) {
		return
	}
	free := stretch[0].slices
	for _, s := range stretch[1:] {
		free = free.And(s.slices)
	}
	first := free.Find(width, n.Fit, n.Seed)
	for i := range stretch {
		stretch[i].first = first
	}
}

// equals returns the first slices of the slots that would serve a plan's ith step as well as its own.
func (n *negotiation) equals(p *plan, i int) spectrum.Set {
	equal := p.steps[i].freeable
	for _, stretch := range stretches(p.steps) {
		if i >= len(stretch) {
			i -= len(stretch)
			continue
		}
		for _, s := range stretch {
			switch {
			case !s.defrag:
				equal = equal.And(s.free)
			case s.ok.Has(s.first):
				equal = equal.And(s.ok)
			default:
				equal = equal.And(s.freeable)
			}
		}
		break
	}
	return equal
}
