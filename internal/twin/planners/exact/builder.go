package exact

import (
	"iter"
	"slices"

	"flextwin/internal/twin/milp"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/topology"
)

// The two kinds of program. A slotted one is the paper's, with a variable for each slot. A pooled
// one has a variable for each width, and asks only that a fibre has enough slices in all. It is
// smaller by the number of slices, and what it cannot reach, the slotted one cannot either.
const (
	pooled  = true
	slotted = false
)

// builder is what the formulations share: the spectrum, the transponders and the goals. It writes
// the best allocation so far down as a start while it makes the variables.
type builder struct {
	*search
	// goals ends with the one to work on.
	goals    []Goal
	isPooled bool
	// horizon is the number of slices that the program has.
	horizon int
	// isPaired is set if all demands hold both fibres of a link, so that one row does for both.
	isPaired bool
	// building is the time that there is for it.
	building milp.Timer

	m     milp.Model
	start milp.Values
	// one is fixed at 1, for constants.
	one milp.Var
	// built, by link, and below, by slice, are there if a goal needs them.
	built, below []milp.Var
	use          [][]milp.Expr // by fibre and slice; in a pooled program, all in slice 0
	ends         []milp.Expr   // by node
	costs        map[Goal]*milp.Expr
}

func (s *search) newBuilder(goal int, isPooled bool) *builder {
	b := &builder{search: s, goals: s.Goals[:goal+1], isPooled: isPooled, isPaired: true, building: s.Timer.Half()}
	// Any allocation can sink until it lies below all widths stacked on the highest obstacle.
	for f := range b.Graph.FibreCount() {
		last := spectrum.Slot{}
		for last = range s.Free.Gaps(f) {
		}
		b.horizon = max(b.horizon, last.First)
	}
	for _, d := range s.Demands {
		b.horizon += len(d.To) * -least(d.Options, func(o Option) int { return -o.Width })
		b.isPaired = b.isPaired && !d.OneWay
	}
	b.horizon = min(b.horizon, s.Graph.Grid.Slices)
	if b.has(Highest) && s.best != nil {
		b.horizon = min(b.horizon, int(s.Measure(Highest, s.best)))
	}
	return b
}

// isLate reports whether the program is to be given up. Once it is, it stays so.
func (b *builder) isLate() bool { return b.isPast(b.building) }

func (b *builder) has(g Goal) bool { return slices.Contains(b.goals, g) }

// rows returns the fibres whose rows light over some fibres goes into.
func (b *builder) rows(d *Demand, forward ...spectrum.Fibre) []spectrum.Fibre {
	if !b.isPaired {
		return d.holds(forward)
	}
	rows := make([]spectrum.Fibre, len(forward))
	for i, f := range forward {
		rows[i] = f &^ 1
	}
	return rows
}

// firsts yields where a slot that is free on some fibres can start: the paper's C(d, m). For a
// pooled program it yields only the lowest, which stands for all.
func (b *builder) firsts(width int, fibres []spectrum.Fibre) iter.Seq[int] {
	return func(yield func(int) bool) {
		for gap := range b.Free.Gaps(fibres...) {
			for first := gap.First; first+width <= min(gap.End(), b.horizon); first++ {
				if !yield(first) || b.isPooled {
					return
				}
			}
		}
	}
}

// span returns how many rows of one fibre a slot goes into.
func (b *builder) span(width int) int {
	if b.isPooled {
		return 1
	}
	return width
}

func (b *builder) estimate() milp.Size {
	size, rows := b.form.size(b), int(b.Graph.FibreCount())
	if b.isPaired {
		rows /= 2
	}
	size.Constraints += rows * b.span(b.horizon)
	size.Nonzeros += rows * b.horizon
	return size
}

// binary makes a variable, which the start has set or not.
func (b *builder) binary(set bool) milp.Var {
	b.start = append(b.start, 0)
	if set {
		b.start[len(b.start)-1] = 1
	}
	return b.m.Binary()
}

// atStart returns a demand's light in the start.
func (b *builder) atStart(demand int) []Light {
	if b.best == nil {
		return nil
	}
	return b.best[demand]
}

// charge adds a variable to the value of a goal, if the program has that goal.
func (b *builder) charge(g Goal, amount float64, v milp.Var) {
	if e := b.costs[g]; e != nil {
		e.Add(g.sign(amount), v)
	}
}

