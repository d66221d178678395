package exact

import (
	"cmp"
	"iter"
	"math/rand/v2"
	"slices"

	"flextwin/internal/twin/topology"
)

// orders yields up to count orders of the demands: as they were given, the largest first, the
// smallest first, and then drawn from a fixed seed. It ends early when time is short.
func (s *search) orders(count int, size func(demand int) int) iter.Seq[[]int] {
	return func(yield func([]int) bool) {
		order, sizes := make([]int, len(s.Demands)), make([]int, len(s.Demands))
		for i := range order {
			order[i], sizes[i] = i, size(i)
		}
		random := rand.New(rand.NewPCG(1, uint64(len(order))))
		for n := range count {
			switch n {
			case 0:
			case 1:
				slices.SortStableFunc(order, func(a, b int) int { return sizes[b] - sizes[a] })
			case 2:
				slices.Reverse(order)
			default:
				random.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
			}
			if n > 0 && s.mustStop() || !yield(order) {
				return
			}
		}
	}
}

// fill places the demands that an allocation lacks, the required ones first. It returns nil if one of
// those has no place, or time runs out. Only first fit for the rest goes on until there is an answer:
// that is quicker than reporting it.
func (s *search) fill(r *room, a Allocation, order []int, place func(*room, *Demand) []Light) Allocation {
	for _, required := range []bool{true, false} {
		for _, i := range order {
			d := &s.Demands[i]
			if len(a[i]) > 0 || d.Required != required {
				continue
			}
			if (required || s.best != nil) && s.mustStop() {
				return nil
			}
			if a[i] = place(r, d); required && a[i] == nil {
				return nil
			}
		}
	}
	return a
}

// complete returns an allocation that fits with as many further demands as go beside it.
func (s *search) complete(a Allocation) Allocation {
	order := make([]int, len(a))
	for i := range order {
		order[i] = i
	}
	return s.fill(s.roomBeside(a), slices.Clone(a), order, s.form.place)
}

// assignSlots offers the routes of the pooled program with slots by first fit, until one order is
// good enough.
func (s *search) assignSlots(routed Allocation, enough func() bool) {
	const tries = 100
	for order := range s.orders(tries, func(i int) int { return s.Demands[i].footprint(routed[i]...) }) {
		r, a := s.emptyRoom(), make(Allocation, len(routed))
		for _, i := range order {
			a[i] = r.admit(&s.Demands[i], routed[i], (*room).lowest)
		}
		s.offer(s.fill(r, a, order, s.form.place))
		if enough() {
			return
		}
	}
}

// settle trims all light and lets it sink as far as it can, the lowest first. That is no worse in
// any goal, and brings it below the horizon of the programs.
func (s *search) settle(a Allocation) Allocation {
	type held struct {
		demand *Demand
		*Light
	}
	var all []held
	settled := make(Allocation, len(a))
	for i := range a {
		settled[i] = slices.Clone(a[i])
		for j := range settled[i] {
			settled[i][j] = s.form.trim(&s.Demands[i], a[i][j])
			all = append(all, held{&s.Demands[i], &settled[i][j]})
		}
	}
	slices.SortStableFunc(all, func(x, y held) int { return cmp.Compare(x.First, y.First) })
	r := s.emptyRoom()
	for _, h := range all {
		r.lowest(h.demand, h.Light) // its own slot is free, if no lower one is
		r.take(h.demand, *h.Light)
	}
	return settled
}

// spareMoves returns the best allocation with each demand back in its present place, where that is
// free and no worse. A solver has no reason to leave a lightpath be, and an operator has.
func (s *search) spareMoves(present Allocation) Allocation {
	if s.isValid(present) && !s.isBetter(s.best, present) {
		return present
	}
	a, r := slices.Clone(s.best), s.roomBeside(s.best)
	built, top := s.Built(a), int(s.Measure(Highest, a))
	isWorse := func(i int, g Goal) bool {
		d, back := &s.Demands[i], present[i]
		switch g {
		case Slices:
			return d.footprint(back...) > d.footprint(a[i]...)
		case Highest:
			return highest(back) > top
		case Trees:
			return len(back) > len(a[i])
		case Links, Cost:
			for _, l := range back {
				for _, f := range l.Fibres {
					if !built[topology.LinkOf(f)] {
						return true
					}
				}
			}
		}
		return g == Cost && price(back) > price(a[i])
	}
	home := make([]bool, len(a))
	for again := true; again; {
		again = false
		for i, back := range present {
			if home[i] || len(back) == 0 || slices.ContainsFunc(s.Goals, func(g Goal) bool { return isWorse(i, g) }) {
				continue
			}
			d := &s.Demands[i]
			r.release(d, a[i])
			if r.admit(d, back, (*room).asItIs) != nil {
				a[i], home[i], again = back, true, true
			} else {
				r.admit(d, a[i], (*room).asItIs)
			}
		}
	}
	return a
}
