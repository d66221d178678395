package server_test

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"sync"
	"testing"
	"time"

	"flextwin/cmd/flextwin/internal/server"
	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/adapters/hardware"
	"flextwin/internal/adapters/hardware/emulator"
	"flextwin/internal/adapters/wire"
	"flextwin/internal/twin/twintest"
)

// gate stands between the bus and emulated devices, and holds back the commands that a test picks.
type gate struct {
	wire.Bus
	mu      sync.Mutex
	devices func([]byte, func([]byte))
	holds   func(*hardware.Command) bool
	held    []hardware.Batch // of one command each, in the order of arrival
}

func (g *gate) Listen(ctx context.Context, subject string, handle func([]byte, func([]byte))) error {
	if subject != hardware.DoSubject {
		return g.Bus.Listen(ctx, subject, handle)
	}
	g.devices = handle
	return g.Bus.Listen(ctx, subject, func(body []byte, _ func([]byte)) {
		var batch hardware.Batch
		_ = json.Unmarshal(body, &batch) // the driver wrote it
		g.mu.Lock()
		defer g.mu.Unlock()
		for _, c := range batch.Commands {
			one := hardware.Batch{Driver: batch.Driver, WithinMS: batch.WithinMS, Commands: []hardware.Command{c}}
			if g.holds != nil && g.holds(&c) {
				g.held = append(g.held, one)
			} else {
				g.pass(one)
			}
		}
	})
}

func (g *gate) pass(batch hardware.Batch) {
	body, _ := json.Marshal(batch)
	g.devices(body, nil)
}

// hold holds back from now on the commands for some services, and lets all others go.
func (g *gate) hold(services ...string) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.holds = func(c *hardware.Command) bool { return slices.Contains(services, c.Service) }
	g.held = slices.DeleteFunc(g.held, func(b hardware.Batch) bool {
		if !g.holds(&b.Commands[0]) {
			g.pass(b)
		}
		return !g.holds(&b.Commands[0])
	})
}

// await returns the services of the commands that are held, once there are so many.
func (g *gate) await(t *testing.T, count int) (services []string) {
	t.Helper()
	servertest.Eventually(t, fmt.Sprint(count, " commands are under way"), func() bool {
		g.mu.Lock()
		defer g.mu.Unlock()
		services = nil
		for _, b := range g.held {
			services = append(services, b.Commands[0].Service)
		}
		return len(services) >= count
	})
	return services
}

// newGatedLab has devices that outlive the server, and services of two slices side by side from slice 2 of A–B.
// The last has high priority.
func newGatedLab(t *testing.T, count int) (l *lab, g *gate, services []string) {
	bus, onIt := ownNATS(t)
	g = &gate{Bus: bus}
	twintest.Must(t, emulator.Start(t.Context(), g, emulator.Config{}))
	network := twintest.Triangle()
	network.Grid.Slices = 2*count + 2
	l = newLab(t, network, outside, onIt, func(c *server.Config) { c.Hardware.Timeout, c.Clock.Manual, c.Clock.Speed = time.Hour, false, 1 })
	servertest.Eventually(t, "the devices are driven", func() bool { return l.Call(t.Context(), http.MethodGet, "/v1/hardware", nil, nil, &struct{}{}) == nil })
	for i := range count {
		add := twintest.Add(fmt.Sprint("s", i), 2)
		add.FirstSlice = new(2 + 2*i)
		if i == count-1 {
			add.Priority = events.High
		}
		l.run(add)
		services = append(services, add.ID)
	}
	l.NoWait = true
	return l, g, services
}

// shiftDown moves each service into the slices that the one before it leaves.
func shiftDown(services []string) *events.SubmitPlan {
	p := plan()
	for i, service := range services {
		p.Steps = append(p.Steps, move(service, events.MakeBeforeBreak, 2*i, "A", "B"))
	}
	return p
}

func (l *lab) awaitPending(services ...string) {
	l.Helper()
	servertest.Eventually(l.T, fmt.Sprint("all are up over C but for ", services), func() bool {
		v := l.View("")
		for i, svc := range v.Services {
			if want := map[bool]string{true: events.Pending, false: events.Up}[slices.Contains(services, svc.ID)]; svc.Status != want || len(v.Lightpaths[i].Route) != 3 {
				return false
			}
		}
		return true
	})
}

