package packet

import (
	"slices"
	"time"

	"flextwin/events"
)

// Rates says what a service carries now.
type Rates func(service string) (gbps float64)

// Hop is one direction of a virtual link: twice the link's index, and one more if it leads from B to A.
type Hop int

// Link returns the index of the hop's link.
func (h Hop) Link() int { return int(h >> 1) }

// Load is the layer at work, at one moment.
type Load struct {
	Layer
	// Capacity goes by link, and Offered by Hop.
	Capacity, Offered []float64
	// Routes goes by flow. That of a flow whose routers nothing joins is nil.
	Routes [][]Hop

	others []*Load
}

// Now returns the load as it is: only what is ready counts.
func (l Layer) Now(served Rates, now time.Time) *Load {
	return l.load(served, now, func(f *Flow) float64 { return f.Gbps })
}

// Planned returns the load once all that is being set up is ready, with each anomaly at the rate that is
// reserved for it.
func (l Layer) Planned(served Rates, now time.Time) *Load {
	eventually := time.Date(9999, 1, 1, 0, 0, 0, 0, time.UTC)
	planned := l.load(served, eventually, (*Flow).Claim)
	if !slices.ContainsFunc(l.Flows, func(f Flow) bool { return f.Anomaly != nil }) {
		return planned
	}
	calm := l
	calm.Flows = slices.Clone(l.Flows)
	for i, f := range l.Flows {
		if f.Anomaly != nil {
			calm.Flows[i] = Flow{Rate: events.Rate{From: f.From, To: f.To, Gbps: min(f.Gbps, f.Anomaly.Expected)}}
		}
	}
	planned.others = []*Load{l.Now(served, now), calm.Now(served, eventually)}
	return planned
}

// Needed is Fuller for a planned load, or more where a flow has yet to leave the link, or will come back
// to it after its anomaly.
func (l *Load) Needed(link int) float64 {
	most := l.Fuller(link)
	for _, other := range l.others {
		most = max(most, other.Fuller(link))
	}
	return most
}

// Claim is what a flow needs of its route.
func (f *Flow) Claim() float64 {
	if f.Anomaly != nil && f.Anomaly.Via != nil {
		return max(f.Gbps, f.Anomaly.Reserved)
	}
	return f.Gbps
}

func (l Layer) load(served Rates, now time.Time, rate func(*Flow) float64) *Load {
	load := &Load{l, make([]float64, len(l.Links)), make([]float64, 2*len(l.Links)), make([][]Hop, len(l.Flows)), nil}
	leaving := make([][]arc, len(l.Routers))
	for i := range l.Links {
		link := &l.Links[i]
		for _, c := range link.Carriers {
			if gbps := served(c.Service); now.Before(c.ReadyAt) {
				load.Capacity[i] += min(gbps, c.Before)
			} else {
				load.Capacity[i] += gbps
			}
		}
		if a, b := load.index(link.A), load.index(link.B); load.Capacity[i] > 0 {
			leaving[a], leaving[b] = append(leaving[a], arc{Hop(2 * i), b, link.IsKept()}), append(leaving[b], arc{Hop(2*i + 1), a, link.IsKept()})
		}
	}
	var kept, all [][]Hop
	for i := range l.Flows {
		f := &l.Flows[i]
		if i == 0 || f.From != l.Flows[i-1].From {
			kept, all = shortestFrom(leaving, load.index(f.From), true), nil
		}
		route := load.over(f.via(now))
		if route == nil {
			route = kept[load.index(f.To)]
		}
		if route == nil {
			if all == nil {
				all = shortestFrom(leaving, load.index(f.From), false)
			}
			route = all[load.index(f.To)]
		}
		load.Routes[i] = route
		for _, h := range route {
			load.Offered[h] += rate(f)
		}
	}
	return load
}

func (l Layer) index(router string) int {
	i, _ := slices.BinarySearch(l.Routers, router)
	return i
}

type arc struct {
	hop  Hop
	to   int
	kept bool
}

// shortestFrom returns a route of the fewest hops to each router. Ties go by the routers' names.
func shortestFrom(leaving [][]arc, source int, onlyKept bool) [][]Hop {
	routes := make([][]Hop, len(leaving))
	for queue := []int{source}; len(queue) > 0; queue = queue[1:] {
		for _, a := range leaving[queue[0]] {
			if a.to != source && routes[a.to] == nil && (a.kept || !onlyKept) {
				routes[a.to], queue = append(slices.Clip(routes[queue[0]]), a.hop), append(queue, a.to)
			}
		}
	}
	return routes
}

// Hop returns the hop from one router to another, if a link joins them.
func (l Layer) Hop(from, to string) (Hop, bool) {
	i, exists := l.Link(from, to)
	if from > to {
		return Hop(2*i + 1), exists
	}
	return Hop(2 * i), exists
}

// over returns the route through some routers, or nil if one of its links has no capacity.
func (l *Load) over(routers []string) (route []Hop) {
	for i := 1; i < len(routers); i++ {
		h, exists := l.Hop(routers[i-1], routers[i])
		if !exists || l.Capacity[h.Link()] == 0 {
			return nil
		}
		route = append(route, h)
	}
	return route
}

// Fuller returns what is offered to a link in its fuller direction.
func (l *Load) Fuller(link int) float64 { return max(l.Offered[2*link], l.Offered[2*link+1]) }

// Lost returns what a flow loses. A link that is offered too much passes the same share of every flow,
// and a flow gets the least share along its route.
func (l *Load) Lost(flow int) float64 {
	if l.Routes[flow] == nil {
		return l.Flows[flow].Gbps
	}
	passed := 1.0
	for _, h := range l.Routes[flow] {
		if l.Offered[h] > l.Capacity[h.Link()] {
			passed = min(passed, l.Capacity[h.Link()]/l.Offered[h])
		}
	}
	return l.Flows[flow].Gbps * (1 - passed)
}

// TotalLost adds up what all flows lose.
func (l *Load) TotalLost() (gbps float64) {
	for i := range l.Flows {
		gbps += l.Lost(i)
	}
	return gbps
}

// Via names the routers along a flow's route. It is never nil.
func (l *Load) Via(flow int) []string {
	routers := []string{}
	for _, h := range l.Routes[flow] {
		ends := [2]string{l.Links[h.Link()].A, l.Links[h.Link()].B}
		if len(routers) == 0 {
			routers = append(routers, ends[h&1])
		}
		routers = append(routers, ends[h&1^1])
	}
	return routers
}

// Hit returns, as they are now, the flows that ran over a link that has lost capacity since an earlier
// load of the same flows, and those that lose more than they did.
func (l *Load) Hit(before *Load) []events.HitFlow {
	const rounding = 1e-9
	hit := []events.HitFlow{}
	for i, f := range l.Flows {
		weakened := slices.ContainsFunc(before.Routes[i], func(h Hop) bool { return l.Capacity[h.Link()] < before.Capacity[h.Link()] })
		if f.Gbps > 0 && (weakened || l.Lost(i) > before.Lost(i)+rounding) {
			hit = append(hit, events.HitFlow{Rate: f.Rate, Via: l.Via(i), LostGbps: l.Lost(i)})
		}
	}
	return hit
}
