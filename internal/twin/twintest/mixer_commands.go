package twintest

import (
	"fmt"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/kernel"
	"flextwin/twin"
)

// draws has the Mixer's commands. One whose least is 0 is left out by some seeds. A draw returns nil
// if the state has nothing for it to act on.
var draws = []struct {
	weight, least int
	draw          func(*Mixer, *twin.View) events.Command
}{
	{10, 1, (*Mixer).plain}, {5, 0, (*Mixer).booking}, {3, 0, (*Mixer).multicast}, {3, 0, (*Mixer).chain}, {3, 0, (*Mixer).virtual},
	{5, 1, (*Mixer).remove}, {4, 0, (*Mixer).resize}, {3, 0, (*Mixer).membership}, {1, 0, (*Mixer).rebook},
	{6, 1, (*Mixer).cutOrRepair}, {2, 0, (*Mixer).degrade}, {2, 0, (*Mixer).edit}, {1, 0, (*Mixer).mapping},
	{1, 0, (*Mixer).configureIP}, {3, 0, (*Mixer).sample}, {3, 0, (*Mixer).planning}, {1, 0, (*Mixer).outsidePlan},
	{2, 0, func(m *Mixer, _ *twin.View) events.Command { return m.Policy(10) }},
	{4, 1, func(m *Mixer, _ *twin.View) events.Command { return &events.AdvanceClock{Duration: m.minutes(5)} }},
}

// nodes returns the names of all nodes, shuffled.
func (m *Mixer) nodes(v *twin.View) (shuffled []string) {
	for _, i := range m.random.Perm(len(v.Nodes)) {
		shuffled = append(shuffled, v.Nodes[i].Name)
	}
	return shuffled
}

func (m *Mixer) size(inSlices bool) (gbps float64, width int) {
	if inSlices {
		return 0, m.between(1, 6)
	}
	return pick(m, 37.5, 100, 100, 200, 400, 600), 0
}

func (m *Mixer) request(v *twin.View) *events.AddService {
	ends := m.nodes(v)
	m.named++
	r := events.Request{
		ID: fmt.Sprint("s", m.named), From: ends[0], To: ends[1], Pinned: m.OneIn(12),
		Direction: pick(m, "", "", events.OneWay), Priority: pick(m, "", "", events.High),
	}
	r.Gbps, r.Slices = m.size(m.OneIn(3))
	if m.OneIn(3) {
		r.Duration = m.minutes(20)
	}
	return &events.AddService{Request: r}
}

func (m *Mixer) constraints(v *twin.View, c *events.AddService) {
	switch via := m.nodes(v)[0]; {
	case m.OneIn(12):
		c.FirstSlice = new(m.random.IntN(v.Grid.Slices))
	case m.OneIn(8) && via != c.From && via != c.To:
		c.Route = []string{c.From, via, c.To}
	}
}

func (m *Mixer) plain(v *twin.View) events.Command {
	c := m.request(v)
	c.Protect = m.OneIn(7)
	m.constraints(v, c)
	return c
}

func (m *Mixer) booking(v *twin.View) events.Command {
	c := m.request(v)
	c.Start, c.Duration = v.Time.Add(time.Duration(m.minutes(15))), m.minutes(20)
	if m.OneIn(2) {
		c.Deadline = c.Start.Add(time.Duration(c.Duration + m.minutes(30)))
	}
	if m.OneIn(5) {
		c.Lead = m.minutes(2)
	}
	m.constraints(v, c)
	return c
}

func (m *Mixer) multicast(v *twin.View) events.Command {
	c, nodes := m.request(v), m.nodes(v)
	c.From, c.To, c.Destinations = nodes[0], "", nodes[1:m.between(3, 4)]
	return c
}

func (m *Mixer) chain(v *twin.View) events.Command {
	c := m.request(v)
	for range m.between(1, 2) {
		c.Chain = append(c.Chain, events.Stage{Function: pick(m, functions...), Slices: pick(m, 0, 0, 2)})
	}
	return c
}

