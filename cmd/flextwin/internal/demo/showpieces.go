package demo

import (
	"math"
	"slices"
	"time"

	"flextwin/events"
)

var functions = map[string]map[string]int{
	"Amsterdam": {"firewall": 10}, "Frankfurt": {"firewall": 20, "nat": 10}, "Paris": {"dpi": 8}, "Milan": {"nat": 10}, "Vienna": {"dpi": 8},
}

// ring has the sites of the routers, each with a virtual link to the next.
var ring = []string{"London", "Amsterdam", "Berlin", "Vienna", "Milan", "Paris"}

func withFunctions(n events.Network) events.Network {
	n.Nodes = slices.Clone(n.Nodes)
	for i := range n.Nodes {
		n.Nodes[i].Functions = functions[n.Nodes[i].Name]
	}
	return n
}

// showpieces are services of the other kinds. They stay for good.
func showpieces() []events.Request {
	return []events.Request{
		{ID: "tv", From: "Frankfurt", Destinations: []string{"London", "Hamburg", "Vienna", "Milan"}, Gbps: 100},
		{ID: "guarded", From: "London", To: "Rome", Gbps: 100, Chain: []events.Stage{{Function: "firewall", Units: 6}, {Function: "nat", Units: 3}}},
		{ID: "inspected", From: "Lyon", To: "Berlin", Gbps: 200, Chain: []events.Stage{{Function: "dpi", Units: 7}, {Function: "firewall", Units: 2}}},
		{ID: "bank", Virtual: &events.VirtualNetwork{Kind: events.Transparent, Links: []events.VirtualLink{
			{From: "London", To: "Paris", Gbps: 200}, {From: "Paris", To: "Frankfurt", Gbps: 200}, {From: "Frankfurt", To: "London", Gbps: 100},
		}}},
		{ID: "research", Virtual: &events.VirtualNetwork{Kind: events.Opaque, Links: []events.VirtualLink{
			{From: "Zurich", To: "Berlin", Gbps: 400}, {From: "Berlin", To: "Vienna", Gbps: 100}, {From: "Vienna", To: "Rome", Gbps: 100}, {From: "Rome", To: "Zurich", Gbps: 200},
		}}},
	}
}

func routers() *events.ConfigureIP {
	c := &events.ConfigureIP{AddRouters: ring}
	for i, site := range ring {
		c.AddLinks = append(c.AddLinks, events.IPLink{A: site, B: ring[(i+1)%len(ring)], Gbps: 200})
	}
	return c
}

// traffic swells and ebbs within four hours, at each router in turn, so that links are widened and narrowed while one watches.
func traffic(now time.Time) (all []events.Rate) {
	const period, meanGbps = 4 * time.Hour, 30
	turn := float64(now.Sub(now.Truncate(period))) / float64(period)
	for i, from := range ring {
		gbps := math.Round(meanGbps * (1 + 0.8*math.Sin(2*math.Pi*(turn+float64(i)/float64(len(ring))))))
		for _, to := range ring {
			if to != from {
				all = append(all, events.Rate{From: from, To: to, Gbps: gbps})
			}
		}
	}
	return all
}
