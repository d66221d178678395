package httpapi

import (
	"flextwin/events"
	"flextwin/internal/events/commalist"
	"flextwin/internal/twin/qot"
	"flextwin/internal/twin/state"
)

type pathQuery struct {
	AtPoint
	From  string `query:"from" required:"true" doc:"The node where it starts."`
	To    string `query:"to" required:"true" doc:"The node where it ends."`
	Route string `query:"route" doc:"The nodes to pass, from end to end, joined by commas; the shortest route if absent."`
}

func (a *api) opticsRoutes() {
	commandRoute[events.DegradeLink, events.QualityResult](a, post("link.degrade", "links/degrade", "Make a span or an amplifier worse than designed"))
	commandRoute[events.MendLink, events.QualityResult](a, post("link.mend", "links/mend", "Make a degraded span or amplifier as good as designed"))
	commandRoute[events.SetEquipment, events.Ack](a, post("equipment.set", "equipment", "Replace the network's types of amplifier, fibre and ROADM"))
	stateRoute(a, get("qot.estimate", "qot", "A path's OSNR and GSNR under the design load, with its degradations"), estimatePath)
}

func estimatePath(s *state.Reader, in *pathQuery) (_ *qot.PathReport, err error) {
	var via []string
	if in.Route != "" {
		if via, err = commalist.Split(in.Route); err != nil {
			return nil, err
		}
	}
	path, err := qot.FindPath(s.Graph, in.From, in.To, via)
	if err != nil {
		return nil, err
	}
	return s.Optics.Report(path), nil
}
