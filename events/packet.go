package events

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"time"

	"flextwin/internal/words"
)

// Rate is the traffic from one router to another.
type Rate struct {
	From string  `json:"from"`
	To   string  `json:"to"`
	Gbps float64 `json:"gbps"`
}

// SampleTraffic gives the present rates of some pairs. The others stay as they are.
type SampleTraffic struct {
	Rates []Rate `json:"rates"`
}

// TrafficChanged has those of a sample's rates that are worth a place in the log.
type TrafficChanged struct{ SampleTraffic }

// IPLink names a virtual link by its two routers.
type IPLink struct {
	A string `json:"a"`
	B string `json:"b"`
	// Gbps is the rate of the lightpath to add; zero means the policy's.
	Gbps float64 `json:"gbps,omitempty"`
}

// ConfigureIP changes the routers and virtual links, all of it or nothing. A link's ends become routers,
// and a link that is there already gets a parallel lightpath.
type ConfigureIP struct {
	AddRouters []string `json:"add_routers,omitempty"`
	AddLinks   []IPLink `json:"add_links,omitempty"`
	// RemoveRouters also removes their links and flows.
	RemoveRouters []string `json:"remove_routers,omitempty"`
	RemoveLinks   []IPLink `json:"remove_links,omitempty"`
}

// IPConfigured changes the routers. The plan that follows it lights and removes the links' lightpaths.
type IPConfigured struct{ ConfigureIP }

// Carrier is a service that gives a virtual link capacity.
type Carrier struct {
	Service string `json:"service"`
	// Kept is the rate that an operator gave it, below which no planner takes it.
	Kept float64 `json:"kept_gbps,omitempty"`
	// Until ReadyAt, while it is being set up or widened, the link can count on only Before of it.
	ReadyAt time.Time `json:"ready_at,omitzero"`
	Before  float64   `json:"before_gbps,omitempty"`
}

// Anomaly is a pair's traffic that has left its daily pattern, and what is done for it.
type Anomaly struct {
	// Expected is what the pattern says, and Reserved the rate that is planned for.
	Expected float64 `json:"expected_gbps"`
	Reserved float64 `json:"reserved_gbps"`
	// Via is the routers that the flow passes from ReadyAt on. Without any, no way with room was found.
	Via     []string  `json:"via,omitempty"`
	ReadyAt time.Time `json:"ready_at,omitzero"`
}

// IPChanged gives a virtual link a carrier or changes one, or else starts or ends a flow's anomaly.
type IPChanged struct {
	// A and B are the link's routers, or the flow's from and to.
	A       string   `json:"a"`
	B       string   `json:"b"`
	Carrier *Carrier `json:"carrier,omitempty"`
	Anomaly *Anomaly `json:"anomaly,omitempty"`
	// Detail says in words what is done, and why.
	Detail string `json:"detail"`
}

// FlowsHit lists the flows that ran over a virtual link from which a cut took capacity.
type FlowsHit struct {
	Flows []HitFlow `json:"flows"`
}

// HitFlow is a flow just after a cut: routed around it where it can be, and before any restoration.
type HitFlow struct {
	Rate
	Via      []string `json:"via"`
	LostGbps float64  `json:"lost_gbps"`
}

// IPResult answers SampleTraffic and ConfigureIP.
type IPResult struct {
	Ack
	// Recorded counts the rates that went into the log, and Actions tells what was done.
	Recorded int      `json:"recorded"`
	Actions  []string `json:"actions"`
}

// CommandType returns "traffic.sample".
func (*SampleTraffic) CommandType() string { return "traffic.sample" }

// CommandType returns "ip.configure".
func (*ConfigureIP) CommandType() string { return "ip.configure" }

// EventType returns "traffic.changed".
func (*TrafficChanged) EventType() string { return "traffic.changed" }

// EventType returns "ip.configured".
func (*IPConfigured) EventType() string { return "ip.configured" }

// EventType returns "ip.changed".
func (*IPChanged) EventType() string { return "ip.changed" }

// EventType returns "traffic.hit".
func (*FlowsHit) EventType() string { return "traffic.hit" }

// Validate takes a sample with no rates, which only has the planners look at the time.
func (c *SampleTraffic) Validate() error {
	return each("rates", c.Rates, "pair", func(r Rate) (string, error) {
		return r.From + " to " + r.To, cmp.Or(checkEnds(r.From, r.To), between("gbps", r.Gbps, 0, maxGbps))
	})
}

// checkWritten tells a rate of zero from one that was left out.
func (c *SampleTraffic) checkWritten(raw []byte) error {
	var written struct{ Rates []struct{ Gbps *float64 } }
	if !slices.ContainsFunc(c.Rates, func(r Rate) bool { return r.Gbps == 0 }) || json.Unmarshal(raw, &written) != nil {
		return nil
	}
	for i, r := range written.Rates {
		if r.Gbps == nil {
			return within(invalidField("gbps", "gbps is missing; give 0 for a pair that has no traffic"), "rates", i)
		}
	}
	return nil
}

// Validate implements [Command].
func (c *ConfigureIP) Validate() error {
	if len(c.AddRouters)+len(c.AddLinks)+len(c.RemoveRouters)+len(c.RemoveLinks) == 0 {
		return Invalidf("name a router or a virtual link to add or to remove")
	}
	router := func(name string) (string, error) { return name, CheckName("router", name) }
	link := func(l IPLink) (string, error) {
		return "", cmp.Or(checkEnds(l.A, l.B), between("gbps", l.Gbps, 0, maxGbps))
	}
	return cmp.Or(each("add_routers", c.AddRouters, "router", router), each("remove_routers", c.RemoveRouters, "router", router),
		each("add_links", c.AddLinks, "", link), each("remove_links", c.RemoveLinks, "", link))
}

func (e *IPChanged) validate() error {
	if e == nil {
		return invalidField("ip", "an ip step takes a change")
	}
	return cmp.Or(checkEnds(e.A, e.B), checkText("detail", e.Detail))
}

func (e *TrafficChanged) summary() string {
	if len(e.Rates) == 1 {
		return fmt.Sprintf("traffic from %s to %s is %.4g Gb/s", e.Rates[0].From, e.Rates[0].To, e.Rates[0].Gbps)
	}
	return "traffic changed for " + words.Count(len(e.Rates), "pair")
}

func (e *IPConfigured) summary() string {
	var changes []string
	note := func(n int, what, change string) {
		if n > 0 {
			changes = append(changes, words.Count(n, what)+change)
		}
	}
	note(len(e.AddRouters), "router", " added")
	note(len(e.AddLinks), "virtual link", " added, with a router at each end")
	note(len(e.RemoveRouters), "router", " removed")
	note(len(e.RemoveLinks), "virtual link", " removed")
	return "IP layer: " + cmp.Or(strings.Join(changes, "; "), "no change")
}

func (e *IPChanged) summary() string { return e.Detail }

func (e *FlowsHit) summary() string {
	lost, pairs := 0.0, make([]string, len(e.Flows))
	for i, f := range e.Flows {
		lost, pairs[i] = lost+f.LostGbps, f.From+" to "+f.To
	}
	return fmt.Sprintf("%s hit, losing %.4g Gb/s: %s", words.Count(len(e.Flows), "flow"), lost, words.Abridge(pairs, ", "))
}
