package vnet

import (
	"flextwin/internal/twin/milp"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// routeProgram is a relaxation: each link of an embedded network takes a route, and no real link
// carries more slices than it has free.
func routeProgram(s *state.Reader, jobs []*job) *program {
	p := newProgram(s, jobs)
	load := make([]milp.Expr, len(s.Graph.Links))
	takes := map[*way]milp.Var{}
	for d, j := range jobs {
		crossing, width := make([]milp.Expr, len(load)), 0
		if len(j.widths) > 0 {
			width = j.widths[0]
		}
		for _, ways := range j.ways {
			var routes milp.Expr
			for _, w := range ways {
				takes[w] = p.Binary()
				routes.Add(1, takes[w])
				for _, f := range w.route.Forward() {
					load[topology.LinkOf(f)].Add(float64(max(w.width, width)), takes[w])
					crossing[topology.LinkOf(f)].Add(1, takes[w])
				}
			}
			p.Equal("a link has a route", routes.Plus(-1, p.embedded[d]), 0)
		}
		for _, e := range crossing {
			if j.Transparent && len(e) > 1 {
				p.AtMost("a transparent network's links are apart", e.Plus(-1, p.embedded[d]), 0)
			}
		}
	}
	for l, e := range load {
		there, back := topology.Link(l).Fibres()
		p.AtMost("a link's free slices", e, float64(min(s.Spectrum.FreeSlices(there), s.Spectrum.FreeSlices(back))))
	}
	p.write = func(sol Solution, values milp.Values) bool {
		for d, e := range sol {
			for l, place := range e {
				i := jobs[d].wayOf(l, place.Route)
				if i < 0 {
					return false
				}
				values[takes[jobs[d].ways[l][i]]] = 1
			}
		}
		return true
	}
	return p
}
