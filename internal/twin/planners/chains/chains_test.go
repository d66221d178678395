package chains_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"testing"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/planners/chains"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
	"flextwin/internal/twin/topology/waxman"
	"flextwin/internal/twin/twintest"
)

var functions = []string{"firewall", "nat", "dpi"}

func start(t *testing.T, n events.Network, policy events.Settings) *state.Tx {
	t.Helper()
	s, err := state.Restore(&state.Snapshot{Network: n, Policy: policy})
	twintest.Must(t, err)
	return s
}

func generated(t *testing.T, domains, nodes int, seed uint64) events.Network {
	t.Helper()
	n, err := waxman.Generate(waxman.Spec{Domains: domains, Nodes: nodes, Functions: functions, PerHost: 2, Units: 3 + int(seed%4)*2, Seed: seed})
	twintest.Must(t, err)
	n.Grid.Slices = 12
	return n
}

func draw(g *topology.Graph, random *rand.Rand) (r events.Request) {
	ends := random.Perm(len(g.Nodes))
	r.From, r.To, r.Slices = g.Nodes[ends[0]].Name, g.Nodes[ends[1]].Name, 1+random.IntN(3)
	for range 1 + random.IntN(3) {
		r.Chain = append(r.Chain, events.Stage{Function: functions[random.IntN(3)], Units: random.IntN(4), Slices: random.IntN(4)})
	}
	return r
}

// place returns the length of a request's path under some policy keys, which is infinite if it has none.
func place(t *testing.T, s *state.Reader, r events.Request, keys events.Settings) (km float64) {
	t.Helper()
	s = state.Begin(s).Reader
	var err error
	s.Policy, err = s.Policy.With(keys)
	twintest.Must(t, err)
	d, err := s.Demand(&r)
	twintest.Must(t, err)
	before := s.Spectrum.Clone()
	path, refusal := chains.Place(s, chains.Request{Demand: d, Stages: r.Chain})
	if !s.Spectrum.Equal(&before.View) {
		t.Fatal("the search changed the spectrum")
	}
	if refusal != nil {
		return math.Inf(1)
	}
	for _, segment := range path.Segments {
		km += segment.Route.KM()
	}
	return km
}

// In one domain the wheel matrices hold every choice of hosts, so OAS must find the shortest.
func TestInOneDomainOASIsExact(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for seed := range uint64(100) {
		n := generated(t, 1, 14, seed)
		n.Grid.Slices = 64
		for _, node := range n.Nodes {
			for f := range node.Functions {
				node.Functions[f] = 100
			}
		}
		s := start(t, n, nil)
		var shortest func(from, to topology.Node, chain []events.Stage) float64
		shortest = func(from, to topology.Node, chain []events.Stage) float64 {
			if len(chain) == 0 && from == to {
				return 0
			} else if len(chain) == 0 {
				return s.Route(from, to, 0).KM()
			}
			best := math.Inf(1)
			for host, node := range s.Graph.Nodes {
				if node.Functions[chain[0].Function] > 0 {
					best = min(best, shortest(from, topology.Node(host), nil)+shortest(topology.Node(host), to, chain[1:]))
				}
			}
			return best
		}
		r := draw(s.Graph, random)
		d, _ := s.Demand(&r)
		want, oas := shortest(d.From, d.To, r.Chain), place(t, s.Reader, r, events.Settings{"chain_algorithm": "oas"})
		if goas := place(t, s.Reader, r, events.Settings{"chain_algorithm": "goas"}); math.Abs(oas-want) > 1e-6 || goas < want-1e-6 {
			t.Fatalf("seed %d: OAS takes %v km and GOAS %v, where the shortest is %v", seed, oas, goas, want)
		}
	}
}

