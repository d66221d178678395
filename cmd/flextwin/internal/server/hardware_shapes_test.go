package server_test

import (
	"net/http"
	"testing"
	"time"

	"flextwin/cmd/flextwin/internal/server"
	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/adapters/hardware"
	"flextwin/internal/adapters/hardware/emulator"
	"flextwin/internal/projections"
	"flextwin/internal/twin/twintest"
)

func slotOn(first int, route ...string) events.Lightpath {
	return events.Lightpath{Route: route, FirstSlice: first, Slices: 2}
}

func rearranged(service, shape string, lightpaths ...events.Lightpath) events.Step {
	return events.Step{Op: events.OpRearrange, Service: service, Shape: shape, Lightpaths: lightpaths}
}

// carriers counts them by node.
func (l *lab) carriers() map[string]int {
	counts := map[string]int{}
	for _, n := range l.devices().Nodes {
		for _, e := range n.Entries {
			if e.Kind == hardware.Carrier {
				counts[n.Name]++
			}
		}
	}
	return counts
}

func TestAServiceInSegmentsIsDarkWhileAnyOfThemIs(t *testing.T) {
	l := newLab(t, twintest.Triangle(), slow(emulator.Profile{Switch: time.Second, Tune: 2 * time.Second}, 100))
	l.run(twintest.Add("s", 2), plan(rearranged("s", events.Segments, slotOn(0, "A", "C"), slotOn(4, "C", "B"))))
	twintest.Same(t, "the carriers", l.carriers(), map[string]int{"A": 1, "B": 1, "C": 2})
	l.run(plan(rearranged("s", events.Segments, slotOn(0, "A", "C"), slotOn(5, "C", "B")))) // into its own way
	if dark := logged[events.PlanCompleted](l)[1].DarkMS["s"]; dark < 4000 {
		t.Errorf("it was dark for %v ms, though its second segment took two switchings and a tuning", dark)
	}
	l.wantAgreement()
}

func TestARearrangementIsHitlessWhereATransponderIsSpare(t *testing.T) {
	l := newLab(t, twintest.Triangle().WithPools(new(2), nil), slow(emulator.Profile{Switch: time.Second, Tune: time.Second}, 100))
	l.run(twintest.Add("s", 2), plan(rearranged("s", events.Segments, slotOn(0, "A", "C"), slotOn(4, "C", "B"))),
		plan(rearranged("s", events.Segments, slotOn(2, "A", "C"), slotOn(2, "C", "B"))), // C has no more
		plan(rearranged("s", "", slotOn(0, "A", "B"))))
	var dark []bool
	for _, end := range logged[events.PlanCompleted](l) {
		dark = append(dark, end.DarkMS["s"] > 0)
	}
	twintest.Same(t, "the dark time, and the faults", []any{dark, len(logged[events.HardwareFaulted](l))}, []any{[]bool{false, true, false}, 0})
	l.wantAgreement()
}

func TestARearrangementThatFailsIsUndone(t *testing.T) {
	l := newLab(t, twintest.Triangle())
	l.run(twintest.Add("s", 2))
	before := l.View("").Hash
	l.fault(hardware.RefuseCommands, "C", 3)
	twintest.Must(t, l.Do(t.Context(), plan(rearranged("s", events.Segments, slotOn(0, "A", "C"), slotOn(4, "C", "B"))), &events.Ack{}))
	twintest.Same(t, "the outcomes", l.outcomes(), []string{"rollback done", "mine undone"})
	twintest.Same(t, "the state", l.View("").Hash, before)
	l.wantAgreement()
}

func TestASegmentThatLosesItsTransponderIsRestoredWithTheRest(t *testing.T) {
	network := twintest.Triangle()
	network.Nodes = []events.Node{{Name: "C", Transponders: new(2)}}
	l := newLab(t, network)
	l.run(twintest.Add("s", 2), plan(rearranged("s", events.Segments, slotOn(0, "A", "C"), slotOn(4, "C", "B"))))
	twintest.Must(t, l.inject(hardware.Fault{Kind: hardware.FailTransponder, Node: "C", Service: "s"}))
	twintest.Same(t, "the service, and its carriers", []any{l.View("").Services[0].Status, l.carriers()}, []any{events.Up, map[string]int{"A": 1, "B": 1}})
	l.wantAgreement()
}

func TestALightTreeIsSplitAndGrowsInService(t *testing.T) {
	star := events.Network{Links: []events.Link{{A: "S", B: "H", KM: 50}, {A: "S", B: "Z", KM: 50}, {A: "H", B: "X", KM: 50}, {A: "H", B: "Y", KM: 50}}}
	l := newLab(t, star, slow(emulator.Profile{Switch: time.Second, Tune: time.Second}, 100))
	request := events.Request{ID: "m", From: "S", Destinations: []string{"H", "X", "Z"}, Slices: 2}
	tree := events.Lightpath{Links: [][2]string{{"S", "H"}, {"S", "Z"}, {"H", "X"}}, Drops: request.Destinations, Slices: 2}
	l.run(plan(events.Step{Op: events.OpAdd, Request: &request, Shape: events.Trees, Lightpaths: []events.Lightpath{tree}}))
	l.wantAgreement()

	request.Destinations = append(request.Destinations, "Y")
	tree.Links, tree.Drops = append(tree.Links, [2]string{"H", "Y"}), request.Destinations
	grown := rearranged("m", events.Trees, tree)
	grown.Request = &request
	l.run(plan(grown))
	twintest.Same(t, "the dark time", logged[events.PlanCompleted](l)[1].DarkMS, map[string]int{"m": 0})
	twintest.Same(t, "the carriers", l.carriers(), map[string]int{"S": 1, "H": 1, "X": 1, "Y": 1, "Z": 1})
	for _, n := range l.devices().Nodes {
		if n.Name != "S" && (!n.Receivers[0].Lit || n.Receivers[0].GSNRDB == nil) {
			t.Errorf("%s measures %+v", n.Name, n.Receivers)
		}
	}
	l.wantAgreement()
	l.run(&events.RemoveService{ID: "m"})
	l.wantAgreement()
}

