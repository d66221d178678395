package topology

import (
	"cmp"
	"slices"

	"flextwin/internal/twin/spectrum"
)

// deviation is a route that follows an earlier one for `shared` links and then leaves it.
type deviation struct {
	fibres []spectrum.Fibre
	shared int
	cost   int64
}

// yen returns the k shortest loop-free routes (Yen 1971). As in Lawler 1972, a route is varied
// only from the place where it left its parent, so that no candidate turns up twice.
func (r *Router) yen(from, to Node, k int, down []bool) []Route {
	distance := r.target(to).distance
	s := r.borrowSearch()
	defer r.searches.Put(s)
	s.inside = r.graph.Partition.IsDivided() && r.graph.Partition.of[from] == r.graph.Partition.of[to]

	shortest := s.extend(nil, from, to, distance, down, nil, unreachable)
	if shortest == nil {
		return nil
	}
	var routes []Route
	for waiting := []deviation{{fibres: shortest}}; len(waiting) > 0; {
		last := waiting[0]
		waiting = waiting[1:]
		if routes = append(routes, r.graph.route(last.fibres)); len(routes) == k {
			break
		}
		for i := last.shared; i < len(last.fibres); i++ {
			root := last.fibres[:i]
			var taken []spectrum.Fibre
			for _, found := range routes {
				if forward := found.Forward(); len(forward) > i && slices.Equal(forward[:i], root) {
					taken = append(taken, forward[i])
				}
			}
			spur, _ := r.graph.Ends(last.fibres[i])
			// Once enough candidates wait, a search can stop at the cost of the last of them.
			wanted, budget := k-len(routes), int64(unreachable)
			if len(waiting) == wanted {
				budget = waiting[wanted-1].cost - r.costOf(root)
			}
			if fibres := s.extend(root, spur, to, distance, down, taken, budget); fibres != nil {
				found := deviation{fibres, i, r.costOf(fibres)}
				place, _ := slices.BinarySearchFunc(waiting, found, shorter)
				waiting = slices.Insert(waiting, place, found)
				waiting = waiting[:min(len(waiting), wanted)]
			}
		}
	}
	return routes
}

func shorter(a, b deviation) int {
	return cmp.Or(cmp.Compare(a.cost, b.cost), slices.Compare(a.fibres, b.fibres))
}
