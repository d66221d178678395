package server_test

import (
	"context"
	"fmt"
	"net/http"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"flextwin/cmd/flextwin/internal/server"
	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/adapters/hardware"
	"flextwin/internal/adapters/hardware/emulator"
	"flextwin/internal/adapters/natsbus"
	"flextwin/internal/twin/twintest"
)

func TestOnlyBreakBeforeMakeAndCutsDarkenAService(t *testing.T) {
	// A second of the twin's takes 10 ms.
	l := newLab(t, twintest.Triangle(), slow(emulator.Profile{Switch: time.Second, Tune: 2 * time.Second, Sweep: time.Second}, 100))
	l.run(twintest.Add("s", 2),
		plan(move("s", events.PushPull, 3, "A", "B")),
		plan(move("s", events.MakeBeforeBreak, 3, "A", "C", "B")),
		plan(move("s", events.BreakBeforeMake, 0, "A", "B")),
		twintest.Cut())
	ends := logged[events.PlanCompleted](l)
	twintest.Same(t, "the hitless moves", []any{ends[0].DarkMS, ends[1].DarkMS}, []any{map[string]int{"s": 0}, map[string]int{"s": 0}})
	for _, end := range ends[2:4] {
		if least := 4000.0; end.DarkMS["s"] < least {
			t.Errorf("%s left the service dark for %v ms; two switchings and a tuning take %v", end.Planner, end.DarkMS["s"], least)
		}
	}
	twintest.Same(t, "the faults", len(logged[events.HardwareFaulted](l)), 0)
	l.wantAgreement()
}

func TestSlowWorkIsPendingAndHoldsUpOnlyWhatTouchesIt(t *testing.T) {
	l := newLab(t, twintest.Triangle(), func(c *server.Config) { c.Hardware.Timeout = time.Hour })
	l.fault(hardware.LoseCommands, "B", 1)
	l.NoWait = true
	l.run(twintest.Add("stuck", 2), &events.AddService{Request: events.Request{ID: "free", From: "A", To: "C", Slices: 2}})
	servertest.Eventually(t, "the other service is up", func() bool { return l.View("").Services[1].Status == events.Up })
	v := l.View("")
	twintest.Same(t, "the stuck service", []string{v.Services[0].Status, v.Lightpaths[0].Status}, []string{events.Pending, events.Pending})
	twintest.Same(t, "the same on a branch", l.Fork("trial").View("").Services[0].Status, events.Up)
}

func TestAFailedCommandIsRetried(t *testing.T) {
	l := newLab(t, twintest.Triangle(), func(c *server.Config) { c.Hardware.Timeout = time.Second })
	l.fault(hardware.LoseCommands, "A", 1)
	l.fault(hardware.RefuseCommands, "B", 1)
	l.run(twintest.Add("s", 2))
	faults := logged[events.HardwareFaulted](l)
	twintest.Same(t, "the faults", []any{len(faults), faults[0].Detail, faults[1].Device, faults[1].GaveUp}, []any{2, "no result came in time", "B", false})
	twintest.Same(t, "the service", l.View("").Services[0].Status, events.Up)
	l.wantAgreement()
}

func TestAPlanWhoseStepFailsIsUndone(t *testing.T) {
	l := newLab(t, twintest.Triangle())
	l.run(twintest.Add("s1", 2), twintest.Add("s2", 2), twintest.Add("s3", 2))
	before := l.View("").Hash
	l.fault(hardware.RefuseCommands, "C", 3)
	var ack events.Ack
	twintest.Must(t, l.Do(t.Context(), plan(move("s3", events.PushPull, 6, "A", "B"), move("s2", "", 0, "A", "C", "B"), move("s1", "", 2, "A", "B")), &ack))
	twintest.Same(t, "whether the reply tells of the fault", ack.Shortfall() != nil, true)
	twintest.Same(t, "the outcomes", l.outcomes(), []string{"rollback done", "mine undone"})
	twintest.Same(t, "the state", l.View("").Hash, before)

	l.fault(hardware.RefuseCommands, "A", 3)
	twintest.Same(t, "the reply", events.AsProblem(l.Do(t.Context(), &events.ResizeService{ID: "s3", Slices: 4}, &ack)).Reason, events.ReasonHardware)
	twintest.Same(t, "the state after a resize that failed", l.View("").Hash, before)
	twintest.Same(t, "drift on record", len(logged[events.DriftMended](l)), 0)
	l.wantAgreement()
}

func TestABystanderStaysLitWhenTheRoomItMakesCannotBeMade(t *testing.T) {
	l := newLab(t, twintest.Triangle())
	bystander := twintest.Add("bystander", 1)
	bystander.FirstSlice = new(3)
	l.run(&events.SetPolicy{Policy: events.Settings{"k": "1", "defrag": "reallocate"}}, bystander)
	before := l.View("").Hash
	l.fault(hardware.RefuseCommands, "B", 1000)
	twintest.Same(t, "the reply", events.AsProblem(l.Do(t.Context(), twintest.Add("wide", 5), &events.Ack{})).Reason, events.ReasonHardware)
	twintest.Same(t, "the state", l.View("").Hash, before)
	l.fault(hardware.RefuseCommands, "B", 0)
	l.wantAgreement()
}

