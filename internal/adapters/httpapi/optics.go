package httpapi

import (
	"context"

	"flextwin/events"
	"flextwin/internal/twin/qot"
)

type pathQuery struct {
	AtPoint
	From  string `query:"from" required:"true"`
	To    string `query:"to" required:"true"`
	Route string `query:"route" doc:"The nodes to pass, from end to end, joined by commas; the shortest route if absent."`
}

func (a *api) opticsRoutes() {
	commandRoute[events.DegradeLink, events.QualityResult](a, post("/links/degrade", "Make a span or an amplifier worse than designed"))
	commandRoute[events.MendLink, events.QualityResult](a, post("/links/mend", "Make it as good as designed again"))
	commandRoute[events.SetEquipment, events.Ack](a, post("/equipment", "Replace the network's equipment"))
	route(a, get("qot", "/qot", "A path's OSNR and GSNR under the design load, with its degradations"), a.estimatePath)
}

func (a *api) estimatePath(ctx context.Context, in *pathQuery) (*qot.PathReport, error) {
	s, err := a.Engine.State(ctx, in.Branch, events.Point(in.At))
	var via []string
	if err == nil && in.Route != "" {
		via, err = events.SplitList(in.Route)
	}
	if err != nil {
		return nil, err
	}
	path, err := qot.FindPath(s.Graph, in.From, in.To, via)
	if err != nil {
		return nil, err
	}
	return s.Optics.Report(path), nil
}
