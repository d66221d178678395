package httpapi

import (
	"context"
	"net/http"
	"runtime"

	"flextwin/events"
	"flextwin/internal/twin/whatif"
)

type cutsQuery struct {
	AtPoint
	Each string `query:"each" enum:"link,node,risk-group,pair" default:"link" doc:"What to cut in turn."`
}

type cutList struct {
	Seq  int64        `json:"seq"`
	Cuts []whatif.Cut `json:"cuts"`
}

type diffQuery struct {
	AtPoint
	To   string `query:"to" required:"true" doc:"The other branch."`
	ToAt string `query:"to_at" doc:"The other branch's point; its present if absent."`
}

type promotion struct {
	OnBranch
	Commanding
	DryRun bool `query:"dry_run" doc:"Only show the steps."`
}

func (a *api) whatIfRoutes() {
	commandRoute[events.ReplayWhatIf, events.WhatIfResult](a, created(post("/whatif/replay", "Decide the history again on a new branch")))
	commandRoute[events.UndoPlan, events.MergeResult](a, post("/plans/undo", "Take back what a plan did"))
	route(a, get("whatif.cuts", "/whatif/cuts", "Cut everything in turn, and rank the losses"), a.cuts)
	route(a, get("branch.diff", "/diff", "What differs from this branch to another"), a.diff)
	route(a, operation("branch.promote", http.MethodPost, branchPath+"/promote", "Bring the branch's changes into its parent"), a.promote)
}

func (a *api) cuts(ctx context.Context, in *cutsQuery) (*cutList, error) {
	// Each takes all cores, so more at once would only make them all slow.
	const mostAtOnce = 8
	defer a.cutting.Add(-1)
	if a.cutting.Add(1) > mostAtOnce {
		return nil, events.Overloadedf("%d rankings of cuts are under way already", mostAtOnce)
	}
	s, err := a.Engine.State(ctx, in.Branch, events.Point(in.At))
	if err != nil {
		return nil, err
	}
	cuts, err := whatif.Cuts(ctx, s, in.Each, runtime.GOMAXPROCS(0))
	return &cutList{s.Seq, cuts}, err
}

func (a *api) diff(ctx context.Context, in *diffQuery) (*whatif.Difference, error) {
	from, err := a.Engine.State(ctx, in.Branch, events.Point(in.At))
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
	return send[events.MergeResult](ctx, a, b.Parent, &in.Commanding, &events.PromoteBranch{Name: b.Name, DryRun: in.DryRun})
}
