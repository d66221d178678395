package httpapi

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"flextwin/events"
	"flextwin/internal/projections"
	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/kernel"
)

type plansQuery struct {
	Period
	Status  string `query:"status" enum:"proposed,replaced,rejected,running,done,undone,partial" doc:"Only the plans that have this status."`
	Planner string `query:"planner" doc:"Only this planner's."`
	Limit   int    `query:"limit" minimum:"1" maximum:"10000" default:"100" doc:"How many of the latest plans to list."`
}

type planQuery struct {
	OnBranch
	ID int64 `path:"id" minimum:"1" doc:"The sequence number of its plan.proposed, plan.started or plan.rejected."`
}

func (a *api) planRoutes() {
	trialRoute(a, created(post("plan.submit", "plans", "Carry out or propose a plan, whole or not at all")),
		func(ctx context.Context, in *trialCommand, c *events.SubmitPlan) (events.PlanResult, error) {
			return a.tryPlan(ctx, in, c, &c.Expect)
		})
	trialRoute(a, created(post("plan.run", "plans/run", "Run a built-in planner")),
		func(ctx context.Context, in *trialCommand, c *events.RunPlanner) (events.PlanResult, error) {
			return a.tryPlan(ctx, in, c, &c.Expect)
		})
	trialRoute(a, post("plan.approve", "plans/approve", "Carry out a proposal, if it still fits"),
		func(ctx context.Context, in *trialCommand, c *events.ApprovePlan) (events.PlanResult, error) {
			return a.tryPlan(ctx, in, c, &c.Expect)
		})
	commandRoute[events.RejectPlan, events.PlanResult](a, post("plan.reject", "plans/reject", "Turn a proposal down"))
	trialRoute(a, post("plan.undo", "plans/undo", "Take back what a plan did"),
		func(ctx context.Context, in *trialCommand, c *events.UndoPlan) (events.MergeResult, error) {
			c.DryRun, c.Expect = c.DryRun || in.DryRun, cmp.Or(in.Expect, c.Expect)
			return send[events.MergeResult](ctx, a, in.Branch, &in.Commanding, c)
		})
	route(a, get("plan.list", "plans", "The latest plans, the oldest of them first"), a.plans)
	route(a, get("plan.show", "plans/{id}", "A plan's trigger, steps and outcome, or a preview of a proposal"), a.plan)
}

// tryPlan previews a command that comes to a plan, or sends it with the query's token in its field expect.
func (a *api) tryPlan(ctx context.Context, in *trialCommand, c events.Command, expect *string) (events.PlanResult, error) {
	*expect = cmp.Or(in.Expect, *expect)
	if !in.DryRun {
		return send[events.PlanResult](ctx, a, in.Branch, &in.Commanding, c)
	}
	result, seq, err := dryRun(ctx, a, in.Branch, c, (*kernel.Runner).DryRunPlan)
	result.Seq = seq
	return result, err
}

func (a *api) plans(ctx context.Context, in *plansQuery) (*projections.Plans, error) {
	b, after, through, err := a.span(ctx, &in.Period)
	if err != nil {
		return nil, err
	}
	plans := projections.NewPlans()
	// A plan that is open may yet come to pass the filter, or cease to.
	trim := func(keepOpen bool) {
		kept := 0
		for i, p := range slices.Backward(plans.List) {
			if keepOpen && p.IsOpen() {
				continue
			}
			if kept == in.Limit || in.Status != "" && p.Status != in.Status || in.Planner != "" && p.Planner != in.Planner {
				plans.List[i] = nil
			} else {
				kept++
			}
		}
		plans.List = slices.DeleteFunc(plans.List, func(p *projections.Plan) bool { return p == nil })
	}
	err = a.foldAudit(ctx, b, projections.Filter{After: after, Through: through, Types: projections.PlanTypes()}, plans.Add, func() bool { trim(true); return true })
	trim(false)
	return plans, err
}

func (a *api) plan(ctx context.Context, in *planQuery) (*projections.PlanDetail, error) {
	b, err := a.Store.Branch(ctx, in.Branch)
	if err != nil {
		return nil, err
	}
	first, err := a.firstOfPlan(ctx, b, in.ID)
	if err != nil {
		return nil, err
	}
	plans := projections.NewPlans()
	if err := a.foldAudit(ctx, b, projections.Filter{After: first.Seq - 1, Through: b.Seq, Types: projections.PlanTypes()}, plans.Add, func() bool {
		plans.List = plans.List[:1]
		return plans.List[0].IsOpen()
	}); err != nil {
		return nil, err
	}
	detail := &projections.PlanDetail{Plan: *plans.List[0], Steps: []events.Step{}, Changes: []projections.PlanChange{}}
	if proposed, ok := first.Data.(*events.PlanProposed); ok {
		detail.Steps = proposed.Steps
	}
	if detail.Trigger != 0 {
		trigger, err := a.Engine.Event(ctx, b, detail.Trigger)
		if err != nil {
			return nil, err
		}
		detail.Why = trigger.Summary()
	}
	switch {
	case detail.Status == projections.Proposed:
		err = a.previewPlan(ctx, in.Branch, detail)
	case detail.Started != 0:
		err = a.readSteps(ctx, b, detail)
	}
	return detail, err
}

// firstOfPlan returns the event with which a plan begins, also given the one that closed its proposal.
func (a *api) firstOfPlan(ctx context.Context, b *engine.Branch, id int64) (e events.Event, err error) {
	if id <= b.Seq {
		if e, err = a.Engine.Event(ctx, b, id); err != nil {
			return e, err
		}
	}
	var proposal int64
	switch data := e.Data.(type) {
	case *events.PlanProposed:
	case *events.PlanStarted:
		proposal = data.Proposal
	case *events.PlanRejected:
		proposal = data.Proposal
	default:
		return e, events.NotFoundf("branch %s has no plan %d; see `flextwin plan list`", b.Name, id)
	}
	if proposal == 0 {
		return e, nil
	}
	return a.Engine.Event(ctx, b, proposal)
}

// previewPlan decides the approval, and records nothing.
func (a *api) previewPlan(ctx context.Context, branch string, detail *projections.PlanDetail) error {
	s, err := a.Engine.State(ctx, branch, "")
	if err != nil {
		return err
	}
	decided, err := kernel.Decide(s, s.Time, &events.ApprovePlan{Plan: detail.ID})
	if err != nil {
		return err
	}
	started, fits := decided[0].Data.(*events.PlanStarted)
	if !fits {
		detail.Stale = kernel.Refusal(decided[0]).Detail
		return nil
	}
	detail.Fragmentation = started.Fragmentation
	for _, e := range decided {
		detail.Add(e)
	}
	detail.Preview, err = kernel.PreviewPlan(s, s.Time, detail.Steps)
	return err
}

var errPastSteps = errors.New("past the plan's steps")

// readSteps relies on a plan's steps following its start without a gap.
func (a *api) readSteps(ctx context.Context, b *engine.Branch, detail *projections.PlanDetail) error {
	err := engine.ScanEvents(ctx, a.Store, b, detail.Started, b.Seq, func(e events.Event) error {
		switch e.Data.(type) {
		case *events.PlanStarted, *events.PlanProposed, *events.PlanRejected, *events.PlanCompleted, *events.HardwareFaulted:
			return errPastSteps
		}
		if e.Cause != detail.Started {
			return errPastSteps
		}
		detail.Add(e)
		return nil
	})
	if errors.Is(err, errPastSteps) {
		return nil
	}
	return err
}
