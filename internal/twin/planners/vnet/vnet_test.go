package vnet_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"flextwin/events"
	"flextwin/internal/adapters/cbc"
	"flextwin/internal/adapters/formats/networkfile"
	"flextwin/internal/twin/planners/vnet"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
	"flextwin/internal/twin/twintest"
)

func restore(t *testing.T, network events.Network, policy events.Settings) *state.Scratch {
	t.Helper()
	s, err := state.Restore(&state.Snapshot{Network: network, Policy: policy})
	twintest.Must(t, err)
	return s.Scratch()
}

// mesh has a link of 100 km for each pair of letters. Its nodes are numbered from A on.
func mesh(slices int, pairs string) events.Network {
	network := events.Network{Grid: events.Grid{Slices: slices}}
	last := byte('A')
	for _, pair := range strings.Fields(pairs) {
		network.Links = append(network.Links, events.Link{ID: pair, A: pair[:1], B: pair[1:], KM: 100})
		last = max(last, pair[0], pair[1])
	}
	for name := byte('A'); name <= last; name++ {
		network.Nodes = append(network.Nodes, events.Node{Name: string(name)})
	}
	return network
}

func network(transparent bool, slices int, pairs string) *vnet.Network {
	n := &vnet.Network{Transparent: transparent}
	for _, pair := range strings.Fields(pairs) {
		n.Links = append(n.Links, state.Demand{From: topology.Node(pair[0] - 'A'), To: topology.Node(pair[1] - 'A'), Slices: slices})
	}
	return n
}

func take(s *state.Scratch, link topology.Link, first, width int) {
	there, back := link.Fibres()
	s.Spectrum.Take([]spectrum.Fibre{there, back}, spectrum.Slot{First: first, Width: width})
}

func places(s *state.Reader, e vnet.Embedding) string {
	var all []string
	for _, p := range e {
		all = append(all, fmt.Sprintf("%s@%d+%d", strings.Join(s.Graph.NodeNames(p.Route), ""), p.Slot.First, p.Slot.Width))
	}
	return strings.Join(all, " ")
}

// check holds a solution to the rules, with no code of the package.
func check(t *testing.T, s *state.Reader, networks []vnet.Network, sol vnet.Solution) {
	t.Helper()
	trial := s.Scratch()
	for d, e := range sol {
		if e != nil && len(e) != len(networks[d].Links) {
			t.Fatalf("network %d has %d of its %d links", d, len(e), len(networks[d].Links))
		}
		for l, p := range e {
			link, nodes := &networks[d].Links[l], s.Graph.NodeNames(p.Route)
			if nodes[0] != s.Graph.Name(link.From) || nodes[len(nodes)-1] != s.Graph.Name(link.To) || p.Slot.Width < link.Slices ||
				!trial.Fits(link, p) || networks[d].Transparent && p.Slot != e[0].Slot {
				t.Fatalf("link %d of network %d may not lie at %s", l, d, places(s, e))
			}
			trial.Hold(link, p)
		}
	}
}

func TestOnlyATransparentNetworkNeedsOneSlot(t *testing.T) {
	s := restore(t, mesh(6, "AB BC"), nil)
	take(s, 0, 0, 2)
	take(s, 1, 2, 2)
	twintest.Same(t, "opaque", places(s.Reader, vnet.Online{}.Embed(s.Reader, network(false, 2, "AB BC"))), "AB@2+2 BC@0+2")
	transparent := network(true, 2, "AB BC")
	twintest.Same(t, "transparent", places(s.Reader, vnet.Online{}.Embed(s.Reader, transparent)), "AB@4+2 BC@4+2")

	take(s, 0, 5, 1)
	twintest.Same(t, "with no common slot", places(s.Reader, vnet.Online{}.Embed(s.Reader, transparent)), "")
	twintest.Same(t, "the reason", vnet.Explain(s.Reader, transparent).Reason, events.ReasonSpectrum)
}

