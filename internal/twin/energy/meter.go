package energy

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"flextwin/events"
	"flextwin/internal/events/effects"
	"flextwin/internal/events/naming"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

// Meter follows a state, from each event after it has been applied. An event costs it only what
// the event touches.
type Meter struct {
	state  *state.Reader
	now    time.Time
	starts LateStarts

	// Each source of equipment remembers what it has added, so that it can take that back.
	services map[string]share
	pools    []share
	users    []int // lightpaths, by standby link

	at    []Equipment // by node
	all   Equipment
	total gauge
	// The gauges go by name, so that they outlast a change of the network.
	nodes, billed map[string]*gauge
}

// share is the equipment that a service or a pool accounts for.
type share struct {
	at      []located
	standby []topology.Link
}

type located struct {
	node topology.Node
	Equipment
}

// NewMeter starts at a time, which is not before the state's.
func NewMeter(s *state.Reader, start time.Time) *Meter {
	m := &Meter{state: s, now: start, nodes: map[string]*gauge{}}
	m.recount()
	return m
}

// BillServices has the meter keep every service's energy from now on, also once it has ended.
func (m *Meter) BillServices() {
	m.billed = map[string]*gauge{}
	m.recount()
}

// Add takes in an event.
func (m *Meter) Add(e events.Event) {
	m.now = e.Time
	late, isLate := m.starts.Add(e)
	switch data := e.Data.(type) {
	case *events.TopologyImported, *events.PolicySet:
		m.recount()
	case *events.TransponderSwitched:
		i, _ := m.state.FindPool(cmp.Or(data.Link, data.Node))
		m.countPool(i)
	default:
		out, lit := effects.Relit(data)
		if len(lit) == 0 {
			lit = out
		}
		if len(lit) == 0 {
			return
		}
		m.countService(naming.ServiceOf(lit[0].ID))
		if isLate {
			m.Deduct(late)
		}
	}
	m.total.set(m.now, m.all.draws(&m.state.Policy.Power))
}

func (m *Meter) recount() {
	s, g := m.state, m.state.Graph
	for _, node := range m.nodes {
		node.set(m.now, Use{})
	}
	m.services, m.pools, m.users = map[string]share{}, make([]share, s.PoolCount()), make([]int, len(g.Links))
	m.at, m.all = make([]Equipment, len(g.Nodes)), Equipment{}
	for _, node := range g.Nodes {
		m.nodes[node.Name] = cmp.Or(m.nodes[node.Name], &gauge{})
	}
	for f := range spectrum.Fibre(2 * len(g.Links)) {
		from, _ := g.Ends(f)
		if count := s.Optics.Count(f, events.Amplifier); g.Links[topology.LinkOf(f)].Standby {
			m.place(+1, located{from, Equipment{Standby: count}})
		} else {
			m.place(+1, located{from, Equipment{Amplifiers: count}})
		}
	}
	for i := range m.pools {
		m.countPool(i)
	}
	for svc := range s.All() {
		m.countService(svc.ID)
	}
	m.total.set(m.now, m.all.draws(&s.Policy.Power))
}

func (m *Meter) place(sign int, l located) {
	m.all.add(sign, &l.Equipment)
	m.at[l.node].add(sign, &l.Equipment)
	m.nodes[m.state.Graph.Name(l.node)].set(m.now, m.at[l.node].draws(&m.state.Policy.Power))
}

func (m *Meter) take(sign int, sh share) {
	for _, l := range sh.at {
		m.place(sign, l)
	}
	for _, l := range sh.standby {
		was := m.users[l] > 0
		if m.users[l] += sign; was == (m.users[l] > 0) {
			continue
		}
		for _, at := range m.standbyAmplifiers(l) {
			m.place(sign, at)
		}
	}
}

// standbyAmplifiers returns those that a standby link's first lightpath turns on, for each fibre.
func (m *Meter) standbyAmplifiers(l topology.Link) (at [2]located) {
	there, back := l.Fibres()
	for i, f := range [...]spectrum.Fibre{there, back} {
		from, _ := m.state.Graph.Ends(f)
		at[i] = located{from, Equipment{StandbyOn: m.state.Optics.Count(f, events.Amplifier)}}
	}
	return at
}

