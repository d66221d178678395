package server_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"flextwin/cmd/flextwin/internal/server"
	"flextwin/cmd/flextwin/internal/servertest"
	"flextwin/events"
	"flextwin/internal/adapters/hardware/emulator"
	"flextwin/internal/projections"
	"flextwin/internal/twin/twintest"
)

func noDevices(c *server.Config) { c.Hardware.Devices = server.NoDevices }

// threeWays leads from A to B directly, over C, and over D. Only the first way has room for 400 Gb/s.
func threeWays() events.Network {
	n := twintest.Triangle()
	n.Links = append(n.Links, events.Link{A: "A", B: "D", KM: 200}, events.Link{A: "D", B: "B", KM: 200})
	n.Modes = []events.Mode{{Name: "100G", Gbps: 100, GHz: 25, ReachKM: 3000}, {Name: "400G", Gbps: 400, GHz: 25, ReachKM: 120}}
	return n
}

func cut(a, b string) *events.FailLink  { return &events.FailLink{LinkRef: events.LinkRef{A: a, B: b}} }
func repair(a, b string) events.Command { return (*events.RepairLink)(cut(a, b)) }

// alarm is a cut of which the devices tell.
func alarm(a, b string) events.Command {
	c := cut(a, b)
	c.ObservedAt = servertest.Epoch
	return c
}

func setPolicy(key string, value events.Setting) events.Command {
	return &events.SetPolicy{Policy: events.Settings{key: value}}
}

func addWith(r events.Request, shape string, lightpaths ...events.Lightpath) events.Command {
	r.ID, r.From = "s", "A"
	return plan(events.Step{Op: events.OpAdd, Request: &r, Shape: shape, Lightpaths: lightpaths})
}

func carrying100(first int, route ...string) events.Lightpath {
	return events.Lightpath{Route: route, FirstSlice: first, Slices: 2, Mode: "100G", Gbps: 100}
}

func tree(to string) events.Lightpath {
	return events.Lightpath{Links: [][2]string{{"A", to}}, Drops: []string{to}, Slices: 2, Mode: "100G", Gbps: 100}
}

