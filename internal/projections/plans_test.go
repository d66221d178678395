package projections_test

import (
	"testing"

	"flextwin/events"
	"flextwin/internal/projections"
	"flextwin/internal/twin/twintest"
)

func TestAProposalAndItsEndAreOnePlan(t *testing.T) {
	for status, decide := range map[string]func(plan int64) events.Command{
		events.Done:          func(plan int64) events.Command { return &events.ApprovePlan{Plan: plan} },
		projections.Rejected: func(plan int64) events.Command { return &events.RejectPlan{Plan: plan} },
	} {
		h := newHistory(t, twintest.Triangle())
		h.do(&events.SetPolicy{Policy: events.Settings{"restoration": "off"}}, twintest.Add("s", 2), twintest.Cut())
		id := h.do(&events.RunPlanner{Planner: "restoration", Propose: true})
		plans := projections.NewPlans()
		h.fold(plans.Add)
		twintest.Same(t, "the proposal", []any{plans.List[0].Status, plans.List[0].IsOpen()}, []any{projections.Proposed, true})

		h.do(decide(id))
		plans = projections.NewPlans()
		h.fold(plans.Add)
		p := plans.List[0]
		twintest.Same(t, "the plans", []any{len(plans.List), p.ID, p.Status, p.IsOpen(), p.DecidedBy, p.StepCount}, []any{1, id, status, false, "ada", 1})
	}
}

func TestTheEndOfAPlanThatBeganEarlierIsPassedOver(t *testing.T) {
	h := newHistory(t, twintest.Triangle())
	cut := h.do(twintest.Add("s", 2), twintest.Cut())
	whole, late := projections.NewPlans(), projections.NewPlans()
	h.fold(whole.Add)
	twintest.Same(t, "the plan", []any{whole.List[0].ID, whole.List[0].Trigger, whole.List[0].Status}, []any{cut + 1, cut, events.Done})
	for _, e := range h.events[cut+1:] {
		late.Add(e)
	}
	twintest.Same(t, "the plans after its start", len(late.List), 0)
}

func TestReactionsAreThoseToOneTrigger(t *testing.T) {
	h := newHistory(t, twintest.Triangle())
	h.do(twintest.Add("a", 2), twintest.Add("b", 2), twintest.Cut())
	repaired := h.do(repair())
	h.do(twintest.Add("c", 1), twintest.Cut(), repair())
	reactions := projections.Reactions{Trigger: repaired}
	h.fold(reactions.Add)
	twintest.Same(t, "the reactions", reactions.List, []projections.Reaction{{Plan: repaired + 1, Planner: "after_repair", Moved: []string{"a", "b"}}})
}