func TestTheFlowsOfOneTransponderTakeNoOther(t *testing.T) {
	l := newLab(t, twintest.Triangle().WithPools(new(1), nil))
	flow := slotOn(4, "A", "C", "B")
	flow.Shared = true
	l.run(twintest.Add("s", 4), plan(rearranged("s", events.Parts, slotOn(0, "A", "B"), flow)))
	twintest.Same(t, "the outcomes, and the carriers", []any{l.outcomes(), l.carriers()}, []any{[]string{"mine done"}, map[string]int{"A": 2, "B": 2}})
	l.wantAgreement()
}

func (l *lab) poolAt(node int) events.PoolStates { return l.devices().Nodes[node].Pools[0].PoolStates }

func TestLowPriorityWaitsForABootAndHoldsUpNoOther(t *testing.T) {
	l := newLab(t, twintest.Triangle().WithPools(nil, new(4)), slow(emulator.Profile{Boot: time.Hour}, 1))
	l.run(&events.SetPolicy{Policy: events.Settings{"idle_reserve": "1", "wake_time": "1h"}})
	l.NoWait = true
	urgent := twintest.Add("urgent", 2)
	urgent.Priority = events.High
	l.run(twintest.Add("patient", 2), urgent)
	servertest.Eventually(t, "high priority is up, and the next is waking", func() bool {
		return l.View("").Services[1].Status == events.Up && l.poolAt(0) == events.PoolStates{On: 2, Waking: 1, Off: 1}
	})
	twintest.Same(t, "low priority", l.View("").Services[0].Status, events.Pending)
	twintest.Same(t, "the link's other end", l.poolAt(1), l.poolAt(0))
}

func TestAWakeUpOutlastsARestart(t *testing.T) {
	l := newLab(t, twintest.Triangle().WithPools(new(3), nil), func(c *server.Config) { c.Hardware.Profile.Boot = time.Minute })
	urgent := twintest.Add("urgent", 2)
	urgent.Priority = events.High
	l.run(&events.SetPolicy{Policy: events.Settings{"idle_reserve": "1"}}, urgent, &events.AdvanceClock{Duration: events.Duration(59 * time.Second)})
	l.restart()
	twintest.Same(t, "the pool after the restart", l.poolAt(0), events.PoolStates{On: 1, Waking: 1, Off: 1})
	l.run(&events.AdvanceClock{Duration: events.Duration(time.Hour)})
	twintest.Same(t, "the pool an hour later", l.poolAt(0), events.PoolStates{On: 1, Idle: 1, Off: 1})
	var woken []string
	for _, e := range logged[events.TransponderSwitched](l) {
		if e.From == "waking" {
			woken = append(woken, e.Node)
		}
	}
	twintest.Same(t, "the wake-ups", woken, []string{"A", "B"})
	l.wantAgreement()
}

func TestABookingIsLitAndDrawsPowerFromItsStartToItsEnd(t *testing.T) {
	l := newLab(t, twintest.Triangle().WithPools(new(2), nil))
	hour := &events.AdvanceClock{Duration: events.Duration(time.Hour)}
	booking := twintest.Add("later", 2)
	booking.Start, booking.Duration = servertest.Epoch.Add(time.Hour), hour.Duration
	l.run(&events.SetPolicy{Policy: events.Settings{"idle_reserve": "1", "watts_idle": "0", "watts_amplifier": "0"}}, booking)
	asleep := []any{map[string]int{}, events.PoolStates{Idle: 1, Off: 1}}
	twintest.Same(t, "the devices before its start", []any{l.carriers(), l.poolAt(0)}, asleep)
	l.run(hour)
	twintest.Same(t, "at its start", []any{l.carriers(), l.poolAt(0)}, []any{map[string]int{"A": 1, "B": 1}, events.PoolStates{On: 1, Idle: 1}})
	l.wantAgreement()
	l.run(hour, hour)
	twintest.Same(t, "after its end", []any{l.carriers(), l.poolAt(0)}, asleep)
	l.wantAgreement()

	var used projections.Energy
	twintest.Must(t, l.Call(t.Context(), http.MethodGet, "power/energy", nil, nil, &used))
	twintest.Same(t, "its bill", used.Services, []projections.ServiceEnergy{{Service: "later", KWh: 0.702}})
	var worlds events.WhatIfResult
	twintest.Must(t, l.Do(t.Context(), &events.ReplayWhatIf{Name: "again"}, &worlds))
	twintest.Same(t, "the same in a what-if", []any{worlds.WhatIf.Accepted, worlds.WhatIf.SlicesHeld, worlds.WhatIf.KWh}, []any{1, 0, 0.702})
}