func TestAnOutageLastsUntilTheLightIsBack(t *testing.T) {
	t.Parallel()
	const done, undone, partial = events.Done, events.Undone, events.Partial
	s := servertest.Start(t, noDevices)
	add, remove, noRestoration := twintest.Add("s", 2), &events.RemoveService{ID: "s"}, setPolicy("restoration", "off")
	breaking := plan(move("s", events.BreakBeforeMake, 4, "A", "B"))
	for name, c := range map[string]struct {
		play       func(p *past)
		want, told string
	}{
		"restored": {func(p *past) {
			p.at(0, add)
			p.at(10, cut("A", "B"))
			p.at(145, p.ended(1, done, 61.5))
		}, "up 0, down 10, up 71.5", "It was dark for 61.5 s"},
		"not-yet-lit": {func(p *past) {
			p.at(0, add)
			p.at(10, cut("A", "B"))
		}, "up 0, down 10", "The devices have not reported its light yet"},
		"by-devices-that-measure-nothing": {func(p *past) {
			p.at(0, add)
			p.at(10, cut("A", "B"))
			p.at(14, p.ended(1, done, 0))
		}, "up 0, down 10, up 14", "up again after 4s"},
		"on-a-manual-clock": {func(p *past) {
			p.at(0, add)
			p.at(10, cut("A", "B"), &events.AdvanceClock{Duration: minutes(1)})
			p.at(70, p.ended(1, done, 0))
		}, "up 0, down 10, up 10", "up again after 0s"},
		"after-a-late-alarm": {func(p *past) {
			p.at(0, add)
			p.at(60, alarm("A", "B"))
			p.at(62, p.ended(1, done, 32))
		}, "up 0, down 30, up 62", "dark for 32 s"},
		"repaired-in-place": {func(p *past) {
			p.at(0, add, noRestoration)
			p.at(10, cut("A", "B"))
			p.at(40, repair("A", "B"))
		}, "up 0, down 10, up 40", "up again after 30s"},
		"removed-while-dark": {func(p *past) {
			p.at(0, add)
			p.at(10, cut("A", "B"))
			p.at(20, remove)
			p.at(145, p.ended(1, done, 60))
		}, "up 0, down 10, gone 20", ""},
		"removed-before-the-report": {func(p *past) {
			p.at(0, add)
			p.at(10, cut("A", "B"))
			p.at(20, remove)
			p.at(30, add)
			p.at(145, p.ended(1, done, 2))
		}, "up 0, down 10, up 12, gone 20, up 30", ""},
		"cut-again-once-lit": {func(p *past) {
			p.at(0, add)
			p.at(10, cut("A", "B"))
			p.at(20, alarm("A", "C"))
			p.at(30, p.ended(2, done, 3))
			p.at(40, p.ended(1, done, 2))
		}, "up 0, down 10, up 12, down 20, up 23", ""},
		"cut-again-while-dark": {func(p *past) {
			p.at(0, add)
			p.at(10, cut("A", "B"))
			p.at(11, alarm("A", "C"))
			p.at(11.02, p.ended(1, done, 1.015))
			p.at(13, p.ended(2, done, 1.5))
		}, "up 0, down 10, up 12.515", ""},
		"cut-again-as-its-count-ends": {func(p *past) {
			p.at(0, add)
			p.at(10, cut("A", "B"))
			p.at(11, cut("A", "C"))
			p.at(11.5, p.ended(1, done, 0.99))
			p.at(13, p.ended(2, done, 1.5))
		}, "up 0, down 10, up 12.5", ""},
		"cut-where-the-devices-had-not-moved-it-yet": {func(p *past) {
			p.at(0, add)
			p.at(10, cut("A", "B"))
			end := p.ended(1, done, 0)
			end.Plans[0].Data.DarkMS["another"] = 1500
			p.at(12, end)
		}, "up 0, down 10, up 10", ""},
		"cut-again-and-counted-twice-in-a-long-plan": {func(p *past) {
			p.at(0, add)
			p.at(10, cut("A", "B"))
			p.at(20, alarm("A", "C"))
			p.at(40, p.ended(1, done, 29.9))
			p.at(150, p.ended(2, done, 32))
		}, "up 0, down 10, up 42", ""},
		"cut-again-and-forgotten": {func(p *past) {
			p.at(0, add)
			p.at(10, cut("A", "B"))
			p.at(20, alarm("A", "C"))
			p.at(40, p.ended(1, done, 29.9))
			end := p.ended(2, done, 0)
			end.Plans[0].Data.DarkMS["another"] = 1500
			p.at(50, end)
		}, "up 0, down 10, up 50", "up again after 40s"},
		"cut-again-and-counted-twice": {func(p *past) {
			p.at(0, add)
			p.at(10, cut("A", "B"))
			p.at(20, alarm("A", "C"))
			p.at(40, p.ended(1, done, 30))
			p.at(50, p.ended(2, done, 32))
		}, "up 0, down 10, up 42", ""},
		"cut-again-by-a-person": {func(p *past) { // the devices light it first, and then count anew
			p.at(0, add)
			p.at(10, cut("A", "B"))
			p.at(20, cut("A", "C"))
			p.at(40, p.ended(1, done, 30))
			p.at(50, p.ended(2, done, 2))
		}, "up 0, down 10, up 42", ""},
		"after-a-failed-step": {func(p *past) {
			p.at(0, add)
			p.at(10, cut("A", "B"))
			unlit := events.LightpathReleased{Service: "s", Lightpath: p.State.Lightpaths(p.State.Service("s"))[0]}
			p.at(15, &events.ReportHardware{Unlit: []events.Caused[events.LightpathReleased]{{Cause: p.plans[0], Data: unlit}}})
			p.at(16, p.ended(1, partial, 4.9), &events.RunPlanner{Planner: "restoration"})
			p.at(20, p.ended(2, done, 8))
		}, "up 0, down 10, up 18", ""},
		"break-before-make": {func(p *past) {
			p.at(0, add)
			p.at(10, breaking)
			p.at(20, p.ended(1, done, 1.5))
		}, "up 0, down 10, up 11.5", "dark for 1.5 s"},
		"break-before-make-without-devices": {func(p *past) {
			p.LeavePlans = false
			p.at(0, add)
			p.at(10, breaking)
		}, "up 0, down 10, up 10", "up again after 0s"},
		"make-before-break": {func(p *past) {
			p.at(0, add)
			p.at(10, plan(move("s", events.MakeBeforeBreak, 4, "A", "B")))
			p.at(20, p.ended(1, done, 0))
		}, "up 0", ""},
		"a-step-left-out": {func(p *past) {
			p.at(0, add)
			p.at(10, breaking)
			p.at(20, p.ended(1, done))
		}, "up 0", ""},
		"released-and-lit": {func(p *past) {
			p.at(0, add)
			p.at(10, plan(events.Step{Op: events.OpRelease, Service: "s"}, events.Step{Op: events.OpLight, Service: "s", Lightpaths: []events.Lightpath{slotOn(4, "A", "B")}}))
			p.at(20, p.ended(1, done, 6))
		}, "up 0, down 10, up 16", ""},
		"undone": {func(p *past) {
			p.at(0, add)
			p.at(10, breaking)
			back := []events.Step{move("s", events.BreakBeforeMake, 0, "A", "B")}
			p.at(12, &events.ReportHardware{Rollback: &events.SubmitPlan{Planner: "rollback", Trigger: p.plans[0], Steps: back}})
			p.at(20, p.ended(1, undone, 4), p.ended(2, done))
		}, "up 0, down 10, up 14", "dark for 4 s"},
		"undone-before-the-light-went": {func(p *past) {
			p.at(0, add)
			p.at(10, breaking)
			back := []events.Step{move("s", events.BreakBeforeMake, 0, "A", "B")}
			p.at(12, &events.ReportHardware{Rollback: &events.SubmitPlan{Planner: "rollback", Trigger: p.plans[0], Steps: back}})
			p.at(20, p.ended(1, undone, 0), p.ended(2, done))
		}, "up 0", ""},
		"protected": {func(p *past) {
			p.at(0, addWith(events.Request{To: "B", Slices: 2, Protect: true}, "", slotOn(0, "A", "B"), slotOn(0, "A", "C", "B")), noRestoration)
			step := move("s", events.BreakBeforeMake, 4, "A", "C", "B")
			step.Lightpaths[0].ID = "s/2"
			p.at(5, plan(step))
			p.at(10, cut("A", "B"))
			p.at(20, cut("A", "C"))
			p.at(30, repair("A", "B"))
		}, "up 0, down 20, up 30", "It switched to its other lightpath, and stayed up"},
		"squeezed": {func(p *past) {
			p.at(0, &events.AddService{Request: events.Request{ID: "s", From: "A", To: "B", Gbps: 400}}, setPolicy("after_repair", "on"))
			p.at(10, cut("A", "B"))
			p.at(15, p.ended(1, done, 2))
			p.at(100, repair("A", "B"))
			p.at(103, p.ended(2, done, 0))
		}, "up 0, down 10, squeezed@100 12, up 103", ""},
		"split": {func(p *past) {
			p.at(0, addWith(events.Request{To: "B", Gbps: 200}, events.Parts, carrying100(0, "A", "B"), carrying100(0, "A", "C", "B")), noRestoration)
			p.at(10, cut("A", "B"))
			p.at(20, cut("A", "C"))
			p.at(30, repair("A", "B"))
			p.at(40, repair("A", "C"))
		}, "up 0, squeezed@100 10, down 20, squeezed@100 30, up 40", ""},
		"multicast": {func(p *past) {
			p.at(0, addWith(events.Request{Destinations: []string{"B", "C"}, Gbps: 100}, events.Trees, tree("B"), tree("C")))
			p.at(1, p.ended(1, done, 0))
			p.at(10, cut("A", "B"))
			p.at(20, p.ended(2, done, 3))
		}, "up 0, squeezed@50 10, up 13", "A part of it was dark for 3 s"},
		"segments": {func(p *past) {
			p.at(0, addWith(events.Request{To: "B", Slices: 2}, events.Segments, slotOn(0, "A", "C"), slotOn(4, "C", "B")))
			p.at(1, p.ended(1, done, 0))
			p.at(10, plan(rearranged("s", events.Segments, slotOn(0, "A", "C"), slotOn(5, "C", "B"))))
			p.at(20, p.ended(2, done, 1.5))
		}, "up 0, down 10, up 11.5", "It was dark for 1.5 s"},
		"virtual-network": {func(p *past) {
			links := []events.VirtualLink{{From: "A", To: "B", Slices: 2}, {From: "A", To: "D", Slices: 2}}
			p.at(0, &events.AddService{Request: events.Request{ID: "s", Virtual: &events.VirtualNetwork{Kind: events.Opaque, Links: links}}})
			p.at(10, cut("A", "B"))
			p.at(20, p.ended(len(p.plans), done, 3))
		}, "up 0, down 10, up 13", ""},
		"restored-within-a-lead-time": {func(p *past) {
			p.at(0, book("s", 2, 10, 1))
			p.at(100, cut("A", "B"))
			p.at(130, p.ended(1, done, 5))
		}, "up 120, gone 720", ""},
		"restored-after-a-lead-time": {func(p *past) {
			p.at(0, book("s", 2, 10, 1))
			p.at(100, cut("A", "B"))
			p.at(130, p.ended(1, done, 25))
		}, "down 120, up 125, gone 720", ""},
	} {
		t.Run(name, func(t *testing.T) {
			p := newPast(t, threeWays())
			c.play(p)
			p.at(1000, setPolicy("k", "4"))
			b := p.store(s, name)
			twintest.Same(t, "the timeline", timeline(rates(t, s, b)), c.want)
			decideAgain(t, b, "")
			story, err := b.Why(t.Context(), "s")
			twintest.Must(t, err)
			if !strings.Contains(fmt.Sprint(story.Lines), c.told) {
				t.Errorf("the story does not say %q: %v", c.told, story.Lines)
			}
		})
	}
}