// occupy has a variable hold a slot along some fibres.
func (b *builder) occupy(v milp.Var, d *Demand, slot spectrum.Slot, forward ...spectrum.Fibre) {
	b.charge(Slices, float64(d.footprint(Light{Fibres: forward, Option: Option{Width: slot.Width}})), v)
	for _, f := range b.rows(d, forward...) {
		if b.use[f] == nil {
			b.use[f] = make([]milp.Expr, b.span(b.horizon))
		}
		if b.isPooled {
			b.use[f][0].Add(float64(slot.Width), v)
			continue
		}
		for s := slot.First; s < slot.End(); s++ {
			b.use[f][s].Add(1, v)
		}
	}
}

// build states the program, whose cost is known to be no less than a bound. It is unfinished if the
// builder is late.
func (b *builder) build(bound float64) func(milp.Values) Allocation {
	b.use, b.ends, b.costs = make([][]milp.Expr, b.Graph.FibreCount()), make([]milp.Expr, len(b.Graph.Nodes)), map[Goal]*milp.Expr{}
	b.one, b.start = b.m.Integer(1, 1), milp.Values{1}
	for _, g := range b.goals {
		b.costs[g] = new(milp.Expr)
		b.charge(g, b.Fixed.Values[g], b.one)
	}
	if b.has(Links) || b.has(Cost) {
		b.choosePlant()
	}
	if b.has(Highest) {
		b.chooseHighest()
	}
	read := b.form.state(b)
	b.limitSpectrum()
	if b.isLate() {
		return nil
	}
	for n, spare := range b.Transponders {
		if spare < len(b.ends[n]) {
			b.m.AtMost("a node's transponders", b.ends[n], float64(spare))
		}
	}
	last := len(b.goals) - 1
	for _, g := range b.goals[:last] {
		b.m.AtMost("no loss in an earlier goal", *b.costs[g], b.cost(g, b.best)+slack/10)
	}
	// The solver can stop as soon as it meets the bound.
	objective := *b.costs[b.goals[last]]
	b.m.AtLeast("the known bound", objective, bound-slack/10)
	b.m.Minimize(objective)
	return read
}

// choosePlant makes the paper's z_e, and what the nodes at their ends cost.
func (b *builder) choosePlant() {
	built, nodes := b.Built(b.best), map[topology.Node]milp.Var{}
	for l, kept := range b.Built(nil) {
		z := b.one
		if !kept {
			z = b.binary(built[l])
		}
		b.built = append(b.built, z)
		b.charge(Links, 1, z)
		if !b.has(Cost) {
			continue
		}
		b.charge(Cost, b.LinkPrices[l], z)
		from, to := b.Graph.LinkEnds(topology.Link(l))
		for _, n := range []topology.Node{from, to} {
			if _, made := nodes[n]; !made {
				nodes[n] = b.binary(false)
				b.charge(Cost, b.NodePrice, nodes[n])
			}
			b.start[nodes[n]] = max(b.start[nodes[n]], b.start[z])
			b.m.AtMost("a link needs its nodes", milp.Sum(z).Plus(-1, nodes[n]), 0)
		}
	}
	// Flows alone would let a ring of half links do for a tree.
	b.m.AtLeast("the links join the demands' ends", milp.Sum(b.built...), b.floor(Links, true))
}

// chooseHighest makes a variable for each slice, which is set up to the highest that is held.
func (b *builder) chooseHighest() {
	for s := range b.horizon {
		if s < int(b.Fixed.Values[Highest]) {
			b.below = append(b.below, b.one)
			continue
		}
		b.below = append(b.below, b.binary(true))
		b.charge(Highest, 1, b.below[s])
		if s > 0 {
			b.m.AtMost("slices count from the lowest", milp.Sum(b.below[s]).Plus(-1, b.below[s-1]), 0)
		}
	}
}

// limitSpectrum is eqs. 4, 10 and 18: a slice is held once, and only on a link that is built.
func (b *builder) limitSpectrum() {
	for f, use := range b.use {
		if use == nil || b.isLate() {
			continue
		}
		for s := range b.horizon {
			if !b.Free.IsFree([]spectrum.Fibre{spectrum.Fibre(f)}, spectrum.Slot{First: s, Width: 1}) {
				continue
			}
			open := b.one
			if b.built != nil {
				open = b.built[topology.LinkOf(spectrum.Fibre(f))]
			} else if b.below != nil {
				open = b.below[s]
			}
			switch {
			case b.isPooled:
				use[0].Add(-1, open)
			case open != b.one && len(use[s]) > 0:
				b.m.AtMost("a slice is held once", use[s].Plus(-1, open), 0)
			case len(use[s]) > 1:
				b.m.AtMost("a slice is held once", use[s], 1)
			}
		}
		b.use[f] = nil
		if b.isPooled {
			b.m.AtMost("a fibre's slices", use[0], 0)
		}
	}
}