func TestTheFitChoosesTheCommonSlotOnAWideGrid(t *testing.T) {
	for fit, want := range map[events.Setting]string{"first": "AB@70+5 BC@70+5", "last": "AB@185+5 BC@185+5"} {
		s := restore(t, mesh(200, "AB BC"), events.Settings{"fit": fit})
		take(s, 0, 0, 60)
		take(s, 1, 62, 8)
		take(s, 1, 190, 7)
		twintest.Same(t, string(fit), places(s.Reader, vnet.Online{}.Embed(s.Reader, network(true, 5, "AB BC"))), want)
	}
}

func TestTransparentLinksGoRoundOneAnother(t *testing.T) {
	star := network(true, 1, "AB AC")
	s := restore(t, mesh(4, "AB BC AD DE EC"), events.Settings{"k": "1"})
	twintest.Same(t, "on a ring", places(s.Reader, vnet.Online{}.Embed(s.Reader, star)), "AB@0+1 ADEC@0+1")

	s = restore(t, mesh(4, "AB BC"), nil)
	twintest.Same(t, "on a line", places(s.Reader, vnet.Online{}.Embed(s.Reader, star)), "")
	twintest.Same(t, "the reason", vnet.Explain(s.Reader, star).Reason, events.ReasonNoRoute)
}

func TestTheWidestLinkSetsATransparentSlot(t *testing.T) {
	far := mesh(20, "AB BC")
	far.Links[1].KM = 2500
	s := restore(t, far, nil)
	n := network(true, 0, "AB BC")
	n.Links[0].Gbps, n.Links[1].Gbps = 400, 400
	twintest.Same(t, "transparent", places(s.Reader, vnet.Online{}.Embed(s.Reader, n)), "AB@0+8 BC@0+8")
	n.Transparent = false
	twintest.Same(t, "opaque", places(s.Reader, vnet.Online{}.Embed(s.Reader, n)), "AB@0+4 BC@0+8")
}

func TestOpaqueLinksMakeWayForOneAnother(t *testing.T) {
	s := restore(t, mesh(3, "AB BC CD"), nil)
	take(s, 2, 1, 1)
	n := network(false, 1, "BD AC")
	n.Links[1].Slices = 2
	take(s, 0, 2, 1)
	twintest.Same(t, "places", places(s.Reader, vnet.Online{}.Embed(s.Reader, n)), "BCD@2+1 ABC@0+2")
}

func TestBalanceTakesTheEmptierRoute(t *testing.T) {
	s := restore(t, mesh(8, "AB BC AC"), nil)
	take(s, 0, 0, 3)
	for _, transparent := range []bool{false, true} {
		twintest.Same(t, "in order", places(s.Reader, vnet.Online{}.Embed(s.Reader, network(transparent, 1, "AB"))), "AB@3+1")
		twintest.Same(t, "balanced", places(s.Reader, vnet.Online{Balance: true}.Embed(s.Reader, network(transparent, 1, "AB"))), "ACB@0+1")
	}
}

func TestABatchGivesUpOneNetworkForTwo(t *testing.T) {
	s := restore(t, mesh(1, "AB BC"), nil)
	networks := []vnet.Network{*network(false, 1, "AC"), *network(false, 1, "AB"), *network(true, 1, "BC")}
	twintest.Same(t, "the long one goes first", vnet.Online{}.Order(s.Reader, networks)[0] == 0, false)
	twintest.Same(t, "by first fit", vnet.FirstFit(s.Reader, networks).Embedded(), 1)
}

func TestTranspondersAreCountedForTheWholeNetwork(t *testing.T) {
	line := mesh(8, "AB BC")
	line.Nodes[1].Transponders = new(1)
	s, n := restore(t, line, nil), network(false, 1, "AB BC")
	twintest.Same(t, "places", places(s.Reader, vnet.Online{}.Embed(s.Reader, n)), "")
	twintest.Same(t, "the reason", vnet.Explain(s.Reader, n).Reason, events.ReasonTransponders)
}

