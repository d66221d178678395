package split

import (
	"context"
	"math"
	"slices"

	"flextwin/events"
	"flextwin/internal/twin/milp"
	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
)

// SSRSA is the model of section 4.3.2, eqs. 4.11 to 4.28: the parts on one route that are fewest
// and leave the fewest gaps.
//
// The best place for the demand in one piece is plain to see, and only the routes on which a split
// could better it go to the solver. So most requests of a simulation need none.
func SSRSA(ctx context.Context, solver milp.Solver, q *Problem, o milp.Options) (*Solution, error) {
	if q.Demand.Slices == 0 && q.State.Graph.FixedRates {
		return nil, events.Invalidf("SSRSA divides a rate freely, and this network has modes of one rate; use SSRSMLA")
	}
	var p Planner
	m := &ssrsa{Planner: &p, model: newModel(o.TimeLimit)}
	s, err := p.begin(q, "ssrsa", p.costSSRSA, state.FewestParts, state.HSSRSA)
	if err != nil || len(p.lanes) == 0 || s.stopsWithout(solver) {
		return s, err
	}
	if whole, _ := p.Unsplit(q.State, &q.Demand, &q.Constraints, q.Limits); whole != nil {
		s.offer(slices.Clone(whole), p.costSSRSA(whole))
	}
	_, perRun, perHeight := p.ssrsaWeights()
	m.constant, m.scale = perRun*float64(p.busyRuns(nil)), 1/perHeight
	var open []*lane
	for i := range p.lanes {
		if l := &p.lanes[i]; p.maySplitBelow(l, s.Objective-m.constant) {
			open = append(open, l)
			for _, gap := range l.gaps {
				s.Size.Variables, s.Size.Constraints = s.Size.Variables+2*gap.Width, s.Size.Constraints+4*gap.Width
				s.Size.Nonzeros += gap.Width * (10 + l.least + min(gap.Width, l.greatest))
			}
		}
	}
	if err := s.Size.Within(q.MaxNonzeros); err != nil || open == nil {
		return s, err
	}
	for _, l := range open {
		m.addRoute(l)
	}
	m.Equal("one route (4.28)", milp.Sum(m.used...), 1)
	o.Start = m.start(s.Parts)
	return s, p.solve(ctx, solver, &m.model, o, s, m.read, p.costSSRSA)
}

// Unsplit is 1-SSRSA: the place for a demand in one piece that eq. 4.11 rates best. It needs no
// solver. Anywhere but at an end of a gap, the piece would be higher than at the bottom and touch no more.
func (p *Planner) Unsplit(s *state.Reader, d *state.Demand, w *rmsa.Constraints, limits Limits) ([]Part, events.Reason) {
	reason, least := p.survey(s, d, w, limits), math.Inf(1)
	for i := range p.lanes {
		l := &p.lanes[i]
		for _, gap := range l.gaps {
			part := p.carveMost(l, gap, p.amount)
			if part.Gbps < p.amount {
				continue
			}
			for _, part.Slot.First = range [...]int{gap.First, gap.End() - part.Slot.Width} {
				p.parts = append(p.parts[:0], part)
				if cost := p.costSSRSA(p.parts); cost < least && p.keep() {
					least = cost
				}
			}
		}
	}
	return p.answer(reason)
}

// maySplitBelow reports whether two or more parts on a route could add less than so much to eq. 4.11.
func (p *Planner) maySplitBelow(l *lane, cost float64) bool {
	fewest := 2
	if len(l.gaps) == 0 || p.limits.Parts < fewest {
		return false
	}
	if p.limits.MaxSlices == 0 { // then the widest gaps need the fewest parts
		trial := *l
		trial.gaps = slices.Clone(l.gaps)
		if !p.fill(&trial, p.limits.Parts, widest) {
			return false
		}
		fewest = max(fewest, len(p.parts))
	}
	perPart, perRun, _ := p.ssrsaWeights()
	each := float64(l.route.Hops()) * (perPart - perRun) // of a part that fills its gap
	return min(each*float64(fewest), each*float64(p.limits.Parts)) < cost
}

type ssrsa struct {
	*Planner
	model
	routes []*lane
	used   []milp.Var // u_p
	cells  []cell
}

// cell is a free slice of a route.
type cell struct {
	lane  *lane
	slice int
	// starts is x, and taken is y. opens is 1 where a run of taken slices begins, which stands for
	// the thesis's v and w; it is starts itself unless parts may touch.
	starts, taken, opens milp.Var
}