func TestACutOfTheRouteThatAMoveLeavesIsTheCauseOfItsDarkTime(t *testing.T) {
	t.Parallel()
	s := servertest.Start(t, noDevices)
	add, hitless := twintest.Add("s", 2), plan(move("s", events.MakeBeforeBreak, 4, "A", "C", "B"))
	// during cuts a link at second 11 of a plan that lasts from 10 to 20.
	during := func(moving, cutting events.Command, dark float64) func(*past) {
		return func(p *past) {
			p.at(0, add)
			p.at(10, moving)
			p.at(11, cutting)
			p.at(20, p.ended(1, events.Done, dark))
		}
	}
	for name, c := range map[string]struct {
		play   func(*past)
		want   string
		blamed bool
	}{
		"still-there":       {during(hitless, cut("A", "B"), 2), "up 0, down 11, up 13", true},
		"a-late-alarm":      {during(hitless, alarm("A", "B"), 9.5), "up 0, down 10.5, up 20", true},
		"rearranged":        {during(plan(rearranged("s", "", slotOn(0, "A", "C", "B"))), cut("A", "B"), 2), "up 0, down 11, up 13", true},
		"moved-in-time":     {during(hitless, cut("A", "B"), 0), "up 0", false},
		"another-link":      {during(hitless, cut("A", "D"), 2), "up 0, down 10, up 12", false},
		"dark-before-it":    {during(hitless, cut("A", "B"), 9.5), "up 0, down 10, up 19.5", false},
		"break-before-make": {during(plan(move("s", events.BreakBeforeMake, 4, "A", "C", "B")), cut("A", "B"), 2), "up 0, down 10, up 12", false},
		"removed-afterwards": {func(p *past) {
			p.at(0, add)
			p.at(10, hitless)
			p.at(11, cut("A", "B"))
			p.at(15, &events.RemoveService{ID: "s"})
			p.at(20, p.ended(1, events.Done, 2))
		}, "up 0, down 11, up 13, gone 15", true},
		"on-its-way-back-to-its-full-rate": {func(p *past) {
			p.at(0, &events.AddService{Request: events.Request{ID: "s", From: "A", To: "B", Gbps: 400}}, setPolicy("after_repair", "on"))
			p.at(1, cut("A", "B"))
			p.at(5, p.ended(1, events.Done, 2))
			p.at(10, repair("A", "B"))
			p.at(11, cut("A", "C"))
			p.at(20, p.ended(2, events.Done, 2))
		}, "up 0, down 1, squeezed@100 3, down 11, up 13", true},
	} {
		t.Run(name, func(t *testing.T) {
			p := newPast(t, threeWays())
			c.play(p)
			p.at(1000, setPolicy("k", "4"))
			wantTrackersToResume(t, p.log)
			b := p.store(s, name)
			twintest.Same(t, "the timeline", timeline(rates(t, s, b)), c.want)
			decideAgain(t, b, "")

			var seq int64
			var link string
			for _, e := range p.log {
				if failed, ok := e.Data.(*events.LinkFailed); ok {
					seq, link = e.Seq, failed.Link
				}
			}
			outages := sqlRows[struct{ Seq int64 }](t, s, `SELECT seq FROM service_outages WHERE branch = $1 AND link = $2 AND seq = $3`, name, link, seq)
			twintest.Same(t, "whether an outage names the cut", len(outages) == 1, c.blamed)
			story, err := b.Why(t.Context(), "s")
			twintest.Must(t, err)
			told := fmt.Sprintf("Link %s was cut (event %d, reported by test) before the devices had carried the move out", link, seq)
			twintest.Same(t, fmt.Sprint("whether the cut is in ", story.Lines), strings.Contains(fmt.Sprint(story.Lines), told), c.blamed)
		})
	}
}

