package httpapi

import (
	"cmp"
	"context"
	"net/http"

	"flextwin/events"
	"flextwin/internal/twin/engine"
)

type branchList struct {
	Branches []*engine.Branch `json:"branches"`
}

type newBranch struct {
	events.CreateBranch
	From string `json:"from,omitempty" doc:"The parent; main if absent."`
}

func (a *api) branchRoutes() {
	route(a, operation("branch.list", http.MethodGet, "/v1/branches", "List the branches"),
		func(ctx context.Context, _ *struct{}) (branchList, error) {
			branches, err := a.Store.Branches(ctx)
			return branchList{branches}, err
		})
	route(a, created(operation("branch.create", http.MethodPost, "/v1/branches", "Fork a branch, now or at a past point")),
		func(ctx context.Context, in *struct {
			Commanding
			Body newBranch
		}) (events.BranchResult, error) {
			return send[events.BranchResult](ctx, a, cmp.Or(in.Body.From, events.Main), &in.Commanding, &in.Body.CreateBranch)
		})
	route(a, operation("branch.delete", http.MethodDelete, branchPath, "Delete a branch that has no children"),
		func(ctx context.Context, in *struct {
			OnBranch
			Commanding
		}) (events.BranchResult, error) {
			return send[events.BranchResult](ctx, a, events.Main, &in.Commanding, &events.DeleteBranch{Name: in.Branch})
		})
}
