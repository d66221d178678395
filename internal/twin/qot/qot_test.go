package qot

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"flextwin/events"
	"flextwin/internal/twin/spectrum"
	"flextwin/internal/twin/topology"
)

func oneLink(t *testing.T, n events.Network, km float64, elements ...events.Element) (*Model, *topology.Route) {
	t.Helper()
	n.Links = []events.Link{{A: "A", B: "B", KM: km, Lines: []events.LineSystem{{From: "A", Elements: elements}}}}
	if err := n.Validate(); err != nil {
		t.Fatal(err)
	}
	g := topology.New(n)
	route, err := FindPath(g, "A", "B", nil)
	if err != nil {
		t.Fatal(err)
	}
	return New(g), route
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.3f, want %.3f ± %v", what, got, want, tolerance)
	}
}

// quiet has amplifiers of a fixed 5 dB, and ends that add no noise.
func quiet(powerDBm float64) events.Network {
	return events.Network{Equipment: &events.Equipment{
		Amplifiers: []events.AmplifierType{
			{Name: "flat", Model: events.GainPolynomial, GainMaxDB: 40, MaxDBm: 40, Polynomial: []float64{5}},
			{Name: "ideal", Model: events.Noiseless, GainMaxDB: 40, MaxDBm: 40, ByNameOnly: true},
		},
		Roadms: []events.Roadm{{AddDropOSNRDB: 200, Boosters: []string{"ideal"}}},
		Design: events.DesignRules{OffsetsDB: []float64{0, 0, 0}},
		Load:   events.Load{PowerDBm: powerDBm, TransmitterOSNRDB: 200},
	}}
}

func TestOSNRIsTheTextbooks(t *testing.T) {
	m, route := oneLink(t, quiet(0), 900)
	near(t, "the OSNR of ten spans of 18 dB", m.Estimate(route).OSNRDB, 58+0-18-5-10, 0.15)
}

func TestAtTheBestPowerNonlinearNoiseIsHalfTheASE(t *testing.T) {
	var best Estimate
	for dBm := -6.0; dBm < 6; dBm += 0.05 {
		if m, route := oneLink(t, quiet(dBm), 180); m.Estimate(route).GSNRDB > best.GSNRDB {
			best = m.Estimate(route)
		}
	}
	near(t, "OSNR less GSNR", best.OSNRDB-best.GSNRDB, decibels(1.5), 0.06)
}

// The closed form stands for a double integral (Poggiolini 2012, equation 1), which this adds up.
func TestClosedFormIsNearTheIntegral(t *testing.T) {
	const wide, metres, steps = 150e9, 100e3, 1500
	g := newGlass(builtIn.Fibres[0], 0.2)
	sum, step, left := 0.0, wide/steps, math.Exp(-g.alpha*metres)
	for f1 := (step - wide) / 2; f1 < wide/2; f1 += step {
		for f2 := (step - wide) / 2; f2 < wide/2; f2 += step {
			if phase := 4 * math.Pi * math.Pi * g.beta2 * f1 * f2; math.Abs(f1+f2) < wide/2 {
				sum += (1 - 2*left*math.Cos(phase*metres) + left*left) / (g.alpha*g.alpha + phase*phase) * step * step
			}
		}
	}
	near(t, "the noise in dB", decibels(g.strength(metres, 1)*g.self(wide)), decibels(16.0/27*sum), 0.3)
}

func TestAutoDesignSplitsPadsAndAmplifies(t *testing.T) {
	for km, spans := range map[float64]int{1: 1, 149: 1, 150: 2, 200: 2, 223.8: 3, 432.7: 5, 920: 10} {
		m, _ := oneLink(t, events.Network{}, km)
		if got, amplifiers := m.Count(0, events.Fibre), m.Count(0, events.Amplifier); got != spans || amplifiers != spans+1 {
			t.Errorf("%v km has %d spans and %d amplifiers, want %d and one more", km, got, amplifiers, spans)
		}
		stages := m.Stages(0)
		near(t, "a span's loss", stages[1].LossDB, max(10, 0.2*km/float64(spans)), 1e-9)
		near(t, "the power into the ROADM", stages[len(stages)-1].OutDBm, 0, 1e-9)
	}
}

func TestVariableGainMeetsItsDataSheet(t *testing.T) {
	a := newAmplifier(variable("a", "C", 15, 26, 23, 6, 10), nil)
	for gain, want := range map[float64]float64{26: 6, 15: 10, 12: 13} {
		near(t, "the noise figure", decibels(a.noiseFigure(gain, 0)), want, 1e-9)
	}
}

func TestStatedGainsAreKeptOnlyWhenAsked(t *testing.T) {
	line := []events.Element{{Kind: events.Fibre, KM: 80}, {Kind: events.Amplifier, GainDB: new(14.0)}}
	for keep, want := range map[bool]float64{true: 14, false: 17} {
		m, _ := oneLink(t, events.Network{Equipment: &events.Equipment{Design: events.DesignRules{KeepGains: keep}}}, 80, line...)
		near(t, "the preamplifier's gain", m.Stages(0)[2].GainDB, want, 1e-9)
	}
}

