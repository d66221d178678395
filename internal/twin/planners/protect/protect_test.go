package protect_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"flextwin/events"
	"flextwin/internal/twin/planners/protect"
	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/twintest"
)

// walks returns every loop-free way between two nodes, as links.
func walks(links []events.Link, at, to string, passed []string) (all [][]events.Link) {
	if at == to {
		return [][]events.Link{nil}
	}
	for _, l := range links {
		next := map[string]string{l.A: l.B, l.B: l.A}[at]
		if next == "" || slices.Contains(passed, next) {
			continue
		}
		for _, rest := range walks(links, next, to, append(slices.Clip(passed), at)) {
			all = append(all, append(rest, l))
		}
	}
	return all
}

func apart(a, b []events.Link) bool {
	for _, x := range a {
		for _, y := range b {
			if x.ID == y.ID || slices.ContainsFunc(x.RiskGroups, func(g string) bool { return slices.Contains(y.RiskGroups, g) }) {
				return false
			}
		}
	}
	return true
}

func TestAPairIsFoundWheneverExhaustiveSearchFindsOne(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	var traps, none int
	for run := range 1500 {
		var network events.Network
		for i := range 11 {
			a, b := i, i+1 // a line through all nodes, and then chords
			if i >= 6 {
				a = random.IntN(7)
				b = (a + 1 + random.IntN(6)) % 7
			}
			l := events.Link{ID: fmt.Sprint("l", i), A: fmt.Sprint(a), B: fmt.Sprint(b), KM: float64(1 + random.IntN(20+30*i))}
			for range random.IntN(5) - 2 {
				l.RiskGroups = append(l.RiskGroups, fmt.Sprint("duct", len(l.RiskGroups), random.IntN(2)))
			}
			network.Links = append(network.Links, l)
		}
		s, err := state.Restore(&state.Snapshot{Network: network, Policy: events.Settings{"k": "1"}})
		twintest.Must(t, err)
		d, err := s.Demand(&events.Request{From: "0", To: "6", Slices: 1})
		twintest.Must(t, err)
		all := walks(network.Links, "0", "6", nil)
		exists := slices.ContainsFunc(all, func(a []events.Link) bool {
			return slices.ContainsFunc(all, func(b []events.Link) bool { return apart(a, b) })
		})

		pair, reason := protect.Place(s.Reader, &d, &rmsa.Constraints{})
		if want := map[bool]events.Reason{false: events.ReasonNoRoute}[exists]; reason != want {
			t.Fatalf("run %d: the reason is %q, want %q, in %+v", run, reason, want, network.Links)
		}
		if !exists {
			none++
			continue
		}
		linksOf := func(p state.Placement) []events.Link {
			return slices.DeleteFunc(slices.Clone(network.Links), func(l events.Link) bool { return !slices.Contains(s.Graph.LinkIDs(p.Route), l.ID) })
		}
		if !apart(linksOf(pair[0]), linksOf(pair[1])) {
			t.Fatalf("run %d: %v and %v share a risk", run, linksOf(pair[0]), linksOf(pair[1]))
		}
		if shortest := linksOf(state.Placement{Route: s.Route(d.From, d.To, 0)}); !slices.ContainsFunc(all, func(b []events.Link) bool { return apart(shortest, b) }) {
			traps++
		}
	}
	t.Logf("%d traps, %d with no pair", traps, none)
	if traps < 20 || none < 20 {
		t.Error("the cases are too easy")
	}
}
