// Package odeon finds a way for a flow whose traffic is about to rise, after Velasco et al. 2017,
// section VI and Table XI.
//
// It also takes up the paper's closing remark: a virtual link that lacks room may be widened, which
// takes no transponder, and so is cheaper than a new one.
package odeon

import (
	"math"
	"slices"

	"flextwin/internal/twin/packet"
)

// Way is how a hop gets the room for a flow, from the cheapest on.
type Way uint8

// The ways.
const (
	AsItIs Way = iota
	Widen
	Light // a new virtual link, or a parallel lightpath
	Impossible
)

// Hop is one of a route. Lacking is the capacity that it must gain.
type Hop struct {
	From, To string
	Way      Way
	Lacking  float64
}

// Request is the flow, by its index, and the rate to plan for. A link may be filled up to Fill of its capacity.
type Request struct {
	Flow       int
	Gbps, Fill float64
	// Cheapest returns the first way that is still worth a try between two routers.
	Cheapest func(a, b string) Way
}

// Route returns the cheapest route by eq. 19, or nil. The load has the flow on its present route.
func Route(load *packet.Load, r Request) []Hop {
	flow, offered := &load.Flows[r.Flow], slices.Clone(load.Offered)
	for _, h := range load.Routes[r.Flow] { // line 1
		offered[h] -= flow.Claim()
	}
	hop := func(from, to string) Hop { // lines 2 to 4
		h, exists := load.Hop(from, to)
		if !exists {
			return Hop{from, to, max(Light, r.Cheapest(from, to)), r.Gbps / r.Fill}
		}
		const rounding = 1e-9
		if lacking := (offered[h]+r.Gbps)/r.Fill - load.Capacity[h.Link()]; lacking > rounding {
			return Hop{from, to, max(Widen, r.Cheapest(from, to)), lacking}
		}
		return Hop{From: from, To: to}
	}
	// Each virtual link is two of the paper's directed ones.
	costs := [...]float64{AsItIs: 1, Widen: 2, Light: float64(2*len(load.Links) + 1), Impossible: math.Inf(1)}

	// Line 5. Every pair of routers is joined, which is what Dijkstra's search without a heap is best at.
	source, target := slices.Index(load.Routers, flow.From), slices.Index(load.Routers, flow.To)
	distance, routes, done := slices.Repeat([]float64{math.Inf(1)}, len(load.Routers)), make([][]Hop, len(load.Routers)), make([]bool, len(load.Routers))
	distance[source] = 0
	for at := source; at >= 0 && at != target; {
		next := -1
		done[at] = true
		for to, name := range load.Routers {
			if done[to] {
				continue
			}
			if h := hop(load.Routers[at], name); distance[at]+costs[h.Way] < distance[to] {
				distance[to], routes[to] = distance[at]+costs[h.Way], append(slices.Clip(routes[at]), h)
			}
			if routes[to] != nil && (next < 0 || distance[to] < distance[next]) {
				next = to
			}
		}
		at = next
	}
	return routes[target]
}
