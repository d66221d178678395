package rmsa_test

import (
	"cmp"
	"flag"
	"math"
	"os"
	"slices"
	"strconv"
	"testing"

	"pgregory.net/rapid"

	"flextwin/events"
	"flextwin/internal/twin/planners/rmsa"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
)

func TestMain(m *testing.M) {
	// Defaults, which the command line can still override.
	_, _ = flag.Set("rapid.seed", "1"), flag.Set("rapid.checks", "300")
	os.Exit(m.Run())
}

func restore(t rapid.TB, snap state.Snapshot) *state.Tx {
	s, err := state.Restore(&snap)
	if err != nil {
		t.Fatalf("%v", err)
	}
	return s
}

// exhaust tries every mode and slot on each candidate route. It returns the free places of the
// narrowest kind on the first route that has any, and how many routes come before it.
func exhaust(s *state.Reader, d *state.Demand) (places []state.Placement, passed int, reason events.Reason) {
	g := s.Graph
	for reason = events.ReasonNoRoute; s.Route(d.From, d.To, passed) != nil; passed++ {
		route := s.Route(d.From, d.To, passed)
		mode, width, efficiency := state.NoMode, d.Slices, 0.0
		for i, m := range g.Modes {
			if d.Slices == 0 && route.KM() <= m.ReachKM && m.Efficiency > efficiency {
				mode, width, efficiency = i, int(math.Ceil(d.Gbps/(m.Efficiency*12.5)))+g.Grid.GuardSlices, m.Efficiency
			}
		}
		for first := range g.Grid.Slices {
			if slot := (spectrum.Slot{First: first, Width: width}); s.Spectrum.IsFree(route.Fibres(d.OneWay), slot) {
				places = append(places, state.Placement{Route: route, Slot: slot, Mode: mode})
			}
		}
		switch {
		case len(places) > 0:
			return places, passed, ""
		case width > 0:
			reason = events.ReasonSpectrum
		case reason == events.ReasonNoRoute:
			reason = events.ReasonReach
		}
	}
	return nil, passed, reason
}

func mesh(t *rapid.T) *state.Tx {
	snap := state.Snapshot{Policy: events.Settings{
		"k":     rapid.SampledFrom([]events.Setting{"3", "1", "5"}).Draw(t, "k"),
		"order": rapid.SampledFrom([]events.Setting{"km", "hops"}).Draw(t, "order"),
		"fit":   rapid.SampledFrom([]events.Setting{"first", "last", "best", "exact", "random"}).Draw(t, "fit"),
	}}
	snap.Network = events.Network{
		Grid:  events.Grid{Slices: 12, GuardSlices: rapid.IntRange(0, 1).Draw(t, "guard")},
		Modes: []events.Mode{{Name: "far", Efficiency: 2, ReachKM: 900}, {Name: "near", Efficiency: 8, ReachKM: 300}, {Name: "mid", Efficiency: 4, ReachKM: 600}},
	}
	for i, ends := range []string{"AB", "AB", "BC", "CD", "DA", "AC"} {
		km := rapid.SampledFrom([]float64{300, 100, 301, 600, 1000}).Draw(t, "km")
		snap.Network.Links = append(snap.Network.Links, events.Link{ID: strconv.Itoa(i), A: ends[:1], B: ends[1:], KM: km})
		if rapid.SampledFrom([]bool{false, false, false, true}).Draw(t, "down") {
			snap.DownLinks = append(snap.DownLinks, strconv.Itoa(i))
		}
	}
	return restore(t, snap)
}

func TestPlaceAgreesWithTryingEverything(t *testing.T) {
	seen := map[events.Reason]bool{}
	rapid.Check(t, func(t *rapid.T) {
		s := mesh(t)
		for range 25 {
			from := rapid.Int32Range(0, 3).Draw(t, "from")
			d := rapid.SampledFrom([]state.Demand{{Gbps: 100}, {Gbps: 101}, {Gbps: 25}, {Slices: 1}, {Slices: 3}}).Draw(t, "size")
			d.From, d.To = topology.Node(from), topology.Node((from+rapid.Int32Range(1, 3).Draw(t, "to"))%4)
			d.OneWay = rapid.Bool().Draw(t, "one way")
			constraints, before := &rmsa.Constraints{Seed: rapid.Uint32().Draw(t, "seed")}, s.Spectrum.Clone()

			places, passed, wantReason := exhaust(s.Reader, &d)
			got, reason := rmsa.Place(s.Reader, &d, constraints)
			if tried := rmsa.Explain(s.Reader, &d, constraints); reason != wantReason || len(tried) != passed || !before.Equal(s.Spectrum) {
				t.Fatalf("%+v: got %q after %v, want %q after %d routes and no change", d, reason, tried, wantReason, passed)
			}
			seen[reason] = true
			if reason != "" {
				continue
			}
			want := places[0]
			want.Slot.First = s.Spectrum.Find(want.Route.Fibres(d.OneWay), want.Slot.Width, s.Policy.Fit, constraints.Seed)
			if got.Slot != want.Slot || got.Mode != want.Mode || !slices.Equal(got.Route.Forward(), want.Route.Forward()) {
				t.Fatalf("%+v: got %+v, want %+v", d, got, want)
			}
			s.Establish(&d, got)
		}
		if err := s.Check(); err != nil {
			t.Fatal(err)
		}
	})
	if len(seen) != 4 {
		t.Errorf("the cases met only %v, and should meet success and three reasons", seen)
	}
}

func TestConstraintsAreKeptOrRefused(t *testing.T) {
	s := restore(t, state.Snapshot{DownLinks: []string{"A-D"}, Network: events.Network{Grid: events.Grid{Slices: 8}, Links: []events.Link{
		{A: "A", B: "B", KM: 1}, {A: "B", B: "C", KM: 1}, {A: "A", B: "C", KM: 1}, {A: "A", B: "D", KM: 1}, {A: "D", B: "C", KM: 1},
	}}}).Scratch()
	s.Spectrum.Take([]spectrum.Fibre{2}, spectrum.Slot{First: 0, Width: 6}) // from B to C
	for _, c := range []struct {
		via          string
		first        *int
		slices, at   int
		reason       events.Reason
		obstructedBy string
	}{
		{via: "B", slices: 2, at: 6},
		{via: "B", first: new(7), slices: 1, at: 7},
		{via: "B", first: new(5), slices: 2, reason: events.ReasonConflict, obstructedBy: "B-C"},
		{via: "B", slices: 3, reason: events.ReasonSpectrum, obstructedBy: "B-C"},
		{via: "D", slices: 1, reason: events.ReasonNoRoute, obstructedBy: "A-D"},
	} {
		routes, err := s.Graph.RoutesVia([]string{"A", c.via, "C"})
		if err != nil {
			t.Fatal(err)
		}
		d, constraints := &state.Demand{From: 0, To: 2, Slices: c.slices}, &rmsa.Constraints{Routes: routes, FirstSlice: c.first}
		p, reason := rmsa.Place(s.Reader, d, constraints)
		tried, bottleneck := rmsa.Explain(s.Reader, d, constraints), ""
		for _, a := range tried {
			bottleneck = cmp.Or(bottleneck, a.Bottleneck)
		}
		if reason != c.reason || p.Slot.First != c.at || bottleneck != c.obstructedBy {
			t.Errorf("%+v: got slice %d, %q, %v", c, p.Slot.First, reason, tried)
		}
	}
}
