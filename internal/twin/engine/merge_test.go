package engine_test

import (
	"testing"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/twintest"
)

func TestAnApprovedPlanKeepsTheIDOfItsProposal(t *testing.T) {
	r := newRig(t, manual)
	plan := func(c events.Command) int64 {
		var result events.PlanResult
		twintest.Must(t, events.ParseReply([]byte(<-r.submit(events.Main, "", c)), &result))
		return result.Plan
	}
	r.do(events.Main, twintest.Add("x", 1))
	id := plan(&events.SubmitPlan{Planner: "mine", Propose: true, Steps: []events.Step{{Op: events.OpRemove, Service: "x"}}})
	r.do(events.Main, &events.AddService{Request: events.Request{ID: "y", From: "B", To: "C", Slices: 1}})
	r.wantProblem(<-r.submit(events.Main, "", &events.UndoPlan{Plan: id}), events.StatusRefused, "only proposed")

	twintest.Same(t, "the id of the approved plan", plan(&events.ApprovePlan{Plan: id}), id)
	r.wantServices(events.Main, "", "y")
	r.do(events.Main, &events.UndoPlan{Plan: id})
	r.wantServices(events.Main, "", "y x")
}

func TestAPromotedBookingGetsTheLeadThatThereIsRoomFor(t *testing.T) {
	r := newRig(t, engine.Clock{Speed: 1})
	r.config.BookingLead = 5 * time.Second
	r.restart()
	r.do(events.Main, &events.CreateBranch{Name: "trial"})
	for i, id := range []string{"first", "next"} { // back to back
		c := twintest.Add(id, 8)
		c.Start, c.Duration = epoch.Add(time.Duration(i+1)*time.Hour), events.Duration(time.Hour)
		r.do("trial", c)
	}
	r.do(events.Main, &events.PromoteBranch{Name: "trial"})
	s := r.state(events.Main, "")
	twintest.Same(t, "the leads", []events.Duration{s.Booking("first").Request.Lead, s.Booking("next").Request.Lead}, []events.Duration{events.Duration(5 * time.Second), 0})

	r.do(events.Main, &events.PromoteBranch{Name: "trial"})
	twintest.Same(t, "the last event after a second promotion", r.state(events.Main, "").Seq, s.Seq)
}

func TestAPreviewOutlastsTheClockAndOtherEvents(t *testing.T) {
	r := newRig(t, manual)
	r.do(events.Main, &events.CreateBranch{Name: "trial"})
	timed := twintest.Add("timed", 1)
	timed.Duration = events.Duration(time.Hour)
	r.do("trial", timed)
	var preview events.MergeResult
	twintest.Must(t, events.ParseReply([]byte(<-r.submit(events.Main, "", &events.PromoteBranch{Name: "trial", DryRun: true})), &preview))

	r.do(events.Main, &events.AdvanceClock{Duration: events.Duration(time.Minute)})
	r.do(events.Main, &events.AddService{Request: events.Request{ID: "other", From: "B", To: "C", Slices: 1}})
	r.wantProblem(<-r.submit(events.Main, "", &events.PromoteBranch{Name: "trial", Expect: "another"}), events.StatusRefused, "not what was previewed")
	r.do(events.Main, &events.PromoteBranch{Name: "trial", Expect: preview.Token})
	r.wantServices(events.Main, "", "other timed")
}
