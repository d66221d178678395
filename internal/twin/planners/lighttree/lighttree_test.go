package lighttree_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"flextwin/events"
	"flextwin/internal/adapters/formats/networkfile"
	"flextwin/internal/twin/planners/lighttree"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

func imported(t testing.TB, n events.Network) *state.Scratch {
	s := state.New()
	if err := s.Apply(events.Event{Seq: 1, Data: &events.TopologyImported{Network: n}}); err != nil {
		t.Fatal(err)
	}
	return s.Scratch()
}

// network reads links such as "SH:100", each with 8 slices.
func network(t *testing.T, links string) *state.Scratch {
	n := events.Network{Grid: events.Grid{Slices: 8}}
	for link := range strings.FieldsSeq(links) {
		l := events.Link{A: link[:1], B: link[1:2]}
		if _, err := fmt.Sscan(link[3:], &l.KM); err != nil {
			t.Fatal(err)
		}
		n.Links = append(n.Links, l)
	}
	return imported(t, n)
}

func nodes(s *state.Reader, letters string) (found []topology.Node) {
	for _, letter := range letters {
		n, _ := s.Graph.FindNode(string(letter))
		found = append(found, n)
	}
	return found
}

func fromS(s *state.Reader, to string) *lighttree.Request {
	return &lighttree.Request{Demand: state.Demand{From: nodes(s, "S")[0], Gbps: 200}, Destinations: nodes(s, to), NewTrees: len(to)}
}

func hold(s *state.Scratch, link string, first, width int) {
	ends := nodes(s.Reader, link)
	f := s.Graph.Between(ends[0], ends[1])[0]
	s.Spectrum.Take([]spectrum.Fibre{f, f ^ 1}, spectrum.Slot{First: first, Width: width})
}

func describe(s *state.Reader, trees []state.Placement, refusal *lighttree.Refusal) string {
	if refusal != nil {
		return fmt.Sprint(s.Graph.Name(refusal.Destination), ": ", refusal.Reason)
	}
	var texts []string
	for _, p := range trees {
		links, drops := s.Graph.TreeNames(p.Route)
		var words []string
		for _, l := range links {
			words = append(words, l[0]+l[1])
		}
		slices.Sort(words)
		slices.Sort(drops)
		texts = append(texts, fmt.Sprintf("%s to %s, %s at %d+%d", strings.Join(words, " "), strings.Join(drops, ""), s.Graph.Modes[p.Mode].Name, p.Slot.First, p.Slot.Width))
	}
	slices.Sort(texts)
	return strings.Join(texts, "; ")
}

