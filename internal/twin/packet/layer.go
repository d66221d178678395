// Package packet is the IP layer above the light (Velasco et al. 2017, section VI): routers, virtual
// links that services carry, and the flows between pairs of routers.
package packet

import (
	"cmp"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/words"
)

// Layer never changes: each method that would change it returns another. Its lists are sorted by name.
type Layer struct {
	Routers []string `json:"routers,omitempty"`
	Links   []Link   `json:"links,omitempty"`
	Flows   []Flow   `json:"flows,omitempty"`
}

// Link is a virtual link, with A before B. It has the same capacity in both directions.
type Link struct {
	A string `json:"a"`
	B string `json:"b"`
	// Carriers has the oldest first, and is never empty.
	Carriers []events.Carrier `json:"carriers"`
	// Changed is when it last gained capacity or lost some.
	Changed time.Time `json:"changed"`
}

// IsKept reports whether an operator made the link. Any other carries only the flows that were sent over it.
func (l *Link) IsKept() bool {
	return slices.ContainsFunc(l.Carriers, func(c events.Carrier) bool { return c.Kept > 0 })
}

// Flow is a pair's traffic, which has had its rate since a time.
type Flow struct {
	events.Rate
	Since   time.Time `json:"since"`
	Pattern *Pattern  `json:"pattern,omitempty"`
	// Anomaly is nil while the flow keeps to its pattern. Alarmed is when it was last planned for, and
	// Via its route until the Anomaly's is ready.
	Anomaly *events.Anomaly `json:"anomaly,omitempty"`
	Alarmed time.Time       `json:"alarmed,omitzero"`
	Via     []string        `json:"via,omitempty"`
}

// Router returns the index of a router, or an error that says how to make one.
func (l Layer) Router(name string) (int, error) {
	i, found := slices.BinarySearch(l.Routers, name)
	if !found {
		return 0, events.Invalidf("%.200q is no router%s; see `flextwin ip add`", name, words.Hint(name, l.Routers))
	}
	return i, nil
}

// Link returns the index of the link between two routers, or where it would go.
func (l Layer) Link(a, b string) (int, bool) {
	a, b = min(a, b), max(a, b)
	return slices.BinarySearchFunc(l.Links, 0, func(link Link, _ int) int { return cmp.Or(cmp.Compare(link.A, a), cmp.Compare(link.B, b)) })
}

// Flow returns the index of a pair's flow, or where it would go.
func (l Layer) Flow(from, to string) (int, bool) {
	return slices.BinarySearchFunc(l.Flows, 0, func(f Flow, _ int) int { return cmp.Or(cmp.Compare(f.From, from), cmp.Compare(f.To, to)) })
}

// Configured returns the layer with routers added and removed. A link goes with its last carrier.
func (l Layer) Configured(c *events.ConfigureIP) Layer {
	gone := func(name string) bool { return slices.Contains(c.RemoveRouters, name) }
	l.Routers = append(slices.DeleteFunc(slices.Clone(l.Routers), gone), c.AddRouters...)
	for _, link := range c.AddLinks {
		l.Routers = append(l.Routers, link.A, link.B)
	}
	slices.Sort(l.Routers)
	l.Routers = slices.Compact(l.Routers)
	l.Links = slices.DeleteFunc(slices.Clone(l.Links), func(link Link) bool { return gone(link.A) || gone(link.B) })
	l.Flows = slices.DeleteFunc(slices.Clone(l.Flows), func(f Flow) bool { return gone(f.From) || gone(f.To) })
	return l
}

// WithRates returns the layer in which some pairs of routers have other rates from a time on. With
// sigmas above zero, each also learns the rate that it had until then.
func (l Layer) WithRates(rates []events.Rate, now time.Time, sigmas float64) Layer {
	l.Flows = slices.Clone(l.Flows)
	for _, r := range rates {
		i, known := l.Flow(r.From, r.To)
		if !known {
			l.Flows = slices.Insert(l.Flows, i, Flow{})
		}
		f := &l.Flows[i]
		if known && sigmas > 0 {
			f.Pattern = f.Pattern.learn(f.Gbps, f.Since, now, sigmas)
		}
		f.Gbps = r.Gbps
		if !known || sigmas > 0 {
			f.Rate, f.Since = r, now
		}
	}
	return l
}

// WithCarrier returns the layer in which a service carries the link between two routers, as told.
func (l Layer) WithCarrier(a, b string, c events.Carrier, now time.Time) Layer {
	i, exists := l.Link(a, b)
	l.Links = slices.Clone(l.Links)
	if !exists {
		l.Links = slices.Insert(l.Links, i, Link{A: min(a, b), B: max(a, b)})
	}
	link := &l.Links[i]
	link.Carriers, link.Changed = slices.Clone(link.Carriers), now
	if j := slices.IndexFunc(link.Carriers, func(old events.Carrier) bool { return old.Service == c.Service }); j >= 0 {
		link.Carriers[j] = c
	} else {
		link.Carriers = append(link.Carriers, c)
	}
	return l
}

// Carried returns the index of the link that a service carries, or -1.
func (l Layer) Carried(service string) int {
	return slices.IndexFunc(l.Links, func(link Link) bool {
		return slices.ContainsFunc(link.Carriers, func(c events.Carrier) bool { return c.Service == service })
	})
}

// WithoutCarrier returns the layer after a service has ended.
func (l Layer) WithoutCarrier(service string, now time.Time) Layer {
	i := l.Carried(service)
	if i < 0 {
		return l
	}
	l.Links = slices.Clone(l.Links)
	link := &l.Links[i]
	link.Carriers = slices.DeleteFunc(slices.Clone(link.Carriers), func(c events.Carrier) bool { return c.Service == service })
	link.Changed = now
	if len(link.Carriers) == 0 {
		l.Links = slices.Delete(l.Links, i, i+1)
	}
	return l
}

// WithAnomaly returns the layer in which the ith flow has an anomaly, or with nil has none.
func (l Layer) WithAnomaly(i int, a *events.Anomaly, now time.Time) Layer {
	l.Flows = slices.Clone(l.Flows)
	f := &l.Flows[i]
	f.Via, f.Anomaly, f.Alarmed = f.via(now), a, now
	if a == nil {
		f.Via, f.Alarmed = nil, time.Time{}
	}
	return l
}

// via returns the routers that a flow has been sent over, or nil if it takes the shortest way.
func (f *Flow) via(now time.Time) []string {
	if f.Anomaly != nil && f.Anomaly.Via != nil && !now.Before(f.Anomaly.ReadyAt) {
		return f.Anomaly.Via
	}
	return f.Via
}
