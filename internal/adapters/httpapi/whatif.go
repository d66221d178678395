package httpapi

import (
	"context"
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

func (a *api) whatIfRoutes() {
	commandRoute[events.ReplayWhatIf, events.WhatIfResult](a, created(post("whatif.replay", "whatif/replay", "Decide the history again on a new branch")))
	route(a, get("whatif.cuts", "whatif/cuts", "What would be lost by each cut, the worst first"), a.cuts)
}

func (a *api) cuts(ctx context.Context, in *cutsQuery) (*cutList, error) {
	s, err := a.stateAt(ctx, &in.AtPoint)
	if err != nil {
		return nil, err
	}
	cuts, err := whatif.Cuts(ctx, s, in.Each, runtime.GOMAXPROCS(0))
	return &cutList{s.Seq, cuts}, err
}
