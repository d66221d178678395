package driver

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"flextwin/events"
	"flextwin/internal/adapters/hardware"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/twintest"
)

var seeds = flag.Uint64("schedule.seeds", 60, "how many seeds TestStepsInAnyOrderThatTheScheduleAllows runs")

const many = 30

// wide is the triangle with room for many services.
func wide() events.Network {
	n := twintest.Triangle()
	n.Grid.Slices = 4 * many
	return n
}

func name(i int) string { return fmt.Sprint("s", i) }

// row adds many services of two slices from A to B, side by side from slice 2 up.
func row(route ...string) (commands []events.Command) {
	for i := range many {
		add := twintest.Add(name(i), 2)
		add.FirstSlice, add.Route = new(2+2*i), route
		commands = append(commands, add)
	}
	return commands
}

func move(service, method string, first int, route ...string) events.Step {
	return events.Step{Op: events.OpMove, Service: service, Method: method, Lightpaths: []events.Lightpath{{Route: route, FirstSlice: first, Slices: 2}}}
}

func plan(steps ...events.Step) *events.SubmitPlan {
	return &events.SubmitPlan{Planner: "mine", Steps: steps}
}

// shiftDown moves each service of a row into the slices that the one before it leaves.
func shiftDown(route ...string) *events.SubmitPlan {
	p := plan()
	for i := range many {
		p.Steps = append(p.Steps, move(name(i), events.MakeBeforeBreak, 2*i, route...))
	}
	return p
}

func repair() *events.RepairLink { return (*events.RepairLink)(twintest.Cut()) }

func last(tasks []*task) *task { return tasks[len(tasks)-1] }

// A move takes four stages. A restoration takes one more for the cut, and may wait for a move that is under way.
const (
	moveRounds        = 4
	restorationRounds = 1 + moveRounds
)

func TestARestorationLightsAllItsServicesTogether(t *testing.T) {
	for pools, network := range map[string]events.Network{"unlimited": wide(), "none to spare": wide().WithPools(new(many), nil)} {
		t.Run(pools, func(t *testing.T) {
			r := newRig(t, network, row()...)
			twintest.Same(t, "the rounds", r.roundsUntil(last(r.do(twintest.Cut()))), restorationRounds)
			r.settle()
		})
	}
}

func TestServicesThatTakeOneAnothersDarkSlotsAreLitTogether(t *testing.T) {
	// The old route and the new share D–A, on which each service goes where the one before it was.
	network := wide()
	network.Links = append(network.Links, events.Link{A: "D", B: "A", KM: 10})
	services := row()
	for _, c := range services {
		c.(*events.AddService).From = "D"
	}
	r := newRig(t, network, services...)
	const clearing = 2 // of the slots that are in the way
	twintest.Same(t, "the rounds", r.roundsUntil(last(r.do(twintest.Cut()))), clearing+restorationRounds)
	r.settle()
}

func TestHighPriorityStartsFirst(t *testing.T) {
	services := row()
	services[many-1].(*events.AddService).Priority = events.High
	r := newRig(t, wide(), services...)
	away := plan()
	for i := range many {
		away.Steps = append(away.Steps, move(name(i), "", 2*i, "A", "C", "B"))
	}
	r.do(away)
	twintest.Same(t, "the first two to start", r.start()[:2], []string{name(many - 1), name(0)})
}

func TestRestorationStartsBeforeOtherWork(t *testing.T) {
	r := newRig(t, wide(), twintest.Add("cut", 2))
	r.twin.LeaveTriggers = true
	r.do(twintest.Cut())
	r.round()
	r.do(&events.AddService{Request: events.Request{ID: "new", From: "A", To: "C", Slices: 2, Priority: events.High}}, &events.RunPlanner{Planner: "restoration"})
	twintest.Same(t, "the order", r.start(), []string{"cut", "new"})
}

func TestStepsThatShareSlicesKeepTheirOrderAndTheirLight(t *testing.T) {
	r := newRig(t, wide(), row()...)
	shift := last(r.do(shiftDown("A", "B")))
	twintest.Same(t, "the steps that start", r.start(), []string{name(0)})
	twintest.Same(t, "the rounds, and who lost light", []any{r.roundsUntil(shift), len(r.blinked)}, []any{many * moveRounds, 0})
	r.settle()
}

