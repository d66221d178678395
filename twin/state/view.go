package state

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
	"time"

	"flextwin/events"
	"flextwin/twin/qot"
	"flextwin/twin/topology"
)

// View is a state as users see it.
type View struct {
	Branch string        `json:"branch"`
	Seq    int64         `json:"seq"`
	Time   time.Time     `json:"time"`
	Hash   string        `json:"hash"`
	Grid   events.Grid   `json:"grid"`
	Modes  []events.Mode `json:"modes"`
	// Reach is the policy's: km or gsnr.
	Reach      string          `json:"reach"`
	Domains    []events.Domain `json:"domains,omitempty"`
	Nodes      []events.Node   `json:"nodes"`
	Links      []LinkView      `json:"links"`
	Services   []ServiceView   `json:"services"`
	Lightpaths []LightpathView `json:"lightpaths"`
	// Proposals lists the plans that wait for a person.
	Proposals []Proposal `json:"proposals"`
}

// LinkView is a link in a View.
type LinkView struct {
	ID     string  `json:"id"`
	A      string  `json:"a"`
	B      string  `json:"b"`
	KM     float64 `json:"km"`
	Slices int     `json:"slices"`
	Up     bool    `json:"up"`
	// UsedSlices counts those held on the fuller of its two fibres.
	UsedSlices   int                  `json:"used_slices"`
	RiskGroups   []string             `json:"risk_groups,omitempty"`
	Standby      bool                 `json:"standby,omitempty"`
	Degradations []events.Degradation `json:"degradations,omitempty"`
}

// ServiceView is a service in a View.
type ServiceView struct {
	ID         string    `json:"id"`
	From       string    `json:"from"`
	To         string    `json:"to"`
	Gbps       float64   `json:"gbps"`
	ServedGbps float64   `json:"served_gbps"`
	Slices     int       `json:"slices,omitempty"`
	Status     string    `json:"status"`
	Direction  string    `json:"direction,omitempty"`
	Priority   string    `json:"priority,omitempty"`
	Pinned     bool      `json:"pinned,omitempty"`
	Protect    bool      `json:"protect,omitempty"`
	End        time.Time `json:"end,omitzero"`
	// Start is set for a booking, and so is Deadline until a flexible one has started.
	Start    time.Time       `json:"start,omitzero"`
	Deadline time.Time       `json:"deadline,omitzero"`
	Lead     events.Duration `json:"lead,omitempty"`
	// Destinations takes the place of To in a multicast, and Virtual that of both ends in a virtual network.
	Destinations []string               `json:"destinations,omitempty"`
	Virtual      *events.VirtualNetwork `json:"virtual,omitempty"`
	Chain        []events.Stage         `json:"chain,omitempty"`
	Shape        string                 `json:"shape,omitempty"`
	Claims       []events.Claim         `json:"claims,omitempty"`
}

// LightpathView is a lightpath in a View.
type LightpathView struct {
	events.Lightpath
	Service string  `json:"service"`
	Gbps    float64 `json:"gbps"`
	Status  string  `json:"status"`
	// Role is working or standby, for a protected service.
	Role string `json:"role,omitempty"`
	// Start and End are set for a booking's, also once it is up.
	Start time.Time `json:"start,omitzero"`
	End   time.Time `json:"end,omitzero"`
	Signal
}

// Signal is how well a lightpath arrives under the policy's load, in the worse of its directions.
type Signal struct {
	// GSNRDB is in 0.1 nm.
	GSNRDB float64 `json:"gsnr_db"`
	// MarginDB is what it has above its mode's threshold, if it has a mode.
	MarginDB *float64 `json:"margin_db,omitempty"`
	// OutOfReach is set where a degradation or a change of policy has left it beyond the policy's reach.
	OutOfReach bool `json:"out_of_reach,omitempty"`
}

func (s *State) signal(d *Demand, lp *Lightpath) Signal {
	signal := s.signalOf(s.snr(d, lp.Placement, qot.Light{}), lp.Placement)
	signal.OutOfReach = lp.excused && !s.InReach(d, lp.Placement)
	return signal
}

func (s *State) signalOf(snr float64, p Placement) Signal {
	signal := Signal{GSNRDB: qot.Round(qot.InTenthNM(snr, s.Graph.Grid, p.Slot.Width))}
	if p.Mode != NoMode {
		signal.MarginDB = new(qot.Round(snr - s.threshold(p)))
	}
	return signal
}

