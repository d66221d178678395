package twintest

import (
	"fmt"
	"math/rand/v2"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/state"
	"flextwin/twin"
)

// Mixer draws networks, policies and commands of every kind from one seed. Each seed leaves out
// some kinds and keys and stresses others, since an even mix seldom gets deep into any two of them.
type Mixer struct {
	random  *rand.Rand
	weights []int
	routers []string
	named   int
}

// NewMixer returns the mixer of a seed.
func NewMixer(seed uint64) *Mixer {
	m := &Mixer{random: rand.New(rand.NewPCG(seed, 0))}
	for _, d := range draws {
		m.weights = append(m.weights, d.weight*pick(m, d.least, 1, 1, 3))
	}
	return m
}

// OneIn is true once in n times.
func (m *Mixer) OneIn(n int) bool { return m.random.IntN(n) == 0 }

func pick[T any](m *Mixer, of ...T) T { return of[m.random.IntN(len(of))] }

func (m *Mixer) between(low, high int) int { return low + m.random.IntN(high-low+1) }

func (m *Mixer) minutes(most int) events.Duration {
	return events.Duration(time.Duration(m.between(1, most)) * time.Minute)
}

var functions = []string{"firewall", "nat"}

// Network draws a ring with chords that is short of everything. It may be opaque, or be divided
// into domains, and have standby fibres and modes of one rate.
func (m *Mixer) Network() events.Network {
	n := events.Network{Grid: events.Grid{Slices: pick(m, 8, 12, 16, 24), GuardSlices: pick(m, 0, 0, 1)}, Opaque: m.OneIn(10)}
	if m.OneIn(6) {
		n.Modes = []events.Mode{{Name: "400G", Gbps: 400, GHz: 62.5, ReachKM: 700}, {Name: "100G", Gbps: 100, GHz: 25, ReachKM: 2500}}
	}
	if m.OneIn(4) {
		n.Equipment = &events.Equipment{Load: events.Load{PowerDBm: pick(m, 5.0, 7, 9)}}
	}
	for i := range pick(m, 0, 0, 2, 3) {
		offers := pick(m, nil, []string{"defrag"}, []string{"conversion"}, []string{"defrag", "conversion"})
		n.Domains = append(n.Domains, events.Domain{Name: fmt.Sprint("d", i), Capabilities: offers, Converters: new(m.between(1, 2))})
	}
	count, scarce := max(m.between(4, 6), 4*len(n.Domains)), m.OneIn(2)
	pool := func(here bool) *int {
		if !here || !scarce || m.OneIn(4) {
			return nil
		}
		return new(m.between(2, 8))
	}
	for i := range count {
		node := events.Node{Name: names[i%len(names)], Transponders: pool(!n.Opaque)}
		if n.Domains != nil { // these names are no part of any word, so a leak can be told
			node.Name, node.Domain = fmt.Sprintf("site%c", 'A'+i), n.Domains[i*len(n.Domains)/count].Name
		}
		if m.OneIn(2) {
			node.Functions = map[string]int{pick(m, functions...): m.between(1, 3), pick(m, functions...): 2}
		}
		n.Nodes = append(n.Nodes, node)
	}
	standby := m.OneIn(5)
	for i := range count + m.between(1, 4) + len(n.Domains) {
		a, b := i%count, (i+1)%count
		if i >= count {
			a = m.random.IntN(count)
			b = (a + m.between(1, count-1)) % count
			if n.Domains != nil && !m.OneIn(3) {
				b = a/4*4 + (a+m.between(1, 3))%4 // inside the domain
			}
		}
		l := events.Link{A: n.Nodes[a].Name, B: n.Nodes[b].Name, KM: pick(m, 100, 100, 200, 450.5, 900, 1700), Transponders: pool(n.Opaque)}
		if m.OneIn(8) {
			l.Slices = 6
		}
		if m.OneIn(6) {
			l.RiskGroups = []string{"duct"}
		}
		n.Links = append(n.Links, l)
		if standby && m.OneIn(2) {
			l.Standby = true
			n.Links = append(n.Links, l)
		}
	}
	return n
}

// values has what is drawn for the keys that take a number or a duration, and for choices that
// should not be even. The other choices come from the policy itself, so a new one is mixed in unasked.
var values = map[string][]events.Setting{
	"k": {"1", "2", "5"}, "max_moves": {"1", "3", "10"}, "orders": {"1", "3"}, "gsnr_margin": {"0", "0", "1.5"}, "restoration": {"on", "on", "on", "off"},
	"compact_moves": {"1", "50"}, "compact_fragmentation": {"off", "0.05"}, "compact_load": {"off", "0.3"}, "compact_every": {"off", "5m"},
	"cooldown": {"2m", "off"}, "heavy_load": {"0.3", "0.8"}, "broker_k": {"1", "8"}, "broker_links": {"1", "3"}, "chain_paths": {"1", "4"},
	"idle_reserve": {"all-on", "all-on", "auto", "0", "1", "2"}, "reserve_every": {"5m"}, "wake_time": {"0s", "30s", "4m"},
	"max_parts": {"1", "2", "4", "4"}, "split_routes": {"1", "3"}, "min_part_slices": {"off", "off", "2"}, "max_part_slices": {"off", "off", "3"},
	"max_flows": {"2", "4"}, "max_trees": {"off", "1", "2"}, "ip_setup": {"off", "1m"}, "ip_hold": {"off", "3m"}, "ip_max_gbps": {"200", "400"},
}

// Policy sets about one key in so many.
func (m *Mixer) Policy(oneIn int) *events.SetPolicy {
	policy := events.Settings{"orders": "2"}
	for _, key := range state.PolicyKeys() {
		switch {
		case !m.OneIn(oneIn):
		case values[key.Key] != nil:
			policy[key.Key] = pick(m, values[key.Key]...)
		case key.Choices != nil:
			policy[key.Key] = events.Setting(pick(m, key.Choices...))
		}
	}
	return &events.SetPolicy{Policy: policy}
}

// Command draws a command for a state that has a network. It passes Validate, but the state may
// find it invalid or refuse it.
func (m *Mixer) Command(v *twin.View) events.Command {
	total := 0
	for _, w := range m.weights {
		total += w
	}
	for {
		i, left := 0, m.random.IntN(total)
		for ; left >= m.weights[i]; i++ {
			left -= m.weights[i]
		}
		if c := draws[i].draw(m, v); c != nil {
			return c
		}
	}
}
