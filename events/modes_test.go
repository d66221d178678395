package events_test

import (
	"strings"
	"testing"

	"flextwin/events"
)

func TestWidthsWithAGuardInGHz(t *testing.T) {
	// Pagès 2014, eq. 4.1, with the sizes of section 4.3.2.1.
	grid, plain := events.Grid{SliceGHz: 6.25, GuardGHz: 10}, events.Mode{Efficiency: 1}
	for ghz, want := range map[float64]int{32: 7, 64: 12, 96: 17, 128: 23} {
		if got := grid.Width(ghz, plain); got != want || grid.Holds(want, plain) < ghz || grid.Holds(want-1, plain) >= ghz {
			t.Errorf("%v GHz takes %d slices, and %d hold %v", ghz, got, want, grid.Holds(want, plain))
		}
	}
}

func TestAModeOfOneRate(t *testing.T) {
	n := events.Network{Modes: []events.Mode{{Name: "400ZR", Gbps: 400, GHz: 75}}, Links: []events.Link{{A: "A", B: "B", KM: 1}}}
	filled := n.WithDefaults()
	if n.Validate() != nil || filled.Validate() != nil {
		t.Fatal(n.Validate(), filled.Validate())
	}
	grid, m := filled.Grid, filled.Modes[0]
	if grid.Width(100, m) != 6 || grid.Width(400, m) != 6 || grid.Width(401, m) <= events.MaxSlices {
		t.Errorf("100, 400 and 401 Gb/s take %d, %d and %d slices", grid.Width(100, m), grid.Width(400, m), grid.Width(401, m))
	}
	if grid.Holds(5, m) != 0 || grid.Holds(20, m) != 400 {
		t.Errorf("5 and 20 slices hold %v and %v", grid.Holds(5, m), grid.Holds(20, m))
	}
	for want, bad := range map[string]events.Mode{
		"both gbps and ghz": {Name: "m", Gbps: 400},
		"leave it out":      {Name: "m", Gbps: 400, GHz: 75, Efficiency: 8},
		"ghz is -75":        {Name: "m", Gbps: 400, GHz: -75},
	} {
		n.Modes[0] = bad
		if err := n.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %q", bad, err, want)
		}
	}
}