func (m *Meter) countPool(i int) {
	p, nodes := m.state.Pool(i), []topology.Node{topology.Node(i)}
	if p == nil {
		return
	}
	if g := m.state.Graph; g.Opaque {
		there, _ := topology.Link(i).Fibres()
		a, b := g.Ends(there)
		nodes = []topology.Node{a, b}
	}
	m.take(-1, m.pools[i])
	m.pools[i].at = m.pools[i].at[:0]
	for _, node := range nodes {
		m.pools[i].at = append(m.pools[i].at, located{node, Equipment{Installed: p.Size(), On: p.On, Idle: p.Idle, Waking: len(p.Waking), Off: p.Off}})
	}
	m.take(+1, m.pools[i])
}

func (m *Meter) countService(id string) {
	m.take(-1, m.services[id])
	delete(m.services, id)
	var own Equipment
	if svc := m.state.Service(id); svc != nil {
		m.services[id] = shareOf(m.state, svc)
		m.take(+1, m.services[id])
		for _, l := range m.services[id].at {
			own.On, own.Regenerating = own.On+1, own.Regenerating+l.Regenerating
		}
	}
	if m.billed != nil && (own.On > 0 || m.billed[id] != nil) {
		m.billed[id] = cmp.Or(m.billed[id], &gauge{})
		m.billed[id].set(m.now, Use{Actual: own.draws(&m.state.Policy.Power).Actual})
	}
}

// shareOf has an entry for each of a service's transponders. A lightpath that is dark keeps them on.
func shareOf(s *state.Reader, svc *state.Service) (sh share) {
	for i, lp := range svc.Lightpaths {
		for _, f := range lp.Route.Forward() {
			if l := topology.LinkOf(f); s.Graph.Links[l].Standby {
				sh.standby = append(sh.standby, l)
			}
		}
		leg := svc.Leg(i)
		if leg.Shared {
			continue
		}
		ends, pools := []topology.Node{leg.From, leg.To}, s.PoolsOf(nil, leg, lp.Route)
		if lp.Route.IsTree() {
			ends = slices.Concat(ends[:1], lp.Route.Drops())
		}
		for nth, node := range ends {
			e := Equipment{InUse: 1}
			if len(pools) == 0 || s.Pool(pools[nth%len(pools)]) == nil { // both ends of a link have one number
				e.Installed, e.On = 1, 1
			}
			if svc.Shape == events.Segments && (nth == 0 && i > 0 || nth == 1 && i < len(svc.Lightpaths)-1) {
				e.Regenerating = 1
			}
			sh.at = append(sh.at, located{node, e})
		}
	}
	return sh
}

// Watts returns what the network draws now.
func (m *Meter) Watts() Use { return m.total.watts }

// Joules returns what it has drawn by a time, which is not before the last event.
func (m *Meter) Joules(by time.Time) Use { return m.total.by(by) }

// At returns a node's equipment, and its watts.
func (m *Meter) At(node topology.Node) (Equipment, Use) {
	return m.at[node], m.at[node].draws(&m.state.Policy.Power)
}

// Bill is the joules of a node or a service.
type Bill struct {
	Name string
	Use
}

// Nodes returns the bill of every node that the meter has seen, the highest first.
func (m *Meter) Nodes(by time.Time) []Bill { return bills(m.nodes, by) }

// Services is Nodes for the transponders of each service, after BillServices.
func (m *Meter) Services(by time.Time) []Bill { return bills(m.billed, by) }

func bills(gauges map[string]*gauge, by time.Time) []Bill {
	var all []Bill
	for _, name := range slices.Sorted(maps.Keys(gauges)) {
		all = append(all, Bill{name, gauges[name].by(by)})
	}
	slices.SortStableFunc(all, func(a, b Bill) int { return cmp.Compare(b.Actual.Total(), a.Actual.Total()) })
	return all
}