func TestUnknownTypesAreNamed(t *testing.T) {
	m, _ := oneLink(t, events.Network{}, 80, events.Element{Kind: events.Fibre, KM: 80, Type: "LEAF"}, events.Element{Kind: events.Amplifier, Type: "X9"})
	if w := m.Warnings(); len(w) != 1 || !strings.Contains(w[0], `amplifier "X9", fibre "LEAF"`) {
		t.Errorf("got %q", w)
	}
}

func litAlone(m *Model, r *topology.Route, slot spectrum.Slot) float64 {
	return m.LitSNR(r, false, slot, nil, Light{r.Fibres(false), slot})
}

func TestEachBandHasItsOwnAmplifiers(t *testing.T) {
	m, route := oneLink(t, events.Network{Grid: events.Grid{StartTHz: 186.1, Slices: 800}}, 900)
	if got := m.line(0).stages[bandL][0].Type; !strings.HasSuffix(got, "_L") {
		t.Errorf("the L band's booster is %s", got)
	}
	l, c := litAlone(m, route, spectrum.Slot{First: 200, Width: 4}), litAlone(m, route, spectrum.Slot{First: 600, Width: 4})
	near(t, "the C band's lead, from 1 dB less noise figure", c-l, 0.8, 0.2)
}

func TestEachNeighbourCostsAndFullLoadIsTheBound(t *testing.T) {
	m, route := oneLink(t, quiet(2), 900)
	slot, held := spectrum.Slot{First: 188, Width: 4}, m.graph.EmptySpectrum()
	held.Take(route.Fibres(false), slot)
	last := m.LitSNR(route, false, slot, &held.View, Light{})
	for _, i := range rand.New(rand.NewPCG(1, 2)).Perm(96) {
		if 4*i == slot.First {
			continue
		}
		held.Take(route.Fibres(false), spectrum.Slot{First: 4 * i, Width: 4})
		snr := m.LitSNR(route, false, slot, &held.View, Light{})
		if snr >= last || snr <= m.FullLoadSNR(route, false) {
			t.Fatalf("with channel %d the SNR went from %v to %v; at full load it is %v", i, last, snr, m.FullLoadSNR(route, false))
		}
		last = snr
	}
	near(t, "the SNR with all lit", last, m.FullLoadSNR(route, false), 0.25)
}

// Lightpaths go by runs of slices and Estimate by a comb, so each checks the other.
func TestAFullGridIsANyquistComb(t *testing.T) {
	n := quiet(0)
	n.Equipment.Load.GBaud = 50
	m, route := oneLink(t, n, 900)
	near(t, "the worst GSNR", InTenthNM(m.FullLoadSNR(route, true), m.graph.Grid, 4), m.Estimate(route).WorstGSNRDB, 0.15)
}

func TestDegradationAddsToOneAmplifiersNoise(t *testing.T) {
	m, route := oneLink(t, quiet(0), 180)
	before := m.Estimate(route).OSNRDB
	for _, d := range []events.Degradation{{Part: events.Fibre, Number: 1, DB: decibels(3)}, {Part: events.Amplifier, Number: 2, DB: decibels(3)}} {
		worse := m.After(0, d)
		near(t, "the OSNR with one of two amplifiers three times as noisy", worse.Estimate(route).OSNRDB, before-decibels(2), 0.01)
		near(t, "the OSNR once mended", worse.After(0, events.Degradation{}).Estimate(route).OSNRDB, before, 0)
		if there, back := worse.Stages(0), worse.Stages(1); d.Part == events.Fibre && (there[1].LossDB != back[3].LossDB || there[1].LossDB < 22) {
			t.Errorf("the span loses %v dB one way and %v dB back", there[1].LossDB, back[3].LossDB)
		}
	}
	near(t, "the first model's OSNR", m.Estimate(route).OSNRDB, before, 0)
}

func TestThresholdsAreThoseOfQAM(t *testing.T) {
	for efficiency, want := range map[float64]float64{2: 3.24, 4: 6.25, 8: 12.71, 12: 18.43} {
		near(t, "the threshold", threshold(events.Mode{Efficiency: efficiency}), want, 0.02)
	}
	near(t, "a stated threshold", threshold(events.Mode{Efficiency: 8, MinSNRDB: new(0.0)}), 0, 0)
}

func TestAbsurdLinesGiveFiniteFigures(t *testing.T) {
	for _, grid := range []events.Grid{{}, {StartTHz: 100, Slices: 1, SliceGHz: 0.1}, {StartTHz: 400, Slices: 16384, SliceGHz: 1000}} {
		m, route := oneLink(t, events.Network{Grid: grid}, 5000, events.Element{Kind: events.Fibre, KM: 5000, DBPerKM: 10})
		e := m.Estimate(route)
		if all := []float64{e.OSNRDB, e.GSNRDB, m.FullLoadSNR(route, true)}; slices.ContainsFunc(all, func(dB float64) bool { return !(dB > -200 && dB < 0) }) {
			t.Errorf("on %+v: %v", grid, all)
		}
	}
}
