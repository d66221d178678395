package split

import (
	"context"
	"iter"
	"slices"

	"flextwin/internal/twin/milp"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
)

// SSRSMLA is the model of section 4.4, eqs. 4.30 to 4.39, with all four weights 1 as in 4.4.1. It
// chooses a route, a mode and a slot for each part.
func SSRSMLA(ctx context.Context, solver milp.Solver, q *Problem, o milp.Options) (*Solution, error) {
	m := newSSRSMLA(q)
	m.model = newModel(o.TimeLimit)
	s, err := m.begin(q, "ssrsmla", m.cost, state.FewestParts, state.HSSRSA, state.HSSRSMLA)
	if err != nil || m.estimate.Variables == 0 || s.stopsWithout(solver) {
		return s, err
	}
	if err := m.estimate.Within(q.MaxNonzeros); err != nil {
		return nil, err
	}
	m.build()
	o.Start = m.start(s.Parts)
	return s, m.solve(ctx, solver, &m.model, o, s, m.read, m.cost)
}

type ssrsmla struct {
	*Planner
	model
	// estimate has a variable for each channel, which makes |C|.
	estimate milp.Size
	// topRate is max{Rm}.
	topRate float64

	channels [][]channel // by lane
	used     []milp.Var  // y_p
	opens    []map[int]milp.Var
}

func newSSRSMLA(q *Problem) *ssrsmla {
	m := &ssrsmla{Planner: &Planner{}}
	m.survey(q.State, &q.Demand, &q.Constraints, q.Limits)
	for i := range m.lanes {
		for c := range m.channelsOf(&m.lanes[i]) {
			m.estimate.Variables++
			m.estimate.Nonzeros += 5 + c.Slot.Width*len(m.lanes)
			m.topRate = max(m.topRate, c.Gbps)
		}
		m.estimate.Constraints += 2 * q.State.Graph.Grid.Slices
	}
	return m
}

// channel is a part that could be chosen, with all that it can hold as its rate.
type channel struct {
	Part
	chosen milp.Var
}

// channelsOf is phase 1 of Table 4.3, with a channel at every start. A mode that takes any rate has
// channels of every width.
func (m *ssrsmla) channelsOf(l *lane) iter.Seq[Part] {
	return func(yield func(Part) bool) {
		for _, mode := range l.modes {
			least, greatest := max(l.least, m.width(100*crumb, mode)), l.greatest
			if m.isFixed(mode) {
				greatest = min(greatest, least)
			}
			for width := least; width <= greatest; width++ {
				for _, gap := range l.gaps {
					for first := gap.First; first+width <= gap.End(); first++ {
						at := state.Placement{Route: l.route, Slot: spectrum.Slot{First: first, Width: width}, Mode: mode}
						if !yield(Part{at, m.holds(width, mode)}) {
							return
						}
					}
				}
			}
		}
	}
}

func (m *ssrsmla) perRun() float64 { return 2 / float64(m.state.Graph.Grid.Slices*len(m.lanes)) }

// price is what a part adds to eq. 4.30 whatever lies beside it.
func (m *ssrsmla) price(part Part) float64 {
	slices := float64(part.Slot.Width) * (1 + epsilon*float64(part.Slot.First+1)) / float64(m.estimate.Variables)
	return float64(part.Route.Hops())*(1/float64(m.limits.Parts*len(m.lanes))+slices) + m.holds(part.Slot.Width, part.Mode)/m.topRate
}

// cost is eq. 4.30.
func (m *ssrsmla) cost(parts []Part) float64 {
	cost := m.perRun()*float64(m.busyRuns(parts)) - m.amount/m.topRate
	for _, part := range parts {
		cost += m.price(part)
	}
	return cost
}

func (m *ssrsmla) build() {
	m.constant, m.scale = m.cost(nil), float64(m.estimate.Variables)/epsilon/100
	var rate, parts milp.Expr
	for i := range m.lanes {
		l := &m.lanes[i]
		perRun, used := m.perRun()*float64(l.route.Hops()), m.Binary()
		here, rises := milp.Expr{}.Plus(-float64(m.limits.Parts), used), make([]milp.Expr, m.state.Graph.Grid.Slices+1)
		var channels []channel
		for part := range m.channelsOf(l) {
			if m.building.IsUp() {
				return
			}
			x := m.Binary()
			channels = append(channels, channel{part, x})
			m.charge(m.price(part)-perRun*float64(m.heldBeside(l.fibres, part.Slot)), x)
			rate.Add(part.Gbps, x)
			parts.Add(1, x)
			here.Add(1, x)
			rises[part.Slot.First].Add(1, x)
			rises[part.Slot.End()].Add(-1, x)
		}
		m.AtMost("a route is used (4.33)", here, 0)
		// A run begins where a part starts and none ends, which stands for z and w of eqs. 4.37 to 4.39.
		opens := map[int]milp.Var{}
		for slice, rise := range rises {
			if rise != nil {
				opens[slice] = m.Continuous(0, 1)
				m.AtMost("a run begins (4.37)", rise.Plus(-1, opens[slice]), 0)
				m.charge(perRun, opens[slice])
			}
		}
		m.channels, m.used, m.opens = append(m.channels, channels), append(m.used, used), append(m.opens, opens)
	}
	m.AtLeast("the whole rate (4.31)", rate, m.amount)
	m.AtMost("routes (4.33)", milp.Sum(m.used...), float64(max(1, m.limits.Routes)))
	m.AtMost("parts (4.34)", parts, float64(m.limits.Parts))
	for _, sharing := range m.sharers() {
		bySlice := make([]milp.Expr, m.state.Graph.Grid.Slices)
		for _, lane := range sharing {
			for _, c := range m.channels[lane] {
				if m.building.IsUp() {
					return
				}
				for slice := c.Slot.First; slice < c.Slot.End(); slice++ {
					bySlice[slice].Add(1, c.chosen)
				}
			}
		}
		for _, users := range bySlice {
			if len(users) > 1 && !m.building.IsUp() {
				m.AtMost("a slice is used once (4.35)", users, 1)
			}
		}
	}
}

// sharers returns the sets of lanes that share a fibre, without those that lie within another.
func (m *ssrsmla) sharers() (sets [][]int) {
	within := func(inner, outer []int) bool {
		return !slices.ContainsFunc(inner, func(lane int) bool { return !slices.Contains(outer, lane) })
	}
	for i := range m.lanes {
		for _, f := range m.lanes[i].route.Forward() {
			var set []int
			for j := range m.lanes {
				if slices.Contains(m.lanes[j].fibres, f) {
					set = append(set, j)
				}
			}
			if !slices.ContainsFunc(sets, func(other []int) bool { return within(set, other) }) {
				sets = append(slices.DeleteFunc(sets, func(other []int) bool { return within(other, set) }), set)
			}
		}
	}
	return sets
}

func (m *ssrsmla) start(parts []Part) milp.Values {
	if parts == nil {
		return nil
	}
	x := m.Zeros()
	for lane, channels := range m.channels {
		for _, c := range channels {
			if slices.ContainsFunc(parts, func(part Part) bool { return part.Placement == c.Placement }) {
				x[c.chosen], x[m.used[lane]], x[m.opens[lane][c.Slot.First]] = 1, 1, 1
			}
		}
	}
	return x
}

func (m *ssrsmla) read(x milp.Values) (parts []Part) {
	for _, c := range slices.Concat(m.channels...) {
		if x.IsSet(c.chosen) {
			parts = append(parts, Part{Placement: c.Placement})
		}
	}
	return parts
}
