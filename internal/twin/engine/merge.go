package engine

import (
	"context"
	"errors"
	"time"

	"flextwin/events"
	"flextwin/internal/twin/jobs"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/whatif"
)

// merge is a change from one state to another, to be made again on a branch.
type merge struct {
	planner       string
	trigger       int64
	base, changed *state.Reader
	dryRun        bool
	expect        string
}

// promotion is what a child has made of its parent's state at the child's base.
func (e *Engine) promotion(ctx context.Context, parent string, c *events.PromoteBranch) (*merge, error) {
	b, err := e.Log.Branch(ctx, parent)
	if err != nil {
		return nil, err
	}
	child, err := e.Log.Branch(ctx, c.Name)
	switch {
	case err != nil:
		return nil, err
	case child.Parent == "":
		return nil, events.Refusedf(events.ReasonConflict, "branch %s has no parent to be promoted into", c.Name)
	case child.Parent != b.Name:
		return nil, events.Invalidf("branch %s is promoted into its parent %s, not into %s", c.Name, child.Parent, b.Name)
	}
	return e.between(ctx, b, child.BaseSeq, child, child.Seq, &merge{planner: "promote:" + c.Name, dryRun: c.DryRun, expect: c.Expect})
}

var errEndOfPlan = errors.New("end of plan")

// undoing is the way back from after a plan's steps to before them.
func (e *Engine) undoing(ctx context.Context, b *Branch, c *events.UndoPlan) (*merge, error) {
	noPlan := events.NotFoundf("event %d of branch %s starts no plan; find one with `flextwin plan list`", c.Plan, b.Name)
	if c.Plan > b.Seq {
		return nil, noPlan
	}
	var first, last int64
	err := ScanEvents(ctx, e.Log, b, c.Plan-1, b.Seq, func(event events.Event) error {
		started, starts := event.Data.(*events.PlanStarted)
		_, proposes := event.Data.(*events.PlanProposed)
		switch {
		case first != 0 && (starts || event.Cause != first): // a plan's steps follow its start without a gap
			return errEndOfPlan
		case starts && (event.Seq == c.Plan || started.Proposal == c.Plan):
			first = event.Seq
		case event.Seq == c.Plan && !proposes:
			return noPlan
		}
		last = event.Seq
		return nil
	})
	switch {
	case err != nil && !errors.Is(err, errEndOfPlan):
		return nil, err
	case first == 0:
		return nil, events.Refusedf(events.ReasonConflict, "plan %d was only proposed, and has changed nothing", c.Plan)
	}
	return e.between(ctx, b, last, b, first-1, &merge{planner: "undo", trigger: first, dryRun: c.DryRun, expect: c.Expect})
}

func (e *Engine) between(ctx context.Context, b *Branch, base int64, other *Branch, changed int64, m *merge) (*merge, error) {
	loaded := jobs.Step(ctx, "reading the states before and after", 2)
	from, err := e.load(ctx, b, base)
	if err != nil {
		return nil, err
	}
	loaded.Add(1)
	to, err := e.load(ctx, other, changed)
	if err != nil {
		return nil, err
	}
	loaded.Add(1)
	m.base, m.changed = from.state.Reader, to.state.Reader
	return m, nil
}

// run carries the merge out as one plan. A plan that does not fit leaves no trace.
func (m *merge) run(ctx context.Context, r *kernel.Runner, now time.Time, actor string) (*events.MergeResult, error) {
	if m.dryRun {
		r = &kernel.Runner{State: state.Begin(r.State.Reader), Lead: r.Lead, Boot: r.Boot}
	}
	result := &events.MergeResult{Ack: events.OK(r.State.Seq), DryRun: m.dryRun, Steps: []events.Step{}}
	if err := r.CatchUp(now); err != nil {
		return nil, err
	}
	jobs.Step(ctx, "working out the steps", 1)
	steps, err := whatif.Merge(m.base, m.changed, r.State.Reader, now)
	if err != nil {
		return nil, err
	}
	change := m.change(steps, now)
	r.GiveLeads(now, steps)
	jobs.Step(ctx, "checking the steps", 1)
	losses, err := kernel.PlanLosses(r.State.Reader, now, steps)
	if err != nil {
		return nil, err
	}
	result.Steps, result.Preview = append(result.Steps, steps...), kernel.NewPreview(change, losses)
	if err := kernel.CheckExpected(m.expect, result.Preview, steps); err != nil || m.dryRun || len(steps) == 0 {
		return result, err
	}
	jobs.Step(ctx, "carrying out the steps", 1)
	result.Plan, err = r.Enact(now, actor, events.SubmitPlan{Planner: m.planner, Trigger: m.trigger, Steps: steps})
	result.Seq = r.State.Seq
	return result, err
}

// change is what the token of a preview stands for. A service that is brought along keeps its end, so its
// duration shrinks as the clock runs: the token has the end instead.
func (m *merge) change(steps []events.Step, now time.Time) any {
	timeless, ends := append([]events.Step{}, steps...), []int64{}
	for i, step := range timeless {
		if step.Op != events.OpAdd {
			continue
		}
		request := *step.Request
		if timeless[i].Request = &request; step.Booking == nil && request.Duration != 0 {
			ends, request.Duration = append(ends, now.Add(time.Duration(request.Duration)).UnixMicro()), 0
		}
	}
	return []any{m.planner, m.trigger, timeless, ends}
}