func TestAForkDoesNotWaitForDevices(t *testing.T) {
	t.Parallel()
	s, p := servertest.Start(t, noDevices), newPast(t, threeWays())
	p.at(0, twintest.Add("s", 2))
	p.at(10, cut("A", "B"))
	p.at(100, p.ended(1, events.Done, 60))
	b := p.store(s, "driven")
	for name, c := range map[string]struct {
		at   events.Point
		want string
	}{
		"before-the-plan": {events.AtSeq(p.plans[0] - 1), "up 0, down 10, up 10"},
		"during-it":       {events.AtTime(second(30)), "up 0, down 10, up 30"},
		"after-it":        {"", "up 0, down 10, up 70"},
	} {
		b.Run(&events.CreateBranch{Name: name, At: c.at})
		fork := s.On(t, name)
		heir := fork.Fork(name + "-heir")
		for _, on := range []servertest.Branch{fork, heir} {
			on.Run(&events.AdvanceClock{Duration: minutes(10)})
			twintest.Same(t, "the timeline on "+on.Branch, timeline(rates(t, s, on)), c.want)
		}
	}
}

func TestAServerWithoutDevicesEndsThePlansThatWaitForThem(t *testing.T) {
	l := newLab(t, twintest.Triangle(), outside)
	l.run(twintest.Add("s", 2), twintest.Cut())
	servertest.Eventually(t, "the service has been moved", func() bool { return len(logged[events.LightpathMoved](l)) == 1 })
	twintest.Same(t, "the timeline", timeline(rates(t, l.server, l.Branch)), "up 0, down 0")
	noDevices(&l.server.Config)
	l.restart()
	servertest.Eventually(t, "the plan has ended", func() bool { return len(l.outcomes()) == 1 })
	twintest.Same(t, "the timeline", timeline(rates(t, l.server, l.Branch)), "up 0, down 0, up 0")
}