func (l *lab) wantNoTrouble() {
	l.Helper()
	l.wantAgreement()
	twintest.Same(l, "the faults and the drift on record", []any{logged[events.HardwareFaulted](l), logged[events.DriftMended](l)}, []any{nil, nil})
}

func TestARestorationsStepsAreUnderWayTogetherAndEachServiceIsUpWithItsOwn(t *testing.T) {
	l, g, services := newGatedLab(t, 12)
	g.hold(services...)
	l.run(twintest.Cut())
	twintest.Same(t, "the first command", g.await(t, len(services))[0], "s11")
	g.hold("s3")
	l.awaitPending("s3")
	twintest.Same(t, "the plans that have ended", l.outcomes(), nil)
	g.hold()
	l.wantNoTrouble()
	dark := logged[events.PlanCompleted](l)[0].DarkMS
	for _, service := range services {
		if dark[service] <= 0 || service != "s3" && dark[service] >= dark["s3"] {
			t.Errorf("%s was dark for %v ms, and s3, which was lit last, for %v", service, dark[service], dark["s3"])
		}
	}
}

func TestAPlanGivesWayToRestorationWhileTheDriftIsAskedFor(t *testing.T) {
	l, g, services := newGatedLab(t, 6)
	g.hold("s1")
	l.run(shiftDown(services))
	g.await(t, 1)
	var drift hardware.Drift
	compared := make(chan error)
	go func() { compared <- l.Call(t.Context(), http.MethodGet, "/v1/hardware/drift", nil, nil, &drift) }()
	l.run(twintest.Cut())
	l.awaitPending("s1")
	g.hold()
	twintest.Must(t, <-compared)
	twintest.Same(t, "the drift", drift.Differences, []hardware.Difference{})
	l.wantNoTrouble()
	for _, end := range logged[events.PlanCompleted](l) {
		if end.Planner == "mine" {
			twintest.Same(t, "the plan's end", []any{end.Outcome, end.Detail, end.DarkMS["s4"]}, []any{events.Done, "4 steps gave way after a cut", 0})
		} else if end.DarkMS["s4"] <= 0 {
			t.Errorf("restoration tells of no outage of s4: %v", end.DarkMS)
		}
	}
}

func TestACutIsRecordedWhileLostTablesWaitForAPlanToEnd(t *testing.T) {
	l, g, services := newGatedLab(t, 6)
	g.hold("s1")
	l.run(shiftDown(services))
	g.await(t, 1)
	for _, f := range []hardware.Fault{{Kind: hardware.RestartEmpty, Node: "C"}, {Kind: hardware.CutFibre, LinkRef: twintest.Cut().LinkRef}} {
		_, err := wire.Ask[hardware.Injected](t.Context(), g.Bus, hardware.FaultSubject, f)
		twintest.Must(t, err)
	}
	l.awaitPending("s1")
	g.hold()
	l.wantNoTrouble()
}

func TestStepsThatRunTogetherSurviveARestart(t *testing.T) {
	l, g, services := newGatedLab(t, 6)
	g.hold("s2")
	l.run(shiftDown(services))
	g.await(t, 1)
	g.hold("s2", "s4")
	l.run(twintest.Cut())
	l.awaitPending("s2", "s4")
	l.restart()
	g.hold()
	l.wantNoTrouble()
	l.awaitPending()
}

func TestAPlanIsUndoneOnceItsOtherStepsHaveEnded(t *testing.T) {
	l, g, services := newGatedLab(t, 4)
	before := l.View("").Hash
	p := shiftDown(services[:3])
	p.Steps = append(p.Steps, move("s3", "", 0, "A", "C", "B"))
	l.fault(hardware.RefuseCommands, "C", 3)
	g.hold("s1", "s3")
	l.run(p)
	g.await(t, 2)
	g.hold("s1")
	servertest.Eventually(t, "s3 is given up", func() bool { return len(logged[events.HardwareFaulted](l)) == 3 })
	twintest.Same(t, "the plans that have ended", l.outcomes(), nil)
	g.hold()
	l.wantAgreement()
	twintest.Same(t, "the outcomes, the state and the drift on record",
		[]any{l.outcomes(), l.View("").Hash, logged[events.DriftMended](l)}, []any{[]string{"rollback done", "mine undone"}, before, nil})
}
