package projections

import (
	"math"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/state"
)

// IPLayer is the routers, the virtual links and the flows at one moment.
type IPLayer struct {
	Seq         int64     `json:"seq"`
	Time        time.Time `json:"time"`
	Routers     []string  `json:"routers"`
	Links       []IPLink  `json:"links"`
	Flows       []IPFlow  `json:"flows"`
	OfferedGbps float64   `json:"offered_gbps"`
	LostGbps    float64   `json:"lost_gbps"`
}

// IPLink is a virtual link. Load is the share of its capacity that is offered in its fuller direction.
type IPLink struct {
	A            string  `json:"a"`
	B            string  `json:"b"`
	CapacityGbps float64 `json:"capacity_gbps"`
	// ComingGbps is capacity that is being set up.
	ComingGbps float64 `json:"coming_gbps"`
	ThereGbps  float64 `json:"a_to_b_gbps"`
	BackGbps   float64 `json:"b_to_a_gbps"`
	Load       float64 `json:"load"`
	LostGbps   float64 `json:"lost_gbps"`
	// Temporary is set where a planner lit the link for an anomaly.
	Temporary bool     `json:"temporary"`
	Services  []string `json:"services"`
}

// IPFlow is a pair's traffic.
type IPFlow struct {
	events.HitFlow
	// UsualGbps is what its pattern says for this time of day, once that has been seen twice.
	UsualGbps *float64        `json:"usual_gbps,omitempty"`
	Anomaly   *events.Anomaly `json:"anomaly,omitempty"`
}

// IP returns the layer as it is at a time, which is not before the state's.
func IP(s *state.Reader, now time.Time) *IPLayer {
	load, planned := s.IP().Now(s.ServedGbps, now), s.IP().Planned(s.ServedGbps, now)
	v := &IPLayer{Seq: s.Seq, Time: now, Routers: append([]string{}, load.Routers...), Links: []IPLink{}, Flows: []IPFlow{}, LostGbps: load.TotalLost()}
	for i, l := range load.Links {
		capacity := load.Capacity[i]
		link := IPLink{
			A: l.A, B: l.B, CapacityGbps: capacity, ComingGbps: planned.Capacity[i] - capacity, ThereGbps: load.Offered[2*i], BackGbps: load.Offered[2*i+1], Temporary: !l.IsKept(),
		}
		link.LostGbps = max(0, link.ThereGbps-capacity) + max(0, link.BackGbps-capacity)
		if capacity > 0 {
			link.Load = load.Fuller(i) / capacity
		}
		for _, c := range l.Carriers {
			link.Services = append(link.Services, c.Service)
		}
		v.Links = append(v.Links, link)
	}
	for i, f := range load.Flows {
		flow := IPFlow{HitFlow: events.HitFlow{Rate: f.Rate, Via: load.Via(i), LostGbps: load.Lost(i)}, Anomaly: f.Anomaly}
		if usual, bound := f.Pattern.Expect(now, s.Policy.Packets.Sigmas); !math.IsInf(bound, 1) {
			flow.UsualGbps = &usual
		}
		v.Flows, v.OfferedGbps = append(v.Flows, flow), v.OfferedGbps+f.Gbps
	}
	return v
}
