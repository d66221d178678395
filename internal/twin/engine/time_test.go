package engine_test

import (
	"testing"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/twintest"
)

func TestMainRunsOnTheWallClockAndBranchesDoNot(t *testing.T) {
	start := epoch.AddDate(-1, 0, 0)
	r := newRig(t, engine.Clock{Speed: 60, Start: start})
	timeOfNext := func(branch string) time.Time {
		r.do(branch, twintest.Add("", 1))
		return r.state(branch, "").Time
	}
	r.pass(time.Minute)
	r.do(events.Main, &events.CreateBranch{Name: "trial"})
	r.pass(time.Minute)
	twintest.Same(t, "main after two minutes at speed 60", timeOfNext(events.Main), start.Add(2*time.Hour))
	twintest.Same(t, "a branch forked after one", timeOfNext("trial"), start.Add(time.Hour))

	r.wantProblem(<-r.submit(events.Main, "", advance(time.Hour)), events.StatusRefused, "wall clock")
	r.do("trial", advance(24*time.Hour))
	twintest.Same(t, "the branch a day on", timeOfNext("trial"), start.Add(25*time.Hour))

	r.pass(-time.Hour)
	twintest.Same(t, "main after the wall clock was set back", timeOfNext(events.Main), start.Add(2*time.Hour))

	r.config.Clock = engine.Clock{Speed: 1, Start: epoch}
	r.restart()
	r.pass(time.Second)
	twintest.Same(t, "main after a restart with another start", timeOfNext(events.Main), start.Add(2*time.Hour+time.Second))
}

func TestServicesEndByThemselves(t *testing.T) {
	for name, rejected := range map[string]events.Command{
		"undisturbed":             twintest.Add("s", 1),
		"after a rejected import": &events.ImportHistory{Rows: []events.Row{row(0, events.ActionAdd, "s", 1)}},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, engine.Clock{Speed: 1})
			add := twintest.Add("s", 1)
			add.Duration = events.Duration(time.Hour)
			r.do(events.Main, add)
			r.wantProblem(<-r.submit(events.Main, "", rejected), events.StatusInvalid, "in use")

			committed := r.Changed()
			r.pass(3 * time.Hour)
			select {
			case <-committed:
			case <-time.After(10 * time.Second):
				t.Fatal("nothing ended the service")
			}
			r.wantServices(events.Main, "", "")
			twintest.Same(t, "the time of its end", r.state(events.Main, "").Time, epoch.Add(time.Hour))
		})
	}
}

func TestAnyPastPointCanBeReadAndForked(t *testing.T) {
	r := newRig(t, manual)
	r.do(events.Main, twintest.Add("a", 1), advance(time.Hour), twintest.Add("b", 1), twintest.Add("c", 1),
		advance(time.Hour), &events.RemoveService{ID: "a"})
	for point, want := range map[events.Point]string{
		"0": "", "2": "a", "4": "a b", "7": "b c", at(-time.Hour): "", at(0): "a",
		at(time.Hour - time.Microsecond): "a", at(time.Hour): "a b c", "2026-03-01T02:30:00+01:00": "a b c", at(99 * time.Hour): "b c",
	} {
		r.wantServices(events.Main, point, want)
		r.do(events.Main, &events.CreateBranch{Name: "fork", At: point})
		r.wantServices("fork", "", want)
		r.do(events.Main, &events.DeleteBranch{Name: "fork"})
	}

	// A grandchild that forks before its parent did has nothing of the parent's.
	r.do(events.Main, &events.CreateBranch{Name: "child", At: at(90 * time.Minute)})
	r.do("child", twintest.Add("d", 1), &events.CreateBranch{Name: "late"}, &events.CreateBranch{Name: "early", At: "2"})
	r.do("early", twintest.Add("e", 1))
	r.restart()
	twintest.Same(t, "the child's clock", r.state("child", "").Time, epoch.Add(90*time.Minute))
	for branch, want := range map[string]string{events.Main: "b c", "child": "a b c d", "late": "a b c d", "early": "a e"} {
		r.wantServices(branch, "", want)
		twintest.Same(t, "the fault of "+branch, r.verify(branch, nil).Fault, nil)
	}
}
