package engine

import (
	"context"
	"fmt"

	"flextwin/events"
	"flextwin/internal/twin/jobs"
	"flextwin/internal/twin/kernel"
)

// FirstPlan is a plan that a new branch is made with.
type FirstPlan struct {
	*events.SubmitPlan
	// MayApprove is asked if the policy makes the plan a proposal. Unless it returns an error, the plan is approved:
	// what the policy has a person approve is a change to the network, and that is the branch's promotion.
	MayApprove func() error
}

// ForkWithPlan carries out a message with a CreateBranch, and a valid plan on the new branch, as one job and in one
// transaction. If it fails, or ctx ends before the commit, there is no branch.
func (e *Engine) ForkWithPlan(ctx context.Context, parent string, fork events.Message, plan FirstPlan) error {
	replies := make(chan []byte, 1)
	e.submit(&submission{client: ctx, branch: parent, message: fork, firstPlan: &plan, deliver: func(reply []byte) { replies <- reply }})
	// The job ends with ctx, and only its reply says whether it was committed before.
	return events.ParseReply(<-replies, &events.BranchResult{})
}

// carryOutFirstPlan appends a plan to a branch that the transaction has just made.
func (e *Engine) carryOutFirstPlan(ctx context.Context, tx Tx, parent, b *Branch, sub *submission) error {
	l, err := e.load(ctx, parent, b.ForkSeq)
	if err != nil {
		return err
	}
	l.branch = b
	l.state.SetTime(kernel.Later(l.state.Time, b.Start))
	jobs.Step(ctx, "carrying out the plan", 1)
	_, err = e.stream(ctx, tx, l, sub.origin(), func(r *kernel.Runner) (any, error) { return nil, sub.firstPlan.run(r, sub.actor) })
	if err != nil {
		return fmt.Errorf("making branch %s: %w", b.Name, err)
	}
	return nil
}

func (p *FirstPlan) run(r *kernel.Runner, actor string) error {
	do := func(c events.Command) (first events.Event, err error) {
		decided, err := r.Do(r.State.Time, actor, c)
		if err != nil {
			return first, err
		}
		if refusal := kernel.Refusal(decided[0]); refusal != nil {
			return first, refusal
		}
		return decided[0], nil
	}
	first, err := do(p.SubmitPlan)
	if _, proposed := first.Data.(*events.PlanProposed); !proposed {
		return err
	}
	if err := p.MayApprove(); err != nil {
		return err
	}
	_, err = do(&events.ApprovePlan{Plan: first.Seq})
	return err
}
