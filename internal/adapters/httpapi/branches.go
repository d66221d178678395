package httpapi

import (
	"cmp"
	"context"
	"net/http"

	"flextwin/events"
	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/whatif"
)

type branchList struct {
	Branches []*engine.Branch `json:"branches"`
}

type newBranch struct {
	events.CreateBranch
	From string `json:"from,omitempty" doc:"The parent; main if absent."`
}

type diffQuery struct {
	AtPoint
	To   string `query:"to" required:"true" doc:"The other branch."`
	ToAt string `query:"to_at" doc:"The other branch's point; its present if absent."`
}

type promotion struct {
	OnBranch
	Commanding
	Trial
}

func (a *api) branchRoutes() {
	route(a, get("branch.list", "/v1/branches", "The branches, with where each was forked"),
		func(ctx context.Context, _ *struct{}) (branchList, error) {
			branches, err := a.Store.Branches(ctx)
			return branchList{branches}, err
		})
	route(a, created(post("branch.create", "/v1/branches", "Fork a branch, now or at a past point")),
		func(ctx context.Context, in *struct {
			Commanding
			Body newBranch
		}) (events.BranchResult, error) {
			return send[events.BranchResult](ctx, a, cmp.Or(in.Body.From, events.Main), &in.Commanding, &in.Body.CreateBranch)
		})
	route(a, operation(http.MethodDelete, "branch.delete", branchPath, "Delete a branch that has no children"),
		func(ctx context.Context, in *struct {
			OnBranch
			Commanding
		}) (events.BranchResult, error) {
			return send[events.BranchResult](ctx, a, events.Main, &in.Commanding, &events.DeleteBranch{Name: in.Branch})
		})
	route(a, get("branch.diff", "diff", "What differs from this branch to another"), a.diff)
	route(a, post("branch.promote", "promote", "Bring the branch's changes into its parent"), a.promote)
}

func (a *api) diff(ctx context.Context, in *diffQuery) (*whatif.Difference, error) {
	from, err := a.stateAt(ctx, &in.AtPoint)
	if err != nil {
		return nil, err
	}
	to, err := a.Engine.State(ctx, in.To, events.Point(in.ToAt))
	if err != nil {
		return nil, err
	}
	return whatif.Diff(from, to), nil
}

func (a *api) promote(ctx context.Context, in *promotion) (events.MergeResult, error) {
	b, err := a.Store.Branch(ctx, in.Branch)
	if err != nil {
		return events.MergeResult{}, err
	}
	if b.Parent == "" {
		b.Parent = b.Name // whose writer says why it cannot be done
	}
	return send[events.MergeResult](ctx, a, b.Parent, &in.Commanding, &events.PromoteBranch{Name: b.Name, DryRun: in.DryRun, Expect: in.Expect})
}
