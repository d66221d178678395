package jobs_test

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/jobs"
	"flextwin/internal/twin/twintest"
)

func enter(client context.Context, t *testing.T, r *jobs.Registry, spec jobs.Spec) *jobs.Job {
	t.Helper()
	j, _, err := r.Enter(client, spec)
	twintest.Must(t, err)
	return j
}

func states(r *jobs.Registry) (all []string) {
	synctest.Wait()
	for _, s := range r.List() {
		all = append(all, s.State)
	}
	return all
}

func TestJobsTakeTurnsWithinTheirQueue(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := jobs.NewRegistry(t.Context(), "server")
		var all []*jobs.Job
		for _, queue := range []jobs.Queue{jobs.Downloads, jobs.Downloads, jobs.Downloads, jobs.Downloads, jobs.Reports} {
			j := enter(t.Context(), t, r, jobs.Spec{Queue: queue})
			all = append(all, j)
			go func() { _ = j.Begin() }() // the list shows how that went
			time.Sleep(time.Millisecond)
		}
		twintest.Same(t, "the states", states(r), []string{"running", "running", "waiting", "waiting", "running"})
		twintest.Same(t, "who holds up others", []bool{jobs.HoldsUpOthers(all[0].Context()), jobs.HoldsUpOthers(all[4].Context())}, []bool{true, false})
		twintest.Must(t, all[0].End(nil))
		twintest.Same(t, "the states after one has ended", states(r), []string{"running", "running", "waiting", "running"})
		twintest.Must(t, r.Cancel(t.Context(), all[3].ID, "ada"))
		twintest.Same(t, "the states after a cancellation", states(r), []string{"running", "running", "running"})
	})
}

func TestAJobOutlivesItsClientOnlyForARepeat(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := jobs.NewRegistry(t.Context(), "server")
		stay := func(d time.Duration) context.Context {
			ctx, cancel := context.WithTimeout(t.Context(), d)
			t.Cleanup(cancel)
			return ctx
		}
		spec := jobs.Spec{CommandID: "id", Key: "key"}
		j, lone := enter(stay(time.Second), t, r, spec), enter(stay(time.Second), t, r, jobs.Spec{})
		time.Sleep(jobs.Grace)
		twintest.Same(t, "which have been stopped", []bool{j.Context().Err() != nil, lone.Context().Err() != nil}, []bool{false, true})

		r.Keep(stay(time.Minute), "id")
		time.Sleep(time.Minute + time.Second)
		twintest.Same(t, "the job of a repeat", enter(stay(time.Second), t, r, spec).ID, j.ID)
		time.Sleep(2*time.Second + jobs.Grace)
		twintest.Same(t, "the jobs after the last client", len(states(r)), 0)
	})
}

func TestAJobThatHasCommittedIsNotCalledCancelled(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := jobs.NewRegistry(t.Context(), "server")
		j := enter(t.Context(), t, r, jobs.Spec{})
		twintest.Must(t, j.Begin())
		jobs.Step(j.Context(), "counting", 8).Add(2)
		twintest.Same(t, "its progress", []any{r.List()[0].Step, r.List()[0].Progress}, []any{"counting", 0.25})
		context.AfterFunc(j.Context(), func() { _ = j.End(nil) }) // Cancel tells the outcome
		twintest.Same(t, "the reason", events.AsProblem(r.Cancel(t.Context(), j.ID, "ada")).Reason, events.ReasonConflict)
	})
}

func TestACrowdOnOneBranchLetsAnotherBranchIn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := jobs.NewRegistry(t.Context(), "server")
		var all []*jobs.Job
		for _, branch := range []string{"big", "big", "big", "big", "main"} {
			j := enter(t.Context(), t, r, jobs.Spec{Queue: jobs.Downloads, Branch: branch})
			all = append(all, j)
			go func() { _ = j.Begin() }() // the list shows how that went
			time.Sleep(time.Millisecond)
		}
		twintest.Must(t, all[0].End(nil))
		twintest.Same(t, "the states", states(r), []string{"running", "waiting", "waiting", "running"})
	})
}