func TestTablesIVAndV(t *testing.T) {
	const star = "SH:100 HX:100 HY:100"
	apart := func(s *state.Scratch, _ *lighttree.Request) { hold(s, "HX", 0, 4); hold(s, "HY", 4, 4) }
	for _, c := range []struct {
		name, links, to string
		prepare         func(*state.Scratch, *lighttree.Request)
		want            string
	}{
		{"a shared link is used once", star, "XY", nil, "HX HY SH to XY, DP-16QAM at 0+2"},
		{"a destination on the way", star, "HX", nil, "HX SH to HX, DP-16QAM at 0+2"},
		{"the longest branch sets the mode", "SH:100 HX:100 HY:1000", "XY", nil, "HX HY SH to XY, DP-8QAM at 0+3"},
		{"and not the sum of all", "SH:100 HX:700 HY:700", "XY", nil, "HX HY SH to XY, DP-16QAM at 0+2"},
		{"a longer path that adds fewer hops", "SA:100 AB:100 BX:100 SC:100 CY:150 XY:100", "XY", nil, "CY SC YX to XY, DP-16QAM at 0+2"},
		{"two trees where no slot is common", star, "XY", apart, "HX SH to X, DP-16QAM at 4+2; HY SH to Y, DP-16QAM at 0+2"},
		{"two trees where the wider mode has no room", "SX:100 SY:2000", "XY", func(s *state.Scratch, _ *lighttree.Request) { hold(s, "SX", 0, 6) },
			"SX to X, DP-16QAM at 6+2; SY to Y, DP-QPSK at 0+4"},
		{"one transponder", star, "XY", func(s *state.Scratch, r *lighttree.Request) { apart(s, r); r.NewTrees = 1 }, "Y: transponders"},
		{"separate lightpaths", star, "HX", func(_ *state.Scratch, r *lighttree.Request) { r.Separate = true },
			"HX SH to X, DP-16QAM at 0+2; SH to H, DP-16QAM at 2+2"},
		{"too far", "SX:100 SY:4000", "XY", nil, "Y: reach"},
		{"full", star, "XY", func(s *state.Scratch, _ *lighttree.Request) { hold(s, "HX", 0, 7) }, "X: spectrum"},
		{"an island", "SX:100 YZ:100", "XY", nil, "Y: no-route"},
	} {
		s := network(t, c.links)
		r := fromS(s.Reader, c.to)
		if c.prepare != nil {
			c.prepare(s, r)
		}
		trees, refusal := lighttree.Place(s.Reader, r)
		if got := describe(s.Reader, trees, refusal); got != c.want {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}
}

func TestJoiningDisturbsNoOne(t *testing.T) {
	s := network(t, "SH:100 HX:100 HY:100 HZ:1000")
	lit, _ := lighttree.Place(s.Reader, fromS(s.Reader, "X"))
	s.Spectrum.Take(lit[0].Route.Fibres(false), lit[0].Slot)
	for to, want := range map[string]string{
		"H": "HX SH to HX, DP-16QAM at 0+2",
		"Y": "HX HY SH to XY, DP-16QAM at 0+2",
		"Z": "HX SH to X, DP-16QAM at 0+2; HZ SH to Z, DP-8QAM at 2+3",
	} {
		trees, refusal := lighttree.Extend(s.Reader, fromS(s.Reader, to), lit)
		if got := describe(s.Reader, trees, refusal); got != want {
			t.Errorf("%s joins: got %s, want %s", to, got, want)
		}
	}
}

func TestPrune(t *testing.T) {
	s := network(t, "SH:100 HX:100 HA:100 AY:100")
	trees, _ := lighttree.Place(s.Reader, fromS(s.Reader, "HXY"))
	for leaving, hops := range map[string]int{"H": 4, "X": 3, "Y": 2, "XY": 1} {
		if got := lighttree.Prune(s.Graph, trees[0].Route, nodes(s.Reader, leaving)...); got.Hops() != hops || len(got.Drops()) != 3-len(leaving) {
			t.Errorf("without %s it has %d links and drops at %v", leaving, got.Hops(), got.Drops())
		}
	}
	if lighttree.Prune(s.Graph, trees[0].Route, nodes(s.Reader, "HXY")...) != nil {
		t.Error("a tree is left that no one receives")
	}
}

func TestRandomTreesKeepTheRules(t *testing.T) {
	file, _ := networkfile.Builtin("eon16")
	file.Network.Grid.Slices = 24
	var several, refused int
	for seed := range uint64(100) {
		random, s := rand.New(rand.NewPCG(seed, 0)), imported(t, file.Network)
		for range 20 {
			r := &lighttree.Request{Demand: state.Demand{Gbps: 100 * float64(1+random.IntN(3)), OneWay: random.IntN(2) == 0}, NewTrees: 16}
			order := random.Perm(16)
			for _, n := range order[1 : 2+random.IntN(6)] {
				r.Destinations = append(r.Destinations, topology.Node(n))
			}
			r.From = topology.Node(order[0])
			before := s.Spectrum.Clone()
			trees, refusal := lighttree.Place(s.Reader, r)
			if !before.Equal(&s.Spectrum.View) {
				t.Fatalf("seed %d: the planner changed the state", seed)
			}
			if refusal != nil {
				refused++
				continue
			}
			var drops []topology.Node
			for _, p := range trees {
				mode, fibres := s.Graph.Modes[p.Mode], p.Route.Fibres(r.OneWay)
				root, _ := s.Graph.RouteEnds(p.Route)
				if root != r.From || !s.Spectrum.IsFree(fibres, p.Slot) || p.Route.KM() > mode.ReachKM || p.Slot.Width != s.Graph.Grid.Width(r.Gbps, mode) {
					t.Fatalf("seed %d: %s breaks a rule", seed, describe(s.Reader, trees, nil))
				}
				s.Spectrum.Take(fibres, p.Slot)
				drops = append(drops, p.Route.Drops()...)
			}
			slices.Sort(drops)
			if !slices.Equal(drops, slices.Sorted(slices.Values(r.Destinations))) {
				t.Fatalf("seed %d: it drops at %v, not %v", seed, drops, r.Destinations)
			}
			several += min(len(trees)-1, 1)
		}
	}
	if min(several, refused) < 20 {
		t.Errorf("only %d cases have several trees, and %d none", several, refused)
	}
}
