package engine_test

import (
	"testing"

	"flextwin/events"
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
