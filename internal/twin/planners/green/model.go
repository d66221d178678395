package green

import (
	"cmp"
	"math"

	"flextwin/internal/twin/milp"
	"flextwin/internal/twin/topology"
)

// tie is the least difference between two objectives that counts.
const tie = 1e-9

// problem is one domain's abstract links and their candidate routes.
type problem struct {
	Design
	graph      *topology.Graph
	borders    int
	links      [][]int // by abstract link: its candidates, the shortest first
	candidates []candidate
	mapped     int // how many routes a mapping has: K·|Ev|, but for links that have fewer
	mostRegens int
}

type candidate struct {
	*topology.Route
	link   int
	regens int
	shares []int // the thesis's Q
}

func newProblem(g *topology.Graph, d Design, borders []topology.Node, routes func(from, to topology.Node) []topology.Route) *problem {
	p := &problem{Design: d, graph: g, borders: len(borders)}
	reach := 0.0
	for _, m := range g.Modes {
		reach = max(reach, cmp.Or(m.ReachKM, math.Inf(1)))
	}
	for i, from := range borders {
		for _, to := range borders[i+1:] {
			var own []int
			for _, r := range routes(from, to) {
				regens := max(0, int(math.Ceil(r.KM()/reach-1))) // eq. 5.1
				own, p.mostRegens = append(own, len(p.candidates)), max(p.mostRegens, regens)
				p.candidates = append(p.candidates, candidate{Route: &r, link: len(p.links), regens: regens})
			}
			if own != nil {
				p.links, p.mapped = append(p.links, own), p.mapped+min(d.Routes, len(own))
			}
		}
	}
	for i := range p.candidates {
		c := &p.candidates[i]
		for j, other := range p.candidates {
			if c.SharesLink(other.Route) {
				c.shares = append(c.shares, j)
			}
		}
	}
	return p
}

// weights returns what eq. 5.4 charges for Z, for a unit of one route's sharing, and for a regenerator.
func (p *problem) weights() (most, sharing, regen float64) {
	alpha, beta, routes := *p.Alpha, *p.Beta, float64(p.mapped)
	return alpha * beta, alpha * (1 - beta) / routes, (1 - alpha) / routes / float64(max(1, p.mostRegens))
}

// model states eqs. 5.4 to 5.7, and a choice as a start. It has the thesis's answers, and a tighter
// relaxation: an abstract link has just K routes, which bounds how much it can share from both sides.
func (p *problem) model(from *choice) (m *milp.Model, x []milp.Var, start milp.Values) {
	m = &milp.Model{}
	perMost, perSharing, perRegen := p.weights()
	most, z := m.Integer(1, float64(p.mapped)), make([]milp.Var, len(p.candidates))
	cost := milp.Expr{{Coef: perMost, Var: most}}
	for c := range p.candidates {
		x, z[c] = append(x, m.Binary()), m.Continuous(0, float64(p.mapped))
		cost.Add(perSharing, z[c])
		cost.Add(perRegen*float64(p.candidates[c].regens), x[c])
	}
	m.Minimize(cost)
	for _, own := range p.links {
		m.Equal("5.5: K routes for an abstract link", milp.Sum(x[own[0]:][:len(own)]...), float64(min(p.Routes, len(own))))
		if p.Routes == 1 {
			m.AtMost("5.7 for a whole link", milp.Sum(z[own[0]:][:len(own)]...).Plus(-1, most), 0)
		}
	}
	for c, candidate := range p.candidates {
		sharing, byLink := milp.Sum(z[c]), make([]int, len(p.links))
		for _, other := range candidate.shares {
			sharing.Add(-1, x[other])
			byLink[p.candidates[other].link]++
		}
		var low, high int
		for l, shared := range byLink {
			k := min(p.Routes, len(p.links[l]))
			forced := max(0, k-(len(p.links[l])-shared))
			if l == candidate.link {
				forced = max(1, forced)
			}
			low, high = low+forced, high+min(k, shared)
		}
		m.AtLeast("5.6: the sharing of a chosen route", sharing.Plus(-float64(high), x[c]), -float64(high))
		m.AtLeast("the sharing that no choice avoids", milp.Sum(z[c]).Plus(-float64(low), x[c]), 0)
		m.AtMost("5.7: the most sharing", milp.Sum(z[c]).Plus(-1, most), 0)
	}
	start = m.Zeros()
	start[most] = float64(from.score().MaxSharing)
	for c, is := range from.chosen {
		if is {
			start[x[c]], start[z[c]] = 1, float64(from.sharing[c])
		}
	}
	return m, x, start
}
