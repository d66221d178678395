package server_test

import (
	"net/http"
	"net/url"
	"testing"
	"time"

	"flextwin/cmd/flextwin/internal/server"
	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/adapters/hardware"
	"flextwin/internal/adapters/hardware/emulator"
	"flextwin/internal/adapters/wire"
	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/twintest"
)

// endlessBoot outlasts any test, so whatever waits for it fails.
var endlessBoot = emulator.Profile{Boot: time.Hour}

var oneIdle = &events.SetPolicy{Policy: events.Settings{"idle_reserve": "1", "wake_time": "1h", "k": "1"}}

// newBootingLab has a service "lo" in slice 0, whose transponders are booting.
func newBootingLab(t *testing.T) *lab {
	l := newLab(t, twintest.Triangle().WithPools(new(8), nil), slow(endlessBoot, 1))
	l.run(oneIdle)
	l.NoWait = true
	var added events.ServiceResult
	twintest.Must(t, l.Do(t.Context(), twintest.Add("lo", 1), &added))
	twintest.Same(t, "the reply that does not wait", added.ServiceStatus, events.Pending)
	servertest.Eventually(t, "the driver has begun", func() bool { return l.poolAt(0).On == 1 })
	return l
}

// wantUrgentUp adds a service of high priority, and waits for it.
func (l *lab) wantUrgentUp(firstSlice int) {
	l.Helper()
	urgent := twintest.Add("urgent", 1)
	urgent.Priority, urgent.FirstSlice, l.NoWait = events.High, &firstSlice, false
	var added events.ServiceResult
	twintest.Must(l, l.Do(l.Context(), urgent, &added))
	twintest.Same(l, "the reply", []any{added.ServiceStatus, added.Unsettled}, []any{events.Up, false})
	twintest.Same(l, "the carriers", l.carriers(), map[string]int{"A": 1, "B": 1})
}

func TestAReplyWaitsForNoBootButItsOwn(t *testing.T) {
	l := newBootingLab(t)
	l.wantUrgentUp(4)
	l.run(plan(move("urgent", events.BreakBeforeMake, 0, "A", "C", "B")), &events.FailLink{LinkRef: events.LinkRef{A: "A", B: "C"}})
	v := l.View("")
	twintest.Same(t, "the services after a restoration", []any{v.Services[0].Status, v.Services[1].Status, l.outcomes()},
		[]any{events.Pending, events.Up, []string{"mine done", "restoration done"}})
}

func TestAPromotionAndAnImportWaitForNoBootButTheirOwn(t *testing.T) {
	l := newBootingLab(t)
	urgent := twintest.Add("urgent", 1)
	urgent.Priority, l.NoWait = events.High, false
	l.Fork("trial").Run(urgent)
	var reply events.Ack
	twintest.Must(t, l.Do(t.Context(), &events.PromoteBranch{Name: "trial"}, &reply))
	twintest.Same(t, "the promotion", []any{reply.Unsettled, l.carriers()}, []any{false, map[string]int{"A": 1, "B": 1}})
	removal := events.Row{Time: l.View("").Time, Action: events.ActionRemove}
	removal.ID = "urgent"
	twintest.Must(t, l.Do(t.Context(), &events.ImportHistory{Rows: []events.Row{removal}}, &reply))
	twintest.Same(t, "the import", []any{reply.Unsettled, len(l.carriers())}, []any{false, 0})
}

func TestARemovalCutsABootShort(t *testing.T) {
	l := newBootingLab(t)
	l.run(&events.ResizeService{ID: "lo", Slices: 2}, &events.RemoveService{ID: "lo"})
	l.wantUrgentUp(0)
	twintest.Same(t, "faults", logged[events.HardwareFaulted](l), nil)
	l.wantAgreement()
}

func TestAnIdleTransponderIsTakenWithoutWaitingForOthersToBeFreed(t *testing.T) {
	l := newBootingLab(t)
	l.run(plan(move("lo", events.BreakBeforeMake, 1, "A", "B")))
	l.wantUrgentUp(4)
}

func TestWhereTheSpareHasFailedWorkWaitsForOneToBeFreed(t *testing.T) {
	l := newLab(t, twintest.Triangle().WithPools(new(2), nil))
	l.run(oneIdle, twintest.Add("old", 1))
	l.fault(hardware.FailTransponder, "A", 1)
	twintest.Must(t, l.inject(hardware.Fault{Kind: hardware.DelayCommands, Node: "A", Delay: events.Duration(300 * time.Millisecond)}))
	l.NoWait = true
	l.run(&events.RemoveService{ID: "old"})
	l.wantUrgentUp(4)
	twintest.Same(t, "faults", logged[events.HardwareFaulted](l), nil)
}

func TestBookingsThatEndedInADowntimeAreNotLit(t *testing.T) {
	l := newLab(t, twintest.Triangle().WithPools(new(4), nil), func(c *server.Config) { c.Hardware.Profile = endlessBoot })
	book := func(id string, slices int, start, duration time.Duration) *events.AddService {
		b := twintest.Add(id, slices)
		b.Start, b.Duration = servertest.Epoch.Add(start), events.Duration(duration)
		return b
	}
	const ms = time.Millisecond
	live := book("live", 4, 2*ms, 24*time.Hour)
	live.Priority = events.High
	l.run(oneIdle, book("over", 2, ms, ms), book("done", 2, ms, ms), live)
	l.server.Config.Clock = engine.Clock{Speed: 1}
	l.restart()
	servertest.Eventually(t, "the live one is up", func() bool {
		v := l.View("")
		return len(v.Services) == 1 && v.Services[0].Status == events.Up
	})
	l.wantAgreement()
}

func TestABootThatIsTakenUpAfterARestartHoldsUpNoOther(t *testing.T) {
	l := newBootingLab(t)
	l.restart()
	servertest.Eventually(t, "the driver is back", func() bool {
		tables, err := wire.Ask[hardware.Tables](t.Context(), l.server.Bus, hardware.TablesSubject, hardware.TablesQuery{})
		return err == nil && len(tables.Nodes) > 0
	})
	l.run(&events.RemoveService{ID: "lo"})
	l.wantUrgentUp(0)
	l.wantAgreement()
}

func TestABookingsLeadCoversTheBootWherePoolsSleep(t *testing.T) {
	l := newLab(t, twintest.Triangle().WithPools(new(4), nil), slow(endlessBoot, 1))
	booking, now := twintest.Add("later", 1), l.View("").Time
	booking.Start, booking.Duration = now.Add(24*time.Hour), events.Duration(time.Hour)
	l.run(oneIdle, booking)
	var earliest events.Booking
	twintest.Must(t, l.Call(t.Context(), http.MethodGet, "bookings/earliest", url.Values{"from": {"A"}, "to": {"B"}, "slices": {"1"}, "duration": {"1h"}}, nil, &earliest))
	twintest.Same(t, "its lead", logged[events.ServiceBooked](l)[0].Lead, events.Duration(endlessBoot.Boot))
	if earliest.Start.Before(now.Add(endlessBoot.Boot)) {
		t.Errorf("at %s, another could start at %s, before a boot is over", now, earliest.Start)
	}
}
