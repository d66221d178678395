package engine_test

import (
	"fmt"
	"sync"
	"testing"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/twintest"
)

// eachFault runs a test with a kernel that panics, and with one that hangs, on what it is given.
func eachFault(t *testing.T, on func(events.Command) bool, test func(r *rig, message string)) {
	t.Parallel()
	for _, message := range []string{"panicked", "given up"} {
		t.Run(message, func(t *testing.T) {
			r := newRig(t, manual)
			r.config.PlanLimit = 2 * time.Second
			r.config.Sabotage(func(c events.Command) {
				if on(c) && message == "panicked" {
					panic("a planner's bug")
				} else if on(c) {
					<-t.Context().Done()
				}
			})
			test(r, message)
		})
	}
}

// holdCommits keeps each commit waiting until release is called, and tells of the first.
func (r *rig) holdCommits() (held <-chan struct{}, release func()) {
	first, proceed := make(chan struct{}), make(chan struct{})
	tell, release := sync.OnceFunc(func() { close(first) }), sync.OnceFunc(func() { close(proceed) })
	r.tapCommits(func(_ []events.Record, commit func() error) error {
		tell()
		<-proceed
		return commit()
	})
	r.t.Cleanup(release)
	return first, release
}

func TestADecisionThatGoesWrongFailsAlone(t *testing.T) {
	isBad := func(c events.Command) bool {
		add, ok := c.(*events.AddService)
		return ok && add.ID == "bad"
	}
	eachFault(t, isBad, func(r *rig, message string) {
		held, release := r.holdCommits()
		replies := map[string]<-chan string{}
		for _, id := range []string{"first", "before", "bad", "after"} {
			replies[id] = r.submit(events.Main, id, twintest.Add(id, 1))
			<-held // so the last three make one group
		}
		release()
		r.wantProblem(<-replies["bad"], events.StatusFailed, message)
		for _, id := range []string{"first", "before", "after"} {
			twintest.Must(r.t, problem(<-replies[id]))
		}
		r.wantServices(events.Main, "", "first before after")
		twintest.Same(r.t, "the fault", r.verify(events.Main, nil).Fault, nil)
	})
}

func TestAPlannerThatGoesWrongHoldsNothingUp(t *testing.T) {
	eachFault(t, func(c events.Command) bool { return c == nil }, func(r *rig, _ string) {
		r.restart()
		r.do(events.Main, twintest.Add("s", 1), twintest.Cut())
		reacted := make(chan error, 1)
		trigger := r.state(events.Main, "").Pending()[0]
		go func() { reacted <- r.React(r.t.Context(), trigger.Seq, r.Engine) }()
		r.do(events.Main, twintest.Add("meanwhile", 1))
		twintest.Must(r.t, <-reacted)
		s := r.state(events.Main, "")
		twintest.Same(r.t, "the open triggers and the service", []any{len(s.Pending()), s.Service("s").Status()}, []any{0, events.Down})
		twintest.Same(r.t, "the fault", r.verify(events.Main, nil).Fault, nil)
	})
}

func wantOverload(t *testing.T, reply <-chan string) {
	t.Helper()
	if len(reply) == 0 {
		t.Fatal("the command was queued")
	}
	twintest.Same(t, "the reason", events.AsProblem(problem(<-reply)).Reason, events.ReasonOverloaded)
}

func TestAFullInboxIsOverload(t *testing.T) {
	r := newRig(t, manual)
	held, release := r.holdCommits()
	last := r.submit(events.Main, "", advance(time.Second))
	<-held
	for range engine.InboxSize {
		last = r.submit(events.Main, "", advance(time.Second))
	}
	wantOverload(t, r.submit(events.Main, "", advance(time.Second)))
	release()
	twintest.Must(t, problem(<-last))
	r.do(events.Main, advance(time.Second))
	twintest.Same(t, "the time", r.state(events.Main, "").Time, epoch.Add((engine.InboxSize+2)*time.Second))
}

func TestTooManyForksAndWhatIfsAreOverload(t *testing.T) {
	r := newRig(t, manual)
	unlock := r.lock(`LOCK segments IN SHARE MODE`)
	var replies []<-chan string
	for i := range engine.MaxBranchJobs {
		replies = append(replies, r.submit(events.Main, "", &events.CreateBranch{Name: fmt.Sprint("b", i)}))
	}
	wantOverload(t, r.submit(events.Main, "", &events.CreateBranch{Name: "more"}))
	wantOverload(t, r.submit(events.Main, "", &events.ReplayWhatIf{Name: "more"}))
	r.do(events.Main, twintest.Add("s", 1))
	unlock()
	for _, reply := range replies {
		twintest.Must(t, problem(<-reply))
	}
	r.do(events.Main, &events.ReplayWhatIf{Name: "more"})
}

func TestAPlanThatTakesTooLongToCheckIsRefused(t *testing.T) {
	r := newRig(t, manual)
	r.config.PlanLimit = 2 * time.Second
	r.config.Sabotage(func(c events.Command) {
		if _, isPlan := c.(*events.SubmitPlan); isPlan {
			<-t.Context().Done()
		}
	})
	r.restart()
	plan := &events.SubmitPlan{Planner: "mine", Steps: []events.Step{{Op: events.OpPolicy, Policy: events.Settings{"k": "2"}}}}
	r.wantProblem(<-r.submit(events.Main, "long", plan), events.StatusRefused, "within the limit of 2s")
}