func TestRandomLivesKeepTheRules(t *testing.T) {
	outcomes := map[string]int{}
	for seed := range uint64(18) {
		random, n := rand.New(rand.NewPCG(seed, 5)), generated(t, 4, 24, seed)
		if seed%2 == 1 {
			for i := range n.Nodes {
				n.Nodes[i].Transponders = new(12)
			}
		}
		s := start(t, n, events.Settings{
			"chain_algorithm": []events.Setting{"k-oas", "oas", "goas"}[seed%3], "chain_aggregation": []events.Setting{"domain", "domain", "node"}[seed/6],
			"fit": []events.Setting{"first", "random"}[seed/3%2], "k": []events.Setting{"1", "3"}[seed/9], "defrag": "shift",
		})
		runner := kernel.Runner{State: s, Emit: func(e events.Event) error {
			outcomes[e.Data.EventType()]++
			if kernel.Refusal(e) != nil {
				outcomes[string(kernel.Refusal(e).Reason)]++
			}
			return s.Check()
		}}
		do := func(c events.Command) {
			_, err := runner.Do(time.Date(2026, 3, 1, 0, 0, 0, 0, time.UTC), "test", c)
			if err != nil {
				t.Fatalf("seed %d: %+v: %v", seed, c, err)
			}
		}
		for step := range 120 {
			r, l := draw(s.Graph, random), topology.Link(random.IntN(len(n.Links)))
			switch roll := random.IntN(20); {
			case roll < 2 && s.IsUp(l):
				do(&events.FailLink{LinkRef: s.Graph.Ref(l)})
			case roll < 8 && !s.IsUp(l):
				do(&events.RepairLink{LinkRef: s.Graph.Ref(l)})
			case roll < 6 && s.ServiceCount() > 0:
				do(&events.RemoveService{ID: s.Services()[random.IntN(s.ServiceCount())].ID})
			case roll == 6:
				r.Chain = nil
				do(&events.AddService{Request: r})
			default:
				compareAlgorithms(t, s.Reader, r, outcomes)
				r.ID = fmt.Sprint("c", step)
				if roll > 17 {
					r.Slices, r.Gbps, r.Direction = 0, 200, events.OneWay
				}
				do(&events.AddService{Request: r})
			}
		}
		twintest.Must(t, twintest.CheckRules(s.View("")))
		if again := throughSnapshot(t, s.Reader); again.Hash() != s.Hash() {
			t.Fatalf("seed %d: the snapshot gives another state", seed)
		}
		for _, id := range state.IDs(s.Services()) {
			do(&events.RemoveService{ID: id})
		}
		for _, node := range n.Nodes {
			for f, units := range node.Functions {
				if _, free := s.Stock(events.Function, node.Name, f); free != units || s.SlicesHeld() > 0 {
					t.Fatalf("seed %d: with no service, %s has %d of %s free, and %d slices are held", seed, node.Name, free, f, s.SlicesHeld())
				}
			}
		}
	}
	for _, outcome := range []string{"service.added", "service.rearranged", "spectrum", "functions", "distortion", "transponders", "k helps", "rolling on helps"} {
		if outcomes[outcome] == 0 {
			t.Errorf("%q never came up: %v", outcome, outcomes)
		}
	}
}

// compareAlgorithms checks that more paths and more rolling never lose a request.
func compareAlgorithms(t *testing.T, s *state.Reader, r events.Request, outcomes map[string]int) {
	t.Helper()
	oas := place(t, s, r, events.Settings{"chain_algorithm": "oas", "chain_roll": "pairwise"})
	if one := place(t, s, r, events.Settings{"chain_algorithm": "k-oas", "chain_roll": "pairwise", "chain_paths": "1"}); one != oas {
		t.Fatalf("%+v: K-OAS with k = 1 takes %v km, and OAS %v", r, one, oas)
	}
	for name, keys := range map[string]events.Settings{
		"k helps": {"chain_algorithm": "k-oas", "chain_roll": "pairwise"}, "rolling on helps": {"chain_algorithm": "oas"},
	} {
		switch km := place(t, s, r, keys); {
		case math.IsInf(km, 1) && !math.IsInf(oas, 1):
			t.Fatalf("%+v: %v refuses what OAS admits", r, keys)
		case !math.IsInf(km, 1) && math.IsInf(oas, 1):
			outcomes[name]++
		}
	}
}

func throughSnapshot(t *testing.T, s *state.Reader) *state.Reader {
	t.Helper()
	written, err := json.Marshal(s.Snapshot())
	twintest.Must(t, err)
	var read state.Snapshot
	twintest.Must(t, json.Unmarshal(written, &read))
	again, err := state.Restore(&read)
	twintest.Must(t, err)
	return again.Reader
}

func TestDegreesOfAggregation(t *testing.T) {
	// A ring of five with a chord. A and B are border nodes, and the hosts have three functions.
	n := events.Network{Nodes: []events.Node{
		{Name: "A", Domain: "d", Functions: map[string]int{"f": 1}}, {Name: "B", Domain: "d"},
		{Name: "C", Domain: "d", Functions: map[string]int{"f": 1, "g": 1}}, {Name: "D", Domain: "d", Functions: map[string]int{"h": 1}},
		{Name: "E", Domain: "d"}, {Name: "X", Domain: "x"},
	}}
	for _, ends := range []string{"AB", "BC", "CD", "DE", "EA", "BD", "AX", "BX"} {
		n.Links = append(n.Links, events.Link{A: ends[:1], B: ends[1:], KM: 1})
	}
	inUse := [][]events.Stage{{{Function: "f"}, {Function: "g"}}, {{Function: "g"}, {Function: "f"}, {Function: "absent"}}}
	for aggregation, counts := range map[events.Setting][2]int{"domain": {3, 1 + 2*3 + 1}, "node": {4, 1 + 2*4 + 2}} {
		want := []chains.Aggregation{
			{
				Domain: "d", Nodes: 5, Links: 6, BorderNodes: 2, FunctionNodes: counts[0], AggregatedLinks: counts[1],
				NodeDegree: float64(2+counts[0]) / 5, LinkDegree: new(float64(counts[1]) / 6),
			},
			{Domain: "x", Nodes: 1, BorderNodes: 1, NodeDegree: 1},
		}
		if got := chains.Degrees(start(t, n, events.Settings{"chain_aggregation": aggregation}).Reader, inUse); !reflect.DeepEqual(got, want) {
			t.Errorf("by %s: got %+v, want %+v", aggregation, got, want)
		}
	}
}
