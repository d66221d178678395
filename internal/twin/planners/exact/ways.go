package exact

import (
	"math"
	"slices"

	"flextwin/internal/twin/planners/internal/dijkstra"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/topology"
)

const unreached = math.MaxInt64

// ways is the shortest ways from one node to all others.
type ways struct {
	metres []int64
	last   []spectrum.Fibre // by node: the fibre that arrives there
}

// shortest finds the ways over the fibres that may be used.
func (n *nodeLink) shortest(from topology.Node, usable func(spectrum.Fibre) bool) *ways {
	search, last := dijkstra.From(from, len(n.leaving), unreached), make([]spectrum.Fibre, len(n.leaving))
	for at, metres := range search.Settled {
		for _, f := range n.leaving[at] {
			_, to := n.Graph.Ends(f)
			// Only a fibre that would shorten a way is worth the call of usable.
			if further := metres + n.Graph.Metres(f); further < search.Cost[to] && usable(f) {
				search.Relax(to, further)
				last[to] = f
			}
		}
	}
	return &ways{search.Cost, last}
}

// tree joins the ways to those of some nodes that an option reaches.
func (w *ways) tree(g *topology.Graph, drops []topology.Node, o Option) Light {
	l := Light{Option: o}
	for _, drop := range drops {
		if w.metres[drop] == unreached || w.metres[drop] > o.ReachMetres {
			continue
		}
		joint := len(l.Fibres)
		for at := drop; w.metres[at] > 0 && !slices.Contains(l.Fibres, w.last[at]); at, _ = g.Ends(w.last[at]) {
			l.Fibres = append(l.Fibres, w.last[at])
		}
		slices.Reverse(l.Fibres[joint:])
		l.Drops = append(l.Drops, drop)
	}
	return l
}