// bestByTrial tries every route and slot of every link.
func bestByTrial(trial *state.Scratch, networks []vnet.Network, link int, shared spectrum.Slot) (best float64) {
	if len(networks) == 0 {
		return 0
	}
	n := &networks[0]
	if link == len(n.Links) {
		return n.Weight + bestByTrial(trial, networks[1:], 0, shared)
	}
	best = -1000
	if link == 0 {
		best = bestByTrial(trial, networks[1:], 0, shared)
	}
	d := &n.Links[link]
	for k := 0; trial.Route(d.From, d.To, k) != nil; k++ {
		for first := range trial.Graph.Grid.Slices {
			p := state.Placement{Route: trial.Route(d.From, d.To, k), Slot: spectrum.Slot{First: first, Width: d.Slices}, Mode: state.NoMode}
			if trial.Fits(d, p) && (link == 0 || !n.Transparent || p.Slot == shared) {
				trial.Hold(d, p)
				best = max(best, bestByTrial(trial, networks, link+1, p.Slot))
				trial.Free(d, p)
			}
		}
	}
	return best
}

func TestILPAgreesWithTryingEverything(t *testing.T) {
	for seed := range uint64(30) {
		random := rand.New(rand.NewPCG(seed, 1))
		ring := mesh(2+random.IntN(2), "AB BC CD DE EA AC")
		if seed%5 == 4 {
			ring.Nodes[0].Transponders = new(2)
		}
		s := restore(t, ring, events.Settings{"k": "2"})
		alike := seed%3 == 0 // which is for the model by layers
		if !alike {
			take(s, topology.Link(random.IntN(6)), 1, 1)
		}
		networks := make([]vnet.Network, 5)
		for d := range networks {
			size := state.Demand{Slices: 1}
			if !alike {
				size.Slices += random.IntN(2)
			}
			networks[d] = vnet.Network{Transparent: alike || random.IntN(2) == 0, Links: vnet.Draw(random, s.Graph, 3, size), Weight: float64(1 + random.IntN(2))}
		}
		want := bestByTrial(s.Scratch(), networks, 0, spectrum.Slot{})
		start := make(vnet.Solution, len(networks))
		if seed%2 == 0 {
			start = vnet.FirstFit(s.Reader, networks)
			check(t, s.Reader, networks, start)
		}
		proof, err := vnet.ILP{Solver: cbc.Solver{}}.Solve(t.Context(), s.Reader, networks, start)
		twintest.Must(t, err)
		check(t, s.Reader, networks, proof.Solution)
		if got := proof.Value(networks); got != want || !proof.Optimal {
			t.Errorf("seed %d: the ILP has %v under a bound of %v, and the best is %v", seed, got, proof.Bound, want)
		}
		check(t, s.Reader, networks, vnet.GRASP{Iterations: 5, Exchanges: 50}.Solve(t.Context(), s.Reader, networks))
	}
}

func TestGRASPIsNearTheOptimumOnEON16(t *testing.T) {
	file, _ := networkfile.Builtin("eon16")
	file.Network.Grid.Slices = 8
	s := restore(t, file.Network, events.Settings{"k": "30", "order": "hops"})
	var baseline, grasp, best int
	for seed := range uint64(3) {
		networks := vnet.DrawSet(rand.New(rand.NewPCG(seed, 2)), s.Graph, 20, true, 1)
		sol := vnet.DefaultGRASP.Solve(t.Context(), s.Reader, networks)
		proof, err := vnet.ILP{Solver: cbc.Solver{}}.Solve(t.Context(), s.Reader, networks, sol)
		twintest.Must(t, err)
		check(t, s.Reader, networks, sol)
		check(t, s.Reader, networks, proof.Solution)
		baseline, grasp, best = baseline+vnet.FirstFit(s.Reader, networks).Embedded(), grasp+sol.Embedded(), best+int(proof.Bound)
	}
	if baseline >= grasp || float64(grasp) < 0.95*float64(best) {
		t.Errorf("first fit embeds %d and GRASP %d, of at most %d", baseline, grasp, best)
	}
}

func TestEveryConnectedGraphIsDrawn(t *testing.T) {
	random, seen := rand.New(rand.NewPCG(1, 1)), []string{}
	for range 2000 {
		if links := fmt.Sprint(vnet.DrawLinks(random, 4)); !slices.Contains(seen, links) {
			seen = append(seen, links)
		}
	}
	twintest.Same(t, "connected graphs on four labelled nodes", len(seen), 38)
}
