package kernel_test

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"flextwin/events"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/planners/green"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
	"flextwin/internal/twin/topology/waxman"
	"flextwin/internal/twin/twintest"
)

// multifibre is four domains with two narrow fibres in most cables, and a few nodes short of transponders.
func multifibre(t *testing.T, seed uint64) events.Network {
	n, err := waxman.Generate(waxman.Spec{Domains: 4, Nodes: 18, BorderLinks: 7, Seed: seed})
	twintest.Must(t, err)
	n.Grid.Slices, n.Modes = 5, []events.Mode{{Name: "near", Efficiency: 8, ReachKM: 500}, {Name: "far", Efficiency: 4, ReachKM: 1000}}
	for i := range n.Links {
		n.Links[i].KM = float64(200 + 37*(i*7%17))
		if i%4 > 0 {
			n.Links = append(n.Links, events.Link{A: n.Links[i].B, B: n.Links[i].A, KM: n.Links[i].KM, Standby: true})
		}
	}
	for i := 0; i < len(n.Nodes); i += 5 {
		n.Nodes[i].Transponders = new(5)
	}
	return n
}

func energyRoutingCommand(s *state.Reader, random *rand.Rand) events.Command {
	g, services := s.Graph, s.Services()
	switch kind := random.IntN(20); {
	case kind < 3:
		l := topology.Link(random.IntN(len(g.Links) / 2))
		if s.IsUp(l) {
			return &events.FailLink{LinkRef: g.Ref(l)}
		}
		return &events.RepairLink{LinkRef: g.Ref(l)}
	case kind < 8 && len(services) > 0:
		return &events.RemoveService{ID: services[random.IntN(len(services))].ID}
	case kind < 9 && len(services) > 0:
		return &events.ResizeService{ID: services[random.IntN(len(services))].ID, Gbps: 150}
	}
	ends := random.Perm(len(g.Nodes))
	return &events.AddService{Request: events.Request{
		From: g.Nodes[ends[0]].Name, To: g.Nodes[ends[1]].Name, Gbps: 100, Direction: []string{"", "", events.OneWay}[random.IntN(3)],
	}}
}

// checkJunctions holds a new service to the policy's rule for regenerators.
func checkJunctions(t *testing.T, s *state.Reader, svc *state.Service) {
	g, atBorders := s.Graph, s.Policy.EnergyRouting.Regeneration == state.AtBorders
	for i, lp := range svc.Lightpaths {
		if atBorders && lp.Route.Crosses() && lp.Route.Hops() > 1 {
			t.Fatalf("%s passes a border unregenerated", svc.LightpathID(i))
		}
		if i == 0 {
			continue
		}
		before := svc.Lightpaths[i-1].Route
		if forBorder := atBorders && (before.Crosses() || lp.Route.Crosses()); !forBorder && before.KM()+lp.Route.KM() <= 1000 {
			t.Fatalf("%s has a regenerator at %s that it does not need", svc.ID, g.Name(svc.Leg(i).From))
		}
	}
}

// A state that is rebuilt from its snapshot before each command has no routes kept, so this also shows
// that no decision depends on what was asked before.
func TestEnergyRoutingKeepsTheRulesAndDecidesAlikeAfterASnapshot(t *testing.T) {
	seen := map[string]int{}
	for seed := range uint64(9) {
		s, random := state.New(), rand.New(rand.NewPCG(seed, 2))
		live := kernel.Runner{State: s, Emit: func(e events.Event) error {
			if added, ok := e.Data.(*events.ServiceAdded); ok {
				checkJunctions(t, s.Reader, s.Service(added.ID))
				seen["shape "+added.Shape]++
				if slices.ContainsFunc(added.Lightpaths[0].LinkIDs, func(id string) bool { return id[len(id)-2:] == ".2" }) {
					seen["standby"]++
				}
			} else if refusal := kernel.Refusal(e); refusal != nil {
				seen[string(refusal.Reason)]++
			}
			seen[e.Data.EventType()]++
			twintest.Must(t, twintest.CheckRules(s.View("")))
			return s.Check()
		}}
		network := multifibre(t, seed)
		solved, err := green.Map(t.Context(), nil, topology.New(network), green.Design{Alpha: new(1.0), Routes: 1 + int(seed%2), Heuristic: true})
		twintest.Must(t, err)
		for _, c := range []events.Command{&events.ImportTopology{Network: network}, green.Command(solved), &events.SetPolicy{Policy: events.Settings{
			"domain_routing": []events.Setting{"shortest-path", "least-loaded", "round-robin"}[seed%3],
			"regeneration":   []events.Setting{"off", "reach", "borders"}[seed/3],
		}}} {
			_, err := live.Do(epoch, "test", c)
			twintest.Must(t, err)
		}
		for step := range 120 {
			encoded, err := json.Marshal(s.Snapshot())
			twintest.Must(t, err)
			var snapshot state.Snapshot
			twintest.Must(t, json.Unmarshal(encoded, &snapshot))
			restored, err := state.Restore(&snapshot)
			twintest.Must(t, err)
			c := energyRoutingCommand(s.Reader, random)
			for _, r := range []*kernel.Runner{&live, {State: restored}} {
				_, err := r.Do(epoch, "test", c)
				twintest.Must(t, err)
			}
			twintest.Same(t, fmt.Sprintf("seed %d, step %d: the hash after a snapshot", seed, step), restored.Hash(), s.Hash())
		}
	}
	for _, what := range []string{"shape ", "shape segments", "standby", "service.rearranged", "spectrum", "reach", "transponders"} {
		if seen[what] == 0 {
			t.Errorf("%q never came up: %v", what, seen)
		}
	}
}