func (m *ssrsa) addRoute(l *lane) {
	used, first := m.Binary(), len(m.cells)
	m.routes, m.used = append(m.routes, l), append(m.used, used)
	for _, gap := range l.gaps {
		m.addGap(l, gap)
	}
	// In slices: the signal, and what a guard band takes of each part.
	perSlice := m.holds(l.least+1, l.modes[0]) - m.holds(l.least, l.modes[0])
	signal, guard := m.amount/perSlice, float64(l.least)-m.holds(l.least, l.modes[0])/perSlice
	padding := float64(l.least - m.width(100*crumb, l.modes[0]))
	parts, enough := milp.Expr{}.Plus(-float64(m.limits.Parts), used), milp.Expr{}.Plus(-signal, used)
	little := slices.Clone(enough)
	for _, c := range m.cells[first:] {
		parts.Add(1, c.starts)
		enough = append(enough, milp.Term{Coef: 1, Var: c.taken}, milp.Term{Coef: -guard, Var: c.starts})
		little = append(little, milp.Term{Coef: 1, Var: c.taken}, milp.Term{Coef: -guard - 1 - padding, Var: c.starts})
	}
	m.AtMost("parts (4.26, 4.27)", parts, 0)
	m.AtLeast("enough slices (4.12, 4.13)", enough, 0)
	m.AtMost("a spare slice for each part at most (4.13)", little, 0)
}

// addGap gives variables to free slices only, which is eq. 4.22.
func (m *ssrsa) addGap(l *lane, gap spectrum.Slot) {
	perPart, perRun, perHeight := m.ssrsaWeights()
	hops, first := float64(l.route.Hops()), len(m.cells)
	// Eq. 4.17 keeps parts apart. Where their size is capped, two side by side make sense.
	mayTouch := m.limits.MaxSlices > 0
	for i := 0; i < gap.Width && !m.building.IsUp(); i++ {
		c := cell{lane: l, slice: gap.First + i, taken: m.Binary()}
		c.starts = m.Integer(0, float64(min(1, (gap.Width-i)/l.least)))
		c.opens = c.starts
		if mayTouch {
			c.opens = m.Continuous(0, 1)
			m.AtLeast("a run begins with a part", milp.Sum(c.starts).Plus(-1, c.opens), 0)
		}
		m.cells = append(m.cells, c)

		rise := milp.Sum(c.opens).Plus(-1, c.taken)
		if i > 0 {
			below := m.cells[len(m.cells)-2].taken
			rise.Add(1, below)
			if !mayTouch {
				m.AtMost("parts apart (4.17)", milp.Sum(c.starts, below), 1)
			}
		}
		m.AtLeast("a run begins (4.18, 4.19)", rise, 0)
		// within says that the slice is taken less that a part starts up to so far below its end.
		within := func(reach int) milp.Expr {
			e := milp.Sum(c.taken)
			for _, lower := range m.cells[max(first, len(m.cells)-reach):] {
				e.Add(-1, lower.starts)
			}
			return e
		}
		m.AtLeast("the least part (4.14, 4.16)", within(l.least), 0)
		m.AtMost("the greatest part (4.15)", within(l.greatest), 0)

		m.charge(hops*perPart, c.starts)
		m.charge(hops*perRun, c.opens)
		m.charge(hops*perHeight*float64(c.slice+1), c.taken)
		m.charge(-hops*perRun*float64(m.heldBeside(l.fibres, spectrum.Slot{First: c.slice, Width: 1})), c.taken)
	}
}

// start returns the values of some parts, or nil if their route is not in the model.
func (m *ssrsa) start(parts []Part) milp.Values {
	route := slices.IndexFunc(m.routes, func(l *lane) bool { return len(parts) > 0 && l.route == parts[0].Route })
	if route < 0 {
		return nil
	}
	x := m.Zeros()
	x[m.used[route]] = 1
	for _, c := range m.cells {
		for _, part := range parts {
			if c.lane.route != part.Route || c.slice < part.Slot.First || c.slice >= part.Slot.End() {
				continue
			}
			x[c.taken] = 1
			if c.slice == part.Slot.First {
				x[c.starts], x[c.opens] = 1, 1
			}
		}
	}
	return x
}

func (m *ssrsa) read(x milp.Values) (parts []Part) {
	for _, c := range m.cells {
		if x.IsSet(c.starts) {
			parts = append(parts, Part{Placement: state.Placement{Route: c.lane.route, Slot: spectrum.Slot{First: c.slice}, Mode: c.lane.modes[0]}})
		}
		if x.IsSet(c.taken) {
			parts[len(parts)-1].Slot.Width++
		}
	}
	return parts
}
