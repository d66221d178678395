package energy_test

import (
	"testing"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/energy"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/twintest"
)

func TestRegeneratorsAndStandbyFibresDrawWhileTheyAreInUse(t *testing.T) {
	s, start := state.New(), time.Date(2026, 3, 1, 0, 0, 0, 0, time.UTC)
	m := energy.NewMeter(s.Reader, start)
	m.BillServices()
	runner := kernel.Runner{State: s, Emit: func(e events.Event) error { m.Add(e); return nil }}
	at := func(hours time.Duration, c events.Command) {
		t.Helper()
		_, err := runner.Do(start.Add(hours*time.Hour), "test", c)
		twintest.Must(t, err)
	}
	// Each link has a booster and a preamplifier each way.
	at(0, &events.ImportTopology{Network: events.Network{Links: []events.Link{
		{A: "A", B: "B", KM: 80}, {ID: "spare", A: "A", B: "B", KM: 80, Standby: true}, {A: "B", B: "C", KM: 80},
	}}})
	twintest.Same(t, "the empty network", m.Watts(), energy.Use{Actual: energy.Parts{Amplifiers: 240}, AllOn: energy.Parts{Amplifiers: 240, StandbyAmplifiers: 120}})

	at(1, &events.SubmitPlan{Planner: "mine", Steps: []events.Step{{
		Op: events.OpAdd, Request: &events.Request{ID: "s", From: "A", To: "C", Slices: 1}, Shape: events.Segments,
		Lightpaths: []events.Lightpath{{Route: []string{"A", "B"}, LinkIDs: []string{"spare"}, Slices: 1}, {Route: []string{"B", "C"}, Slices: 1}},
	}}})
	twintest.Same(t, "with the service", m.Watts().Actual, energy.Parts{Transponders: 702, Regenerators: 702, Amplifiers: 240, StandbyAmplifiers: 120})

	at(2, &events.SetPolicy{Policy: events.Settings{"watts_on": "100"}})
	at(3, &events.RemoveService{ID: "s"})
	end, kWh := start.Add(4*time.Hour), map[string]float64{}
	for _, b := range append(m.Nodes(end), m.Services(end)...) {
		kWh[b.Name] = energy.KWh(b.Actual.Total())
	}
	twintest.Same(t, "the bills", kWh, map[string]float64{"s": 1.804, "A": 0.811, "B": 1.502, "C": 0.691})
	twintest.Same(t, "their sum", energy.KWh(m.Joules(end).Actual.Total()), 3.004)
}