func TestAsManyMovesAreMadeBeforeBreakAtOnceAsThereAreSpares(t *testing.T) {
	r := newRig(t, wide().WithPools(new(many+3), nil), row()...)
	r.do(twintest.Cut())
	r.settle()
	clear(r.blinked)
	home := last(r.do(repair()))
	r.round()
	twintest.Same(t, "the moves under way", len(r.start()), 3)
	twintest.Same(t, "the rounds, and who lost light", []any{r.roundsUntil(home), len(r.blinked)}, []any{many / 3 * moveRounds, 0})
	r.settle()
}

func TestWhereATransponderHasFailedNoSpareIsCountedOn(t *testing.T) {
	r := newRig(t, wide().WithPools(new(many+3), nil), row()...)
	r.schedule.failing = map[string]bool{"A": true}
	r.do(plan(move(name(0), "", 0, "A", "C", "B"), move(name(1), "", 2, "A", "C", "B")))
	twintest.Same(t, "the moves under way", r.start(), []string{name(0)})
}

func TestAPlanGivesWayToTheRestorationOfItsServices(t *testing.T) {
	r := newRig(t, wide(), row()...)
	shift := last(r.do(shiftDown("A", "B")))
	r.round()
	if rounds := r.roundsUntil(last(r.do(twintest.Cut()))); rounds > restorationRounds+moveRounds {
		t.Errorf("the restoration took %d rounds", rounds)
	}
	twintest.Same(t, "the plan's open steps, and its end", []any{shift.open, shift.gaveWay}, []any{0, many - 1})
	r.settle()
}

func TestServicesThatWereNotHomeYetKeepTheirLightThroughASecondCut(t *testing.T) {
	r := newRig(t, wide().WithPools(new(many+1), nil), row()...)
	r.do(twintest.Cut())
	r.settle()
	clear(r.blinked)
	r.do(repair())
	for range 1 + moveRounds + 1 { // the first is home, and the second on its way
		r.round()
	}
	if rounds := r.roundsUntil(last(r.do(twintest.Cut()))); rounds > restorationRounds+moveRounds {
		t.Errorf("the restoration took %d rounds", rounds)
	}
	twintest.Same(t, "how many lost light", len(r.blinked), 2)
	r.settle()
}

func TestAPlanOnOtherServicesHoldsUpNoRestorationAndGoesOn(t *testing.T) {
	elsewhere := &events.AddService{Request: events.Request{ID: "cut", From: "A", To: "B", Slices: 2, Route: []string{"A", "C", "B"}}}
	network := wide()
	network.Links = append(network.Links, events.Link{A: "A", B: "D", KM: 20}, events.Link{A: "D", B: "B", KM: 20})
	r := newRig(t, network, append(row("A", "B"), elsewhere)...)
	shift := last(r.do(shiftDown("A", "B")))
	restoration := last(r.do(
		&events.ImportTopology{Network: withNode(r.twin.State.Graph.Network, "E")},
		&events.FailLink{LinkRef: events.LinkRef{A: "A", B: "C"}},
	))
	twintest.Same(t, "the rounds, with one for the new node", r.roundsUntil(restoration), 1+restorationRounds)
	r.settle()
	twintest.Same(t, "the steps that gave way, and who lost light", []any{shift.gaveWay, r.blinked}, []any{0, map[string]bool{"cut": true}})
}

func withNode(n events.Network, name string) events.Network {
	n.Nodes = append(slices.Clone(n.Nodes), events.Node{Name: name})
	return n
}

func TestAPlanTakesNoLightAwayBeforeItsEarlierStepsAreDone(t *testing.T) {
	other := &events.AddService{Request: events.Request{ID: "other", From: "A", To: "C", Slices: 2}}
	r := newRig(t, wide(), append(row(), other)...)
	p := shiftDown("A", "B")
	p.Steps = append(p.Steps, events.Step{Op: events.OpRelease, Service: "other"},
		events.Step{Op: events.OpLight, Service: "other", Lightpaths: []events.Lightpath{{Route: []string{"A", "B", "C"}, FirstSlice: 2 * many, Slices: 2}}})
	r.do(p)
	for range many * moveRounds {
		r.round()
	}
	twintest.Same(t, "who has lost light so far", len(r.blinked), 0)
	r.settle()
}

func TestTakingBackReversesTheStepsThatHaveBegunAndNoOthers(t *testing.T) {
	r := newRig(t, wide(), row()...)
	before, p := state.Begin(r.twin.State.Reader), shiftDown("A", "B")
	p.Steps[many-1] = move(name(many-1), "", 0, "A", "C", "B")
	shift := last(r.do(p))
	for range 2*moveRounds + 1 {
		r.round()
	}
	// The third of the row fails half way, when the two before it and the last are done.
	failed := r.underWay[0]
	r.schedule.halt(shift, true)
	r.schedule.takeBack(shift)
	r.schedule.halt(shift, false)
	failed.left = nil
	r.advance(failed)
	twintest.Same(t, "the first to go back", r.start(), []string{name(many - 1), name(2)})
	twintest.Same(t, "the rounds, and who lost light", []any{r.roundsUntil(shift), len(r.blinked)}, []any{3 * moveRounds, 0})
	r.wantTablesOf(before.Reader)
}

