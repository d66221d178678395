package engine_test

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/jobs"
	"flextwin/internal/twin/twintest"
)

// withSlowBranch returns a rig on whose branch "slow" no what-if gets on until proceed is closed.
func withSlowBranch(t *testing.T) (*rig, stoppingLog) {
	r := newRig(t, manual)
	r.do(events.Main, &events.CreateBranch{Name: "slow"})
	r.do("slow", twintest.Add("s", 1))
	return r, r.stopReads("slow")
}

func (r *rig) take(client context.Context, branch, id string, c events.Command) <-chan string {
	m, err := events.NewMessage(id, "test", c)
	twintest.Must(r.t, err)
	reply := make(chan string, 1)
	r.Take(client, branch, m, func(raw []byte) { reply <- string(raw) })
	return reply
}

func (r *rig) wantNoBranch(name string) {
	r.t.Helper()
	if _, err := r.store.Branch(r.t.Context(), name); err == nil {
		r.t.Fatalf("branch %s has been left behind", name)
	}
}

func TestWhatIfsHoldUpNeitherMainNorAnEditNorTheEnd(t *testing.T) {
	r, log := withSlowBranch(t)
	var replies []<-chan string
	for i := range 8 {
		replies = append(replies, r.submit("slow", "", &events.ReplayWhatIf{Name: fmt.Sprint("w", i)}))
	}
	<-log.arrived
	r.do(events.Main, &events.ImportTopology{Network: twintest.Triangle()}, &events.CreateBranch{Name: "other"})
	r.do("other", &events.ImportTopology{Network: twintest.Triangle()})
	list := r.Jobs.List()
	twintest.Same(t, "the jobs", []any{len(list), list[0].Kind, list[0].Branch}, []any{8, "whatif.replay", "slow"})
	r.Close()
	for _, reply := range replies {
		r.wantProblem(<-reply, events.StatusUnavailable, "stopping")
	}
}

func TestACancelledJobLeavesNothing(t *testing.T) {
	r, log := withSlowBranch(t)
	replies := map[string]<-chan string{}
	for i := range 6 { // some run, and some wait for their turns
		id := fmt.Sprint("w", i)
		replies[id] = r.submit("slow", id, &events.ReplayWhatIf{Name: id})
	}
	<-log.arrived
	for _, job := range r.Jobs.List() {
		r.do(events.Main, &events.CancelJob{ID: job.ID})
		r.wantProblem(<-replies[job.CommandID], events.StatusRefused, "test cancelled job "+job.ID)
		r.wantNoBranch(job.CommandID)
		r.wantProblem(<-r.submit(events.Main, "", &events.CancelJob{ID: job.ID}), events.StatusInvalid, "there is no job")
	}
	twintest.Same(t, "the jobs that are left", len(r.Jobs.List()), 0)
	close(log.proceed)
	twintest.Must(t, problem(<-r.submit("slow", "w0", &events.ReplayWhatIf{Name: "w0"})))
}

func TestAnImportIntoMainCanBeCancelled(t *testing.T) {
	r := newRig(t, manual)
	r.lock(`LOCK events IN SHARE MODE`)
	imported := r.submit(events.Main, "", &events.ImportHistory{Rows: []events.Row{row(0, events.ActionAdd, "s", 1)}})
	eventually(t, "it runs", func() bool { return r.Jobs.List()[0].State == jobs.Running })
	r.do(events.Main, &events.CancelJob{ID: r.Jobs.List()[0].ID})
	r.wantProblem(<-imported, events.StatusRefused, "cancelled")
	r.wantServices(events.Main, "", "")
}

func TestARepeatJoinsItsJob(t *testing.T) {
	r, log := withSlowBranch(t)
	c := &events.ReplayWhatIf{Name: "w"}
	first, leave := context.WithCancel(t.Context())
	r.take(first, "slow", "id", c)
	<-log.arrived
	before := r.Jobs.List()[0].ID
	leave()
	second, third := r.take(t.Context(), "slow", "id", c), r.take(t.Context(), "slow", "id", c)
	r.wantProblem(<-r.take(t.Context(), "slow", "id", &events.ReplayWhatIf{Name: "other"}), events.StatusInvalid, "another command")
	list := r.Jobs.List()
	twintest.Same(t, "the jobs", []any{len(list), list[0].ID}, []any{1, before})
	close(log.proceed)
	reply := <-second
	twintest.Must(t, problem(reply))
	twintest.Same(t, "the other's reply", <-third, reply)
}

func TestAJobEndsWithItsLastClient(t *testing.T) {
	r, log := withSlowBranch(t)
	client, leave := context.WithCancel(t.Context())
	reply := r.take(client, "slow", "id", &events.ReplayWhatIf{Name: "w"})
	<-log.arrived
	leave()
	r.wantProblem(<-reply, events.StatusRefused, "nobody waited")
	r.wantNoBranch("w")
}

func (r *rig) awaitReadiness(want string) {
	r.t.Helper()
	eventually(r.t, "the readiness says "+want, func() bool { return strings.Contains(fmt.Sprint(r.Ready(r.t.Context())), want) })
}

func TestAStuckWriterIsNotReady(t *testing.T) {
	r := newRig(t, manual)
	r.config.StuckAfter = 500 * time.Millisecond
	r.restart()
	unlock := r.lock(`SELECT FROM branches FOR NO KEY UPDATE`)
	added := r.submit(events.Main, "", twintest.Add("s", 1))
	r.awaitReadiness("main's writer has taken no command")
	twintest.Same(t, "what is stuck", len(r.Activity(t.Context()).Stuck), 1)
	unlock()
	twintest.Must(t, problem(<-added))
	r.awaitReadiness("<nil>")
}

func TestAStuckTriggerIsNotReady(t *testing.T) {
	r := newRig(t, manual)
	proceed := make(chan struct{})
	r.config.StuckAfter = 500 * time.Millisecond
	r.config.Sabotage(func(c events.Command) {
		if c == nil {
			<-proceed
		}
	})
	r.restart()
	go r.ReactToOverdue(t.Context())
	r.do(events.Main, twintest.Add("s", 1), twintest.Cut())
	r.awaitReadiness("the planner restoration has not answered event 3")
	close(proceed)
	r.awaitReadiness("<nil>")
	twintest.Same(t, "the service", r.state(events.Main, "").Service("s").Status(), events.Up)
}