func TestProtectionComesBackWithItsTransponder(t *testing.T) {
	network := twintest.Triangle()
	network.Nodes = []events.Node{{Name: "A", Transponders: new(2)}}
	l := newLab(t, network)
	protected := twintest.Add("s", 2)
	protected.Protect = true
	l.run(&events.SetPolicy{Policy: events.Settings{"after_repair": "on"}}, protected)
	var lightpaths []int
	for _, kind := range []string{hardware.FailTransponder, hardware.RepairTransponder} {
		twintest.Must(t, l.inject(hardware.Fault{Kind: kind, Node: "A", Service: "s"}))
		lightpaths = append(lightpaths, len(l.View("").Lightpaths))
	}
	twintest.Same(t, "its lightpaths", lightpaths, []int{1, 2})
	l.wantAgreement()
}

func TestALightpathThatCannotBeLitIsReleasedAndRestorationTriesOnce(t *testing.T) {
	l := newLab(t, twintest.Triangle())
	l.run(twintest.Add("s", 2))
	l.fault(hardware.RefuseCommands, "C", 1000)
	var cut events.LinkResult
	twintest.Must(t, l.Do(t.Context(), twintest.Cut(), &cut))
	twintest.Same(t, "the outcomes", l.outcomes(), []string{"restoration partial", "restoration partial"})
	twintest.Same(t, "what is left", []any{cut.Down, cut.Unsettled, len(l.View("").Lightpaths)}, []any{[]string{"s"}, false, 0})

	l.fault(hardware.RefuseCommands, "C", 0)
	twintest.Same(t, "the service once the node obeys again", l.View("").Services[0].Status, events.Up)
	l.wantAgreement()
}

func TestAStrayEntryThatIsInTheWayIsClearedAway(t *testing.T) {
	l := newLab(t, twintest.Triangle())
	twintest.Must(t, l.inject(hardware.Fault{Kind: hardware.AddEntry, Node: "B", LinkRef: twintest.Cut().LinkRef, FirstSlice: 1}))
	var added events.ServiceResult
	twintest.Must(t, l.Do(t.Context(), twintest.Add("s", 2), &added))
	twintest.Same(t, "the service, the faults and the mendings",
		[]any{added.ServiceStatus, len(logged[events.HardwareFaulted](l)), len(logged[events.DriftMended](l))}, []any{events.Up, 3, 1})
	l.wantAgreement()
}

func TestAFailedNodeIsFoundFromItsNeighboursAlarms(t *testing.T) {
	l := newLab(t, twintest.Triangle())
	through, ending := twintest.Add("through", 2), &events.AddService{Request: events.Request{ID: "ending", From: "A", To: "C", Slices: 2}}
	through.Route = []string{"A", "C", "B"}
	l.run(through, ending)
	l.fault(hardware.FailNode, "C", 1)
	v := l.View("")
	twintest.Same(t, "the services", []any{v.Services[0].Status, v.Lightpaths[0].Route, v.Services[1].Status}, []any{events.Up, []string{"A", "B"}, events.Down})
	l.fault(hardware.RepairNode, "C", 1)
	twintest.Same(t, "the links' events", []int{len(logged[events.LinkFailed](l)), len(logged[events.LinkRepaired](l))}, []int{2, 2})
	twintest.Same(t, "the service that ends there", l.View("").Services[1].Status, events.Up)
	l.wantAgreement()
}

func TestASpareTransponderTakesOverWhileThereIsOne(t *testing.T) {
	network := twintest.Triangle()
	network.Nodes = []events.Node{{Name: "A", Transponders: new(2)}}
	l := newLab(t, network)
	l.run(twintest.Add("s", 2))
	var statuses []string
	for _, kind := range []string{hardware.FailTransponder, hardware.FailTransponder, hardware.RepairTransponder} {
		twintest.Must(t, l.inject(hardware.Fault{Kind: kind, Node: "A", Service: "s"}))
		statuses = append(statuses, l.View("").Services[0].Status)
		l.wantAgreement()
	}
	twintest.Same(t, "the service", statuses, []string{events.Up, events.Down, events.Up})
}

func TestARestartWithEmbeddedDevicesLeavesNoEvent(t *testing.T) {
	l := newLab(t, twintest.Triangle())
	l.run(twintest.Add("s", 2))
	twintest.Must(t, l.inject(hardware.Fault{Kind: hardware.CutFibre, LinkRef: twintest.Cut().LinkRef}))
	before := l.View("")
	l.restart()
	l.fault(hardware.RefuseCommands, "", 0) // returns once the driver has looked at the alarms
	l.wantAgreement()
	twintest.Same(t, "main", l.View(""), before)
	twintest.Must(t, l.inject(hardware.Fault{Kind: hardware.SpliceFibre, LinkRef: twintest.Cut().LinkRef}))
	twintest.Same(t, "the link after its splice", l.View("").Links[0].Up, true)
}

