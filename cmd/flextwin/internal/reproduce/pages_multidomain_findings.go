package reproduce

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"flextwin/events"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/planners/green"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
	"flextwin/twin/sim"
)

// multidomainPoints goes by α.
type multidomainPoints map[float64][]sim.Point

func (m multidomainPoints) at(alpha, erlangs float64, rule, routing events.Setting) *sim.Point {
	return &m[alpha][slices.IndexFunc(m[alpha], func(p sim.Point) bool {
		return p.Erlangs == erlangs && p.Policy["regeneration"] == rule && p.Policy["domain_routing"] == routing
	})]
}

// findings holds the statements of section 5.1.3.3 to what was measured.
func (x multidomain) findings(m multidomainPoints) []string {
	sp, ll, rr := multidomainRoutings[0], multidomainRoutings[1], multidomainRoutings[2]
	blocking := func(p *sim.Point) Value { return Value{p.Blocking, p.CI95} }
	below := func(quantity func(*sim.Point) Value, lower, higher events.Setting) string {
		return x.byLoad(func(erlangs float64) (Value, Value) {
			return quantity(m.at(0.5, erlangs, "reach", lower)), quantity(m.at(0.5, erlangs, "reach", higher))
		})
	}
	var apart, byAlpha float64
	for _, erlangs := range x.loads {
		apart = max(apart, math.Abs(m.at(0.5, erlangs, "reach", ll).Blocking-m.at(0.5, erlangs, "reach", rr).Blocking))
	}
	for _, routing := range multidomainRoutings {
		var all []float64
		for alpha := range m {
			all = append(all, m.at(alpha, x.alphaLoad, "reach", routing).Blocking)
		}
		byAlpha = max(byAlpha, slices.Max(all)-slices.Min(all))
	}
	return []string{
		"Least-loaded blocks less than shortest-path: " + below(blocking, ll, sp),
		"Round-robin blocks less than shortest-path: " + below(blocking, rr, sp),
		fmt.Sprintf("Least-loaded and round-robin are less than 2 points apart: here they are up to %.1f.", 100*apart),
		fmt.Sprintf("α matters little: at %v Erlang it moves blocking by up to %.1f points.", x.alphaLoad, 100*byAlpha),
		"Round-robin spends less on second fibres than shortest-path: " + below(standbyPerConnection, rr, sp),
		"Round-robin spends less on them than least-loaded: " + below(standbyPerConnection, rr, ll),
		"Least-loaded spends less on them than shortest-path, though only up to about 300 Erlang: " + below(standbyPerConnection, ll, sp),
		"Regenerators for reach alone draw less than those at every border (least-loaded): " + x.byLoad(func(erlangs float64) (Value, Value) {
			return wattsPerConnection(m.at(0.5, erlangs, "reach", ll)), wattsPerConnection(m.at(0.5, erlangs, "borders", ll))
		}),
	}
}

// byLoad says at which loads one value is below another, by more than their intervals.
func (x multidomain) byLoad(values func(erlangs float64) (lower, higher Value)) string {
	const yes, no, open = "so here", "the reverse", "not to be told"
	loads := map[string][]string{}
	for _, erlangs := range x.loads {
		lower, higher := values(erlangs)
		finding, spread := open, math.Hypot(lower.Spread, higher.Spread)
		if lower.Value+spread < higher.Value {
			finding = yes
		} else if lower.Value-spread > higher.Value {
			finding = no
		}
		loads[finding] = append(loads[finding], fmt.Sprint(erlangs))
	}
	var told []string
	for _, finding := range [...]string{yes, no, open} {
		if loads[finding] != nil {
			told = append(told, fmt.Sprintf("%s at %s Erlang", finding, strings.Join(loads[finding], ", ")))
		}
	}
	return strings.Join(told, "; ") + "."
}

// explainRoundRobin works out how the two routings that ignore the load spread the traffic.
func explainRoundRobin(sc *sim.Scenario) (string, error) {
	s, err := state.Restore(&state.Snapshot{Network: sc.Network})
	if err == nil {
		_, err = (&kernel.Runner{State: s}).Do(s.Time, "", &events.SetMapping{Domains: sc.Mapping})
	}
	if err != nil {
		return "", err
	}
	spread := func(k int) (hops, busiest float64) {
		shares := make([]float64, len(s.Graph.Links))
		for _, flow := range sc.Traffic.Matrix {
			from, _ := s.Graph.FindNode(flow.From)
			to, _ := s.Graph.FindNode(flow.To)
			routes := state.Abstracted(s.Reader, green.New).Shortest(from, to)
			routes = routes[:min(k, len(routes))]
			for _, route := range routes {
				for _, f := range route.Forward() {
					share := 1 / float64(len(routes)*len(sc.Traffic.Matrix))
					shares[topology.LinkOf(f)], hops = shares[topology.LinkOf(f)]+share, hops+share
				}
			}
		}
		return hops, slices.Max(shares)
	}
	shortHops, shortBusiest := spread(1)
	roundHops, roundBusiest := spread(s.Policy.K)
	return fmt.Sprintf("Shortest routes have %.1f links here, and offer the busiest link %.1f%% of all requests. Taking %d routes in turn makes that %.1f links and %.1f%%.",
		shortHops, 100*shortBusiest, s.Policy.K, roundHops, 100*roundBusiest), nil
}