// View lists the links in the network's order, and the services from the oldest on.
func (s *State) View(branch string) *View {
	g := s.Graph
	v := &View{
		Branch: branch, Seq: s.Seq, Time: s.Time, Hash: s.Hash(), Grid: g.Grid, Modes: g.Modes, Domains: g.Domains, Reach: reachWords[s.Policy.Reach],
		Nodes: append([]events.Node{}, g.Nodes...), Links: []LinkView{}, Services: []ServiceView{}, Lightpaths: []LightpathView{},
		Proposals: append([]Proposal{}, s.proposals...),
	}
	usable, lit := g.EmptySpectrum(), s.Spectrum.Unbarred()
	for i, link := range g.Links {
		l := topology.Link(i)
		there, back := l.Fibres()
		used := usable.FreeSlices(there) - min(lit.FreeSlices(there), lit.FreeSlices(back))
		v.Links = append(v.Links, LinkView{link.ID, link.A, link.B, link.KM, g.Slices(l), s.IsUp(l), used, link.RiskGroups, link.Standby, s.Optics.Degradations(l)})
	}
	for _, svc := range s.Services() {
		r := s.Request(svc)
		v.Services = append(v.Services, ServiceView{
			ID: r.ID, From: r.From, To: r.To, Gbps: r.TotalGbps(), ServedGbps: svc.ServedGbps(), Slices: r.Slices, Status: svc.Status(),
			Direction: r.Direction, Priority: r.Priority, Pinned: r.Pinned, Protect: r.Protect, Start: svc.Start, End: svc.End,
			Destinations: r.Destinations, Virtual: r.Virtual, Chain: r.Chain, Shape: svc.Shape, Claims: svc.Claims,
		})
		for i, named := range s.Lightpaths(svc) {
			lp := LightpathView{
				Lightpath: named, Service: svc.ID, Gbps: named.Gbps, Status: statusOf(svc.Lightpaths[i].Lit), Role: svc.role(i), Signal: s.signal(&svc.Demand, &svc.Lightpaths[i]),
			}
			if !svc.Start.IsZero() {
				lp.Start, lp.End = svc.Start, svc.End
			}
			v.Lightpaths = append(v.Lightpaths, lp)
		}
	}
	s.viewBookings(v)
	return v
}

func (svc *Service) role(lightpath int) string {
	switch {
	case !svc.Protected:
		return ""
	case lightpath == max(svc.Working(), 0):
		return events.Working
	}
	return events.Standby
}

// Hash covers the links, the services and where their lightpaths lie. It leaves out the order
// of things, the sequence number, the time, the policy, and all ids but those that users gave
// to services, so equal networks have equal hashes.
func (s *State) Hash() string {
	g := s.Graph
	lines := make([]string, 0, len(g.Links)+len(s.services))
	usable := g.EmptySpectrum()
	linkText, alike := make([]string, len(g.Links)), map[string]int{}
	for i, link := range g.Links {
		text := fmt.Sprintf("%q %v %d", link.Ends(), link.KM, g.Slices(topology.Link(i)))
		alike[text]++
		linkText[i] = fmt.Sprintf("%s #%d", text, alike[text])
		lines = append(lines, fmt.Sprintf("link %s %t", linkText[i], s.down[i]))
		there, _ := topology.Link(i).Fibres()
		if usable.FreeSlices(there) < g.Slices(topology.Link(i)) {
			lines = append(lines, fmt.Sprintf("usable %s %v", linkText[i], slices.Collect(usable.Gaps(there))))
		}
		for _, d := range s.Optics.Degradations(topology.Link(i)) {
			lines = append(lines, fmt.Sprintf("degraded %s %v", linkText[i], d))
		}
	}
	for _, svc := range s.services {
		r := s.Request(svc)
		if isGenerated(r.ID) {
			r.ID = ""
		}
		var line strings.Builder
		fmt.Fprintf(&line, "service %q %q %q %v %d %t %t %t", r.ID, r.From, r.To, r.Gbps, r.Slices, svc.OneWay, svc.Pinned, svc.HighPriority)
		if svc.Protected {
			line.WriteString(" protected")
		}
		if svc.Shape != "" {
			fmt.Fprintf(&line, " %s %q %v %v %v", svc.Shape, slices.Sorted(slices.Values(r.Destinations)), r.Chain, r.Virtual, svc.Claims)
		}
		for _, lp := range svc.Lightpaths {
			fmt.Fprintf(&line, " lightpath %d %d %t", lp.Slot.First, lp.Slot.Width, lp.Lit)
			if lp.Mode != NoMode {
				fmt.Fprintf(&line, " %q", g.Modes[lp.Mode].Name)
			}
			for _, f := range lp.Route.Forward() {
				line.WriteString(linkText[topology.LinkOf(f)])
			}
		}
		lines = append(lines, line.String())
	}
	for _, p := range s.parts {
		lines = append(lines, p.digest(s)...)
	}
	slices.Sort(lines)
	sum := sha256.Sum256([]byte(strings.Join(lines, "\n")))
	return hex.EncodeToString(sum[:])
}
