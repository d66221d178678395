package exact

import (
	"math"
	"slices"

	"flextwin/internal/twin/planners/internal/queue"

	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/topology"
)

const unreached = math.MaxInt64

// ways is the shortest ways from one node to all others.
type ways struct {
	metres []int64
	last   []spectrum.Fibre // by node: the fibre that arrives there
}

// shortest is Dijkstra's search over the fibres that may be used.
func (n *nodeLink) shortest(from topology.Node, usable func(spectrum.Fibre) bool) *ways {
	w := &ways{slices.Repeat([]int64{unreached}, len(n.leaving)), make([]spectrum.Fibre, len(n.leaving))}
	w.metres[from] = 0
	open := queue.New(func(a, b visit) bool { return a.metres < b.metres })
	for open.Push(visit{from, 0}); open.Len() > 0; {
		at := open.Pop()
		if at.metres > w.metres[at.node] {
			continue
		}
		for _, f := range n.leaving[at.node] {
			if _, to := n.Graph.Ends(f); at.metres+n.Graph.Metres(f) < w.metres[to] && usable(f) {
				w.metres[to], w.last[to] = at.metres+n.Graph.Metres(f), f
				open.Push(visit{to, w.metres[to]})
			}
		}
	}
	return w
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

type visit struct {
	node   topology.Node
	metres int64
}