func TestANewSessionClearsWhatStepsThatItLeavesOutMayHaveLit(t *testing.T) {
	r := newRig(t, wide(), row()...)
	atWatermark := state.Begin(r.twin.State.Reader)
	shift := last(r.do(shiftDown("A", "B")))
	for range 3*moveRounds + 2 {
		r.round()
	}
	r.unread = []events.Event{shift.first}
	for _, st := range shift.steps {
		r.unread = append(r.unread, st.event)
	}
	r.schedule, r.underWay, r.repeated = newSchedule(atWatermark.Reader), nil, true
	if rounds := r.roundsUntil(last(r.do(twintest.Cut()))); rounds > restorationRounds+moveRounds {
		t.Errorf("the restoration took %d rounds", rounds)
	}
	r.settle()
}

// The devices refuse two lights in one slice and a carrier too many, so any such order fails.
func TestStepsInAnyOrderThatTheScheduleAllows(t *testing.T) {
	t.Parallel()
	gaveWay, split := 0, 0
	for seed := range *seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			mixer, random := twintest.NewMixer(seed), rand.New(rand.NewPCG(seed, 1))
			r, pace := newRig(t, mixer.Network(), mixer.Policy(3)), 1+random.IntN(12)
			var tasks []*task
			for range 80 {
				v := r.twin.State.View("")
				c := mixer.Command(v)
				if l := v.Links[random.IntN(len(v.Links))]; !l.Up && mixer.OneIn(2) {
					c = &events.RepairLink{LinkRef: events.LinkRef{Link: l.ID}}
				} else if mixer.OneIn(8) {
					c = &events.FailLink{LinkRef: events.LinkRef{Link: l.ID}}
				}
				if edit, ok := c.(*events.EditTopology); ok {
					_, _ = r.twin.EditTopology(r.twin.State.Time, "test", edit) // a refusal leaves no work
				} else {
					_, _ = r.twin.Do(r.twin.State.Time, "test", c)
				}
				tasks = append(tasks, r.read()...)
				for range random.IntN(pace) {
					r.start()
					if len(r.underWay) > 0 {
						r.advance(r.underWay[random.IntN(len(r.underWay))])
					}
				}
			}
			for r.start(); len(r.underWay) > 0; r.start() {
				r.advance(r.underWay[random.IntN(len(r.underWay))])
			}
			r.settle()
			for _, task := range tasks {
				gaveWay += task.gaveWay
				if slices.ContainsFunc(task.steps, func(st *step) bool { return st.split }) {
					split++
				}
			}
		})
	}
	t.Logf("%d steps gave way, and %d tasks had a step split", gaveWay, split)
	if gaveWay == 0 || split == 0 {
		t.Error("the seeds reach too little")
	}
}

func TestEachOutageCountsOnceAndFromItsCut(t *testing.T) {
	at := func(seconds int) time.Time { return time.Unix(int64(1000+seconds), 0) }
	first, second := &task{}, &task{}
	first.note("early", &hardware.Result{LostAt: at(0), LitAt: at(1)}, at(0))
	first.note("split", &hardware.Result{LostAt: at(0)}, at(0))
	first.note("split", &hardware.Result{LitAt: at(2)}, at(0))
	first.note("still lit", &hardware.Result{}, at(0))
	first.note("cut again", &hardware.Result{LostAt: at(0)}, at(0))
	first.note("forgotten", &hardware.Result{LostAt: at(0)}, at(0))
	first.laterCuts = []cut{{at(3), []string{"cut again", "forgotten"}}}
	second.note("cut again", &hardware.Result{LostAt: at(0), LitAt: at(7)}, at(3))
	second.note("forgotten", &hardware.Result{LitAt: at(8)}, at(3))
	twintest.Same(t, "the first plan's", first.darkMS(1), map[string]int{"early": 1000, "split": 2000, "still lit": 0, "cut again": 3000, "forgotten": 3000})
	twintest.Same(t, "the second's, at twice the speed", second.darkMS(2), map[string]int{"cut again": 8000, "forgotten": 10000})
}