func (m *Mixer) virtual(v *twin.View) events.Command {
	batch := &events.AddVirtualBatch{}
	for range pick(m, 1, 1, 1, 3) {
		c, nodes := m.request(v), m.nodes(v)
		r := events.VirtualRequest{ID: c.ID, Duration: c.Duration}
		r.SetAttributes(c.Attributes())
		r.Kind = pick(m, events.Transparent, events.Opaque)
		for i := range m.between(1, 3) {
			r.Links = append(r.Links, events.VirtualLink{From: nodes[i], To: nodes[i+1], Gbps: min(c.Gbps, 200), Slices: min(c.Slices, 3)})
		}
		batch.Networks = append(batch.Networks, r)
	}
	if len(batch.Networks) == 1 {
		return &events.AddService{Request: batch.Networks[0].Request()}
	}
	return batch
}

// service draws one of those that pass a test, and now and then any. It returns nil if there is none.
func (m *Mixer) service(v *twin.View, suits func(*twin.ServiceView) bool) *twin.ServiceView {
	anyWillDo := suits == nil || m.OneIn(4)
	for _, i := range m.random.Perm(len(v.Services)) {
		if anyWillDo || suits(&v.Services[i]) {
			return &v.Services[i]
		}
	}
	return nil
}

func (m *Mixer) remove(v *twin.View) events.Command {
	if svc := m.service(v, nil); svc != nil {
		return &events.RemoveService{ID: svc.ID}
	}
	return nil
}

func (m *Mixer) resize(v *twin.View) events.Command {
	svc := m.service(v, nil)
	if svc == nil {
		return nil
	}
	c := &events.ResizeService{ID: svc.ID}
	c.Gbps, c.Slices = m.size(svc.Slices > 0)
	return c
}

func (m *Mixer) membership(v *twin.View) events.Command {
	svc := m.service(v, func(svc *twin.ServiceView) bool { return svc.Destinations != nil })
	if svc == nil {
		return nil
	}
	members := events.Members{ID: svc.ID, Destinations: m.nodes(v)[:1]}
	if slices.Contains(svc.Destinations, members.Destinations[0]) {
		return &events.LeaveService{Members: members}
	}
	return &events.JoinService{Members: members}
}

func (m *Mixer) rebook(v *twin.View) events.Command {
	svc := m.service(v, func(svc *twin.ServiceView) bool { return svc.Status == events.Scheduled })
	if svc == nil {
		return nil
	}
	return &events.ChangeBooking{ID: svc.ID, Start: v.Time.Add(time.Duration(m.minutes(15))), Duration: m.minutes(20)}
}

func (m *Mixer) cutOrRepair(v *twin.View) events.Command {
	l := pick(m, v.Links...)
	if i := slices.IndexFunc(v.Links, func(l twin.LinkView) bool { return !l.Up }); i >= 0 && m.OneIn(2) {
		l = v.Links[i]
	}
	if l.Up {
		return &events.FailLink{LinkRef: events.LinkRef{Link: l.ID}}
	}
	return &events.RepairLink{LinkRef: events.LinkRef{Link: l.ID}}
}

func (m *Mixer) degrade(v *twin.View) events.Command {
	l := pick(m, v.Links...)
	if l.Degradations != nil {
		return &events.MendLink{LinkRef: events.LinkRef{Link: l.ID}}
	}
	return &events.DegradeLink{
		LinkRef: events.LinkRef{Link: l.ID}, Degradation: events.Degradation{Part: pick(m, events.Fibre, events.Amplifier), Number: 1, DB: pick(m, 8.0, 15, 25)},
	}
}