func TestTheAuditHasTheDevicesDarkTimes(t *testing.T) {
	network := twintest.Triangle()
	network.Grid.Slices = 32
	l := newLab(t, network, slow(emulator.Profile{Switch: time.Second, Tune: 2 * time.Second}, 50))
	for i := range 6 {
		l.run(twintest.Add(fmt.Sprint("s", i), 2))
	}
	l.run(twintest.Cut(), plan(move("s0", events.BreakBeforeMake, 20, "A", "C", "B"), move("s1", events.MakeBeforeBreak, 24, "A", "C", "B")))
	dark := map[string]float64{}
	for _, end := range logged[events.PlanCompleted](l) {
		for service, ms := range end.DarkMS {
			dark[service] += ms / 1000
		}
	}
	var report projections.Report[projections.Availability]
	twintest.Must(t, l.Call(t.Context(), http.MethodGet, "audit/availability", nil, nil, &report))
	twintest.Same(t, "the services", len(report.Rows), 6)
	// The devices are told of the cut after it is logged, so their count may end before the plan begins.
	plans, cuts := l.Events(map[string][]string{"type": {"plan.started"}}), l.Events(map[string][]string{"type": {"link.failed"}})
	planning := plans[0].Time.Sub(cuts[0].Time).Seconds()
	for _, row := range report.Rows {
		if want := dark[row.Service]; want < 3 || row.SecondsDown < want-1e-3 || row.SecondsDown > want+planning+1e-3 {
			t.Errorf("%s was down for %v s, and dark for %v s", row.Service, row.SecondsDown, want)
		}
		twintest.Same(t, "the outages of "+row.Service, row.Outages, map[bool]int64{true: 2, false: 1}[row.Service == "s0"])
	}
}

func TestSQLFunctionsTakeAMissingStretchForNone(t *testing.T) {
	t.Parallel()
	type answer struct {
		Seconds *float64
		Reaches bool
	}
	got := sqlRows[answer](t, servertest.Start(t, noDevices), `
		SELECT seconds_within(a, b, since, until), reaches_into(a, b, since, until) FROM (VALUES
			(NULL::timestamptz, NULL::timestamptz, '2026-03-01Z'::timestamptz, '2026-03-03Z'::timestamptz),
			('2026-03-02Z', NULL, '2026-03-01Z', '2026-03-03Z'),
			('2026-03-02Z', '2026-03-04Z', NULL, NULL),
			('2026-03-02Z', '2026-03-04Z', '2026-03-05Z', NULL),
			('2026-03-02Z', NULL, '2026-03-01Z', NULL)
		) stretches (a, b, since, until)`)
	twintest.Same(t, "the answers", got, []answer{{new(0.0), false}, {new(86400.0), true}, {new(172800.0), true}, {new(0.0), false}, {nil, true}})
}