// ownNATS starts a NATS that outlives the server's restarts.
func ownNATS(t *testing.T) (*natsbus.Bus, func(*server.Config)) {
	embedded, err := natsbus.Guard{}.Embed(t.TempDir(), "127.0.0.1:0", zerolog.Nop())
	twintest.Must(t, err)
	t.Cleanup(embedded.Stop)
	bus, err := natsbus.Connect(t.Context(), embedded.URL(), zerolog.Nop())
	twintest.Must(t, err)
	t.Cleanup(bus.Close)
	return bus, func(c *server.Config) { c.NATS = embedded.URL() }
}

func TestAPlanSurvivesARestartHalfWay(t *testing.T) {
	for _, devices := range []string{server.EmbeddedDevices, server.OutsideDevices} {
		t.Run(devices, func(t *testing.T) {
			changes := []func(*server.Config){func(c *server.Config) { c.Hardware.Timeout = time.Hour }}
			if devices == server.OutsideDevices {
				bus, onIt := ownNATS(t)
				twintest.Must(t, emulator.Start(t.Context(), bus, emulator.Config{}))
				changes = append(changes, outside, onIt)
			}
			l := newLab(t, twintest.Triangle(), changes...)
			servertest.Eventually(t, "the devices are driven", func() bool { return l.Call(t.Context(), http.MethodGet, "/v1/hardware", nil, nil, &struct{}{}) == nil })
			l.run(twintest.Add("s1", 2), twintest.Add("s2", 2))
			l.fault(hardware.LoseCommands, "C", 1)
			l.NoWait = true
			l.run(plan(move("s2", events.PushPull, 4, "A", "B"), move("s1", events.PushPull, 2, "A", "B"), move("s2", "", 0, "A", "C", "B")))
			servertest.Eventually(t, "two steps are done", func() bool { return l.devices().Nodes[0].Entries[0].FirstSlice == 2 })
			twintest.Same(t, "the outcomes before the restart", l.outcomes(), nil)
			l.restart()
			l.wantAgreement()
			twintest.Same(t, "the plan's end", logged[events.PlanCompleted](l),
				[]events.PlanCompleted{{Planner: "mine", Outcome: events.Done, DarkMS: map[string]float64{"s1": 0, "s2": 0}}})
			twintest.Same(t, "faults and drift", len(logged[events.HardwareFaulted](l))+len(logged[events.DriftMended](l)), 0)
		})
	}
}

func TestWorkWaitsInTheLogWhileNoDevicesListen(t *testing.T) {
	l := newLab(t, twintest.Triangle(), outside)
	var added events.ServiceResult
	twintest.Must(t, l.Do(t.Context(), twintest.Add("s", 2), &added))
	twintest.Same(t, "the reply", []any{added.Unsettled, added.ServiceStatus}, []any{true, events.Pending})
	twintest.Same(t, "drift", events.AsProblem(l.Call(t.Context(), http.MethodGet, "/v1/hardware/drift", nil, nil, &struct{}{})).Status, events.StatusRefused)

	first, stop := context.WithCancel(t.Context())
	twintest.Must(t, emulator.Start(first, l.server.Bus, emulator.Config{}))
	servertest.Eventually(t, "the service is up", func() bool { return l.View("").Services[0].Status == events.Up })
	l.wantAgreement()

	t.Log("the devices restart empty")
	stop()
	twintest.Must(t, emulator.Start(t.Context(), l.server.Bus, emulator.Config{}))
	servertest.Eventually(t, "the drift is mended", func() bool { return len(logged[events.DriftMended](l)) == 1 })
	l.wantAgreement()
}

func TestAnImportIsFollowedOrSkipped(t *testing.T) {
	for _, services := range []int{10, 6000} {
		t.Run(fmt.Sprint(services), func(t *testing.T) {
			l := newLab(t, twintest.Triangle())
			history := &events.ImportHistory{}
			row := func(action string, r events.Request) {
				history.Rows = append(history.Rows, events.Row{Time: servertest.Epoch, Action: action, Request: r})
			}
			for i := range services {
				row(events.ActionAdd, twintest.Add(fmt.Sprint("s", i), 2).Request)
				if i >= 3 {
					row(events.ActionRemove, events.Request{ID: fmt.Sprint("s", i-3)})
				}
			}
			row(events.ActionFail, events.Request{From: "A", To: "B"})
			l.run(history)
			l.wantAgreement()
			twintest.Same(t, "the cut, faults and drift",
				[]any{l.devices().Links[0].Cut, len(logged[events.HardwareFaulted](l)), len(logged[events.DriftMended](l))}, []any{true, 0, 0})
		})
	}
}
