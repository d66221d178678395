package bench

import (
	"cmp"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/qot"
	"flextwin/internal/twin/topology"
)

// GNPy's times for its quickest and slowest of ten paths on CORONET CONUS. They were taken once, on
// two cores of an AMD EPYC, so they are the one baseline that is not from the same run.
const (
	gnpyQuickestMicros = 3_000
	gnpySlowestMicros  = 79_000
)

// QoT times the physical layer on the paths between a valid network's first hundred nodes.
func QoT(network events.Network) []Figure {
	const mostNodes, repeats = 100, 15
	start := time.Now()
	g := topology.New(network)
	model, router := qot.New(g), topology.NewRouter(g, 1, topology.ByKM)
	type path struct {
		from, to topology.Node
		route    *topology.Route
	}
	var paths []path
	add := func(from, to topology.Node) {
		if route := router.Route(from, to, 0); route != nil {
			paths = append(paths, path{from, to, route})
			model.Estimate(route)
		}
	}
	for l := range g.Links {
		there, back := topology.Link(l).Fibres()
		add(g.Ends(there))
		add(g.Ends(back))
	}
	loaded := time.Since(start)
	for from := range topology.Node(min(len(g.Nodes), mostNodes)) {
		for to := range from {
			add(from, to)
		}
	}
	slices.SortFunc(paths, func(a, b path) int { return cmp.Compare(a.route.KM(), b.route.KM()) })

	// micros is the time for one of the paths in the best round, which other work disturbed least.
	micros := func(paths []path, work func(path)) float64 {
		rounds, laps := make([]float64, repeats), 50/len(paths)+1
		for i := range rounds {
			start := time.Now()
			for range laps {
				for _, p := range paths {
					work(p)
				}
			}
			rounds[i] = time.Since(start).Seconds() * 1e6 / float64(laps*len(paths))
		}
		return slices.Min(rounds)
	}
	// A new router for each path, so that no route comes from a cache.
	afresh := func(p path) { model.Estimate(topology.NewRouter(g, 1, topology.ByKM).Route(p.from, p.to, 0)) }
	return []Figure{
		figure("design every link", loaded.Seconds()*1000, "ms"),
		figure("route and estimate the shortest path", micros(paths[:1], afresh), "µs").beside("GNPy's quickest, recorded", gnpyQuickestMicros).atMost(0.01),
		figure("route and estimate the longest path", micros(paths[len(paths)-1:], afresh), "µs").beside("GNPy's slowest, recorded", gnpySlowestMicros).atMost(0.01),
		figure("route and estimate, mean of all paths", micros(paths, afresh), "µs"),
		figure("a planner's full-load check, mean", micros(paths, func(p path) { model.FullLoadSNR(p.route, false) }), "µs"),
	}
}
