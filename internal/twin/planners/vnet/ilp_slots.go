package vnet

import (
	"flextwin/internal/twin/milp"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// option is the thesis's x: a link of a network on a route, in a slot.
type option struct {
	way  *way
	slot spectrum.Slot
}

// slotModel is the thesis's four models in one: TVONA (eqs. 3.2 to 3.5), OVONA (3.7 to 3.9),
// Fixed-VONA (3.11 to 3.14) and Flex-VONA (3.16 to 3.21). A variable stands for a whole slot,
// which keeps its slices together with no constraint. Equalities with z_d take the place of the
// thesis's fractions: they are tighter, and give nothing to a network that is refused.
type slotModel struct {
	*program
	s *state.Reader
	// step divides every width and the edge of every gap, so some best solution has its slots at multiples of it.
	step    int
	holders [][]milp.Expr // by real link and step
	options map[option]milp.Var
	shared  []map[spectrum.Slot]milp.Var // by network: a transparent one's y
	room    int                          // how many more nonzeros it may have
}

// slotProgram returns nil if the model would have more nonzeros than a limit, or once it is late.
func slotProgram(s *state.Reader, jobs []*job, limit int, isLate func() bool) *program {
	m := &slotModel{program: newProgram(s, jobs), s: s, room: limit, step: commonStep(s, jobs), options: map[option]milp.Var{}}
	for l := range s.Graph.Links {
		m.holders = append(m.holders, make([]milp.Expr, s.Graph.Slices(topology.Link(l))/m.step))
	}
	for d, j := range jobs {
		m.shared = append(m.shared, map[spectrum.Slot]milp.Var{})
		if j.Transparent {
			m.addTransparent(d, j)
		} else {
			m.addOpaque(d, j)
		}
		if m.room < 0 || isLate() {
			return nil
		}
	}
	for _, link := range m.holders {
		if isLate() {
			return nil
		}
		for _, e := range link {
			if len(e) > 1 {
				m.AtMost("a slice has one holder", e, 1)
			}
		}
	}
	m.write, m.read = m.writeSolution, m.readSolution
	return m.program
}

func commonStep(s *state.Reader, jobs []*job) (step int) {
	divide := func(n int) {
		for n != 0 {
			step, n = n, step%n
		}
	}
	for f := range s.Graph.FibreCount() {
		for gap := range s.Spectrum.Gaps(f) {
			divide(gap.First)
			divide(gap.Width)
		}
	}
	for _, j := range jobs {
		for _, ways := range j.ways {
			for _, w := range ways {
				divide(w.width)
			}
		}
	}
	return max(step, 1)
}

// offer adds an option to a sum, if its slot is free.
func (m *slotModel) offer(to *milp.Expr, o option) {
	if o.way.width > o.slot.Width || m.room < 0 || !m.s.Spectrum.IsFree(o.way.fibres(), o.slot) {
		return
	}
	x := m.Binary()
	m.options[o] = x
	to.Add(1, x)
	for _, f := range o.way.route.Forward() {
		for at := o.slot.First; at < o.slot.End(); at += m.step {
			m.holders[topology.LinkOf(f)][at/m.step].Add(1, x)
			m.room--
		}
	}
}

func (m *slotModel) slots(width int) (all []spectrum.Slot) {
	for first, top := 0, m.s.Graph.Grid.Slices; first+width <= top; first += m.step {
		all = append(all, spectrum.Slot{First: first, Width: width})
	}
	return all
}

func (m *slotModel) addOpaque(d int, j *job) {
	for _, ways := range j.ways {
		var places milp.Expr
		for _, w := range ways {
			for _, slot := range m.slots(w.width) {
				m.offer(&places, option{w, slot})
			}
		}
		m.Equal("a link has a place", places.Plus(-1, m.embedded[d]), 0)
	}
}

func (m *slotModel) addTransparent(d int, j *job) {
	var slots milp.Expr
	for _, width := range j.widths {
		for _, slot := range m.slots(width) {
			y := m.Binary()
			m.shared[d][slot] = y
			slots.Add(1, y)
			for _, ways := range j.ways {
				var places milp.Expr
				for _, w := range ways {
					m.offer(&places, option{w, slot})
				}
				m.Equal("a link is in its network's slot", places.Plus(-1, y), 0)
			}
		}
	}
	m.Equal("a transparent network has one slot", slots.Plus(-1, m.embedded[d]), 0)
}

func (m *slotModel) writeSolution(sol Solution, values milp.Values) bool {
	for d, e := range sol {
		for l, place := range e {
			i := m.jobs[d].wayOf(l, place.Route)
			if i < 0 {
				return false
			}
			x, ok := m.options[option{m.jobs[d].ways[l][i], place.Slot}]
			if !ok {
				return false
			}
			values[x] = 1
			if m.jobs[d].Transparent {
				values[m.shared[d][place.Slot]] = 1
			}
		}
	}
	return true
}

func (m *slotModel) readSolution(values milp.Values) Solution {
	taken := map[*way]spectrum.Slot{}
	for o, x := range m.options {
		if values.IsSet(x) {
			taken[o.way] = o.slot
		}
	}
	sol := make(Solution, len(m.jobs))
	for d, j := range m.jobs {
		for _, ways := range j.ways {
			for _, w := range ways {
				if slot, ok := taken[w]; ok {
					sol[d] = append(sol[d], w.at(slot))
				}
			}
		}
	}
	return sol
}