func (m *Mixer) edit(v *twin.View) events.Command {
	nodes, link := m.nodes(v), events.LinkRef{Link: pick(m, v.Links...).ID}
	switch first := m.random.IntN(v.Grid.Slices); m.random.IntN(8) {
	case 0, 1:
		return &events.EditTopology{AddLinks: []events.Link{{A: nodes[0], B: nodes[1], KM: pick(m, 80.0, 600)}}}
	case 2, 3:
		return &events.EditTopology{RemoveLinks: []events.LinkRef{link}}
	case 4:
		return &events.EditTopology{AddOffLimits: []events.OffLimits{{LinkRef: link, Range: events.Range{FromTHz: v.Grid.EdgeTHz(first), ToTHz: v.Grid.EdgeTHz(first + 1)}}}}
	case 5:
		return &events.ImportTopology{Network: m.Network()}
	}
	return &events.EditTopology{Network: m.reequipped(v)}
}

// reequipped returns the same links, with other transponders, functions or domain at one node.
func (m *Mixer) reequipped(v *twin.View) *events.Network {
	n := &events.Network{Grid: v.Grid, Modes: v.Modes, Domains: v.Domains, Nodes: slices.Clone(v.Nodes)}
	for _, l := range v.Links {
		n.Links = append(n.Links, events.Link{ID: l.ID, A: l.A, B: l.B, KM: l.KM, Slices: l.Slices, RiskGroups: l.RiskGroups, Standby: l.Standby})
	}
	switch node := &n.Nodes[m.random.IntN(len(n.Nodes))]; m.random.IntN(3) {
	case 0:
		node.Transponders = pick(m, nil, new(2), new(6))
	case 1:
		node.Functions = pick(m, nil, map[string]int{functions[0]: 1})
	default:
		node.Domain = pick(m, v.Nodes...).Domain
	}
	return n
}

func (m *Mixer) mapping(v *twin.View) events.Command {
	l := pick(m, v.Links...)
	at := v.Nodes[slices.IndexFunc(v.Nodes, func(n events.Node) bool { return n.Name == l.A })]
	if at.Domain == "" {
		return nil
	}
	return &events.SetMapping{Domains: []events.DomainMapping{{Domain: at.Domain, Routes: []events.MappedRoute{{Route: []string{l.A, l.B}, LinkIDs: []string{l.ID}}}}}}
}

func (m *Mixer) configureIP(v *twin.View) events.Command {
	if len(m.routers) > 2 && m.OneIn(3) {
		gone := m.routers[0]
		m.routers = m.routers[1:]
		return &events.ConfigureIP{RemoveRouters: []string{gone}}
	}
	ends := m.nodes(v)[:2]
	m.routers = slices.Compact(slices.Sorted(slices.Values(append(m.routers, ends...))))
	return &events.ConfigureIP{AddLinks: []events.IPLink{{A: ends[0], B: ends[1]}}}
}

func (m *Mixer) sample(v *twin.View) events.Command {
	if len(m.routers) < 2 {
		return m.configureIP(v)
	}
	i := m.random.Perm(len(m.routers))
	return &events.SampleTraffic{Rates: []events.Rate{{From: m.routers[i[0]], To: m.routers[i[1]], Gbps: pick(m, 5.0, 40, 95, 180, 450)}}}
}

func (m *Mixer) planning(v *twin.View) events.Command {
	switch {
	case len(v.Proposals) == 0 || m.OneIn(3):
		return &events.RunPlanner{Planner: pick(m, kernel.Planners()...), Propose: m.OneIn(4)}
	case m.OneIn(4):
		return &events.RejectPlan{Plan: pick(m, v.Proposals...).ID}
	}
	return &events.ApprovePlan{Plan: pick(m, v.Proposals...).ID}
}

// outsidePlan moves a lightpath of any kind of service along its route, or releases the service.
func (m *Mixer) outsidePlan(v *twin.View) events.Command {
	if len(v.Lightpaths) == 0 {
		return nil
	}
	held := pick(m, v.Lightpaths...)
	held.FirstSlice = m.random.IntN(v.Grid.Slices)
	step := events.Step{Op: events.OpMove, Service: held.Service, Lightpaths: []events.Lightpath{held.Lightpath}}
	if m.OneIn(3) {
		step = events.Step{Op: events.OpRelease, Service: held.Service}
	}
	return &events.SubmitPlan{Planner: "outside", Seq: v.Seq, Steps: []events.Step{step}}
}
