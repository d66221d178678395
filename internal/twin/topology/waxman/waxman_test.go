package waxman_test

import (
	"reflect"
	"strings"
	"testing"

	"flextwin/events"
	"flextwin/internal/twin/topology/waxman"
)

func generate(t *testing.T, spec waxman.Spec) events.Network {
	t.Helper()
	n, err := waxman.Generate(spec)
	if err != nil {
		t.Fatalf("%+v: %v", spec, err)
	}
	return n
}

// parts counts the pieces into which a network falls if only some links are kept.
func parts(n events.Network, keep func(int, events.Link) bool) int {
	above, count := map[string]string{}, len(n.Nodes)
	root := func(name string) string {
		for above[name] != "" {
			name = above[name]
		}
		return name
	}
	for i, l := range n.Links {
		if a, b := root(l.A), root(l.B); a != b && keep(i, l) {
			above[a] = b
			count--
		}
	}
	return count
}

func inside(_ int, l events.Link) bool {
	domain, _, _ := strings.Cut(l.A, "n")
	return strings.HasPrefix(l.B, domain)
}

func TestEveryCountThatIsAcceptedIsMet(t *testing.T) {
	for _, size := range [][2]int{{1, 2}, {1, 7}, {2, 5}, {3, 3}, {3, 11}, {9, 75}} {
		for links := size[1] - 1; links <= min(150, size[1]*(size[1]-1)/2); links++ {
			spec := waxman.Spec{Domains: size[0], Nodes: size[1], Links: links, Seed: uint64(links)}
			n, err := waxman.Generate(spec)
			if err != nil && links > 2*size[1]-3 && size[0] < 9 {
				continue // the densest need domains of one size
			}
			distinct := map[[2]string]bool{}
			for _, l := range n.Links {
				distinct[l.Ends()] = true
			}
			if err != nil || len(n.Domains) != spec.Domains || len(n.Nodes) != spec.Nodes || len(n.Links) != links || len(distinct) != links {
				t.Fatalf("%+v: %d domains, %d nodes, %d links, %d distinct, %v", spec, len(n.Domains), len(n.Nodes), len(n.Links), len(distinct), err)
			}
			if parts(n, func(int, events.Link) bool { return true }) != 1 || parts(n, inside) != spec.Domains {
				t.Fatalf("%+v: the network or a domain is not connected", spec)
			}
		}
	}
}

func TestByDefaultNoCutPartsTheNetwork(t *testing.T) {
	n := generate(t, waxman.Spec{Domains: 5, Nodes: 42, Seed: 3})
	for cut := range n.Links {
		if parts(n, func(i int, _ events.Link) bool { return i != cut }) != 1 {
			t.Errorf("%+v is a bridge", n.Links[cut])
		}
	}
}

func TestTheSeedDecides(t *testing.T) {
	spec := waxman.Spec{Domains: 4, Nodes: 40, BorderLinks: 14, Seed: 1}
	first, again := generate(t, spec), generate(t, spec)
	spec.Seed++
	if !reflect.DeepEqual(first, again) || reflect.DeepEqual(first.Links, generate(t, spec).Links) {
		t.Error("equal seeds must give equal networks, and others other ones")
	}
	between := 0
	for i, l := range first.Links {
		if !inside(i, l) {
			between++
		}
	}
	if between != 14 {
		t.Errorf("%d links join domains, want 14", between)
	}
}

func TestASmallBetaPrefersShortLinks(t *testing.T) {
	total := func(beta float64) (km float64) {
		for _, l := range generate(t, waxman.Spec{Domains: 1, Nodes: 200, Beta: beta}).Links {
			km += l.KM
		}
		return km
	}
	if short, usual, blind := total(0.02), total(0.2), total(100); short > 0.8*usual || usual > 0.8*blind {
		t.Errorf("lengths add up to %.0f, %.0f and %.0f km", short, usual, blind)
	}
}

func TestFunctionsLeaveTheLinksAsTheyAre(t *testing.T) {
	spec := waxman.Spec{Domains: 4, Nodes: 1000}
	plain := generate(t, spec)
	spec.Functions, spec.Hosts, spec.PerHost, spec.Units = []string{"a", "b", "c"}, 0.3, 2, 7
	n, hosts := generate(t, spec), 0
	for _, node := range n.Nodes {
		if f := node.Functions; f != nil {
			hosts++
			if len(f) != 2 || f["a"]+f["b"]+f["c"] != 14 {
				t.Fatalf("%s offers %v", node.Name, f)
			}
		}
	}
	if hosts < 250 || hosts > 350 || !reflect.DeepEqual(n.Links, plain.Links) {
		t.Errorf("%d of 1000 nodes are hosts, or the links have changed", hosts)
	}
}

func TestWhatCannotBeDrawnIsRefused(t *testing.T) {
	for want, spec := range map[string]waxman.Spec{
		"nodes is 1":        {Domains: 1, Nodes: 1},
		"domains is 9":      {Domains: 9, Nodes: 8},
		"from 7 to 28":      {Domains: 2, Nodes: 8, Links: 6},
		"joined by 2 to 12": {Domains: 3, Nodes: 6, BorderLinks: 13},
		"function 2":        {Domains: 1, Nodes: 5, Functions: []string{"a", ""}},
		"fewer or smaller":  {Domains: 50, Nodes: 50, DomainKM: 5000},
		"beta is -1":        {Domains: 1, Nodes: 5, Beta: -1},
	} {
		if _, err := waxman.Generate(spec); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %q", spec, err, want)
		}
	}
}
