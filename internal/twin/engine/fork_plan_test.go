package engine_test

import (
	"context"
	"strings"
	"testing"

	"flextwin/events"
	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/twintest"
)

func TestABranchIsMadeWithItsPlanOrNotAtAll(t *testing.T) {
	r := newRig(t, manual)
	r.do(events.Main, twintest.Add("a", 1), twintest.Add("b", 1), &events.SetPolicy{Policy: events.Settings{"outside_mode": "propose"}})
	fork, err := events.NewMessage("", "ada", &events.CreateBranch{Name: "tidy"})
	twintest.Must(t, err)
	forkRemoving := func(ctx context.Context, service string, mayApprove func() error) error {
		plan := &events.SubmitPlan{Planner: "solve:rmsa", Steps: []events.Step{{Op: events.OpRemove, Service: service}}}
		return r.ForkWithPlan(ctx, events.Main, fork, engine.FirstPlan{SubmitPlan: plan, MayApprove: mayApprove})
	}
	wantNoBranch := func(err error, text string) {
		t.Helper()
		if err == nil || !strings.Contains(err.Error(), text) {
			t.Errorf("got %v, want an error with %q", err, text)
		}
		if _, err := r.store.Branch(t.Context(), "tidy"); err == nil {
			t.Fatalf("a branch is left after %q", text)
		}
	}
	allow := func() error { return nil }

	wantNoBranch(forkRemoving(t.Context(), "unknown", allow), "making branch tidy")
	wantNoBranch(forkRemoving(t.Context(), "a", func() error { return events.Refusedf(events.ReasonForbidden, "may not") }), "may not")
	wantNoBranch(forkRemoving(t.Context(), "a", func() error { panic("half way") }), "half way")
	wantNoBranch(forkRemoving(t.Context(), "a", func() error {
		if _, err := r.store.Branch(t.Context(), "tidy"); err == nil {
			t.Error("the branch can be seen before its plan is carried out")
		}
		return r.Jobs.Cancel(t.Context(), r.Jobs.List()[0].ID, "bob")
	}), "bob")

	twintest.Must(t, forkRemoving(t.Context(), "a", allow))
	r.wantServices("tidy", "", "b")
	r.wantServices(events.Main, "", "a b")
	var got []string
	b := r.branch("tidy")
	twintest.Must(t, engine.ScanEvents(t.Context(), r.store, b, b.ForkSeq, b.Seq, func(e events.Event) error {
		got = append(got, e.Actor+" "+e.Data.EventType())
		return nil
	}))
	twintest.Same(t, "the events", got, []string{"ada plan.proposed", "ada plan.started", "ada service.removed", "ada plan.completed"})
}
