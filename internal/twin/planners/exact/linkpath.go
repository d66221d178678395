package exact

import (
	"context"
	"slices"

	"flextwin/internal/twin/milp"
)

// LinkPath gives each demand one of its Routes and a slot, or leaves it out: AP-RMSA, eqs. 1 to 4.
// Its goals are Served or Gbps, and after that any of those two, Slices and Highest.
func LinkPath(ctx context.Context, p *Problem, o Options) (*Result, error) {
	return (&search{Problem: p, Options: o, ctx: ctx, form: linkPath{}}).run()
}

type linkPath struct{}

// guess tries the demands in several orders, each with three rules for the route: the first that
// has room, the one that holds least, and the one that ends lowest.
func (linkPath) guess(s *search) {
	const tries = 20
	rules := []func(*Demand, Light) int{
		func(*Demand, Light) int { return 0 },
		func(d *Demand, l Light) int { return d.footprint(l) },
		func(_ *Demand, l Light) int { return l.Slot().End() },
	}
	size := func(i int) int {
		return least(s.Demands[i].Routes, func(l Light) int { return s.Demands[i].footprint(l) })
	}
	for order := range s.orders(tries, size) {
		for _, rule := range rules {
			s.offer(s.fill(s.emptyRoom(), make(Allocation, len(order)), order, func(r *room, d *Demand) []Light { return placeBy(r, d, rule) }))
		}
	}
}

func (linkPath) place(r *room, d *Demand) []Light {
	return placeBy(r, d, func(d *Demand, l Light) int { return d.footprint(l) })
}

// placeBy takes, by first fit, the route that a rule gives the lowest mark.
func placeBy(r *room, d *Demand, mark func(*Demand, Light) int) (best []Light) {
	for _, l := range d.Routes {
		if r.lowest(d, &l) && (best == nil || mark(d, l) < mark(d, best[0])) {
			best = []Light{l}
		}
	}
	return r.admit(d, best, (*room).asItIs)
}

func (linkPath) trim(d *Demand, l Light) Light {
	for _, route := range d.Routes {
		if slices.Equal(route.Fibres, l.Fibres) {
			l.Option = route.Option
		}
	}
	return l
}

func (linkPath) size(b *builder) milp.Size {
	size := milp.Size{Variables: len(b.Demands), Constraints: len(b.Demands), Nonzeros: 5 * len(b.Demands)}
	for i := 0; i < len(b.Demands) && !b.isLate(); i++ {
		d := &b.Demands[i]
		for _, route := range d.Routes {
			each := 1 + len(b.rows(d, route.Fibres...))*b.span(route.Width)
			if b.has(Slices) {
				each++
			}
			for range b.firsts(route.Width, d.holds(route.Fibres)) {
				size.Variables++
				size.Nonzeros += each
			}
		}
	}
	return size
}

// state needs no eq. 3: a route comes with the narrowest mode that reaches, and a wider one could
// gain nothing.
func (linkPath) state(b *builder) func(milp.Values) Allocation {
	type choice struct {
		x                    milp.Var
		demand, route, first int
	}
	var choices []choice
	for i := 0; i < len(b.Demands) && !b.isLate(); i++ {
		d, start := &b.Demands[i], b.atStart(i)
		served := b.one // 1 − w_d
		if !d.Required {
			served = b.binary(len(start) > 0)
		}
		b.charge(Served, 1, served)
		b.charge(Gbps, d.Gbps, served)
		b.ends[d.From].Add(1, served)
		b.ends[d.To[0]].Add(1, served)

		taken := milp.Expr{}.Plus(-1, served)
		for j, l := range d.Routes {
			isStart := len(start) > 0 && slices.Equal(start[0].Fibres, l.Fibres)
			for l.First = range b.firsts(l.Width, d.holds(l.Fibres)) {
				x := b.binary(isStart && (b.isPooled || start[0].First == l.First))
				b.occupy(x, d, l.Slot(), l.Fibres...)
				taken.Add(1, x)
				choices = append(choices, choice{x, i, j, l.First})
			}
		}
		b.m.Equal("a served demand has one lightpath", taken, 0) // eq. 2
	}
	return func(values milp.Values) Allocation {
		a := make(Allocation, len(b.Demands))
		for _, c := range choices {
			if values.IsSet(c.x) {
				a[c.demand] = []Light{b.Demands[c.demand].Routes[c.route]}
				a[c.demand][0].First = c.first
			}
		}
		return a
	}
}
