package httpapi

import (
	"context"
	"slices"

	"flextwin/events"
	"flextwin/internal/projections"
)

// OnLink is part of the input of every route that looks at one link.
type OnLink struct {
	Link string `query:"link" required:"true" doc:"A link's id, or its two ends joined by a comma."`
}

type spectrumQuery struct {
	AtPoint
	OnLink
	THz   float64  `query:"thz" exclusiveMinimum:"0" doc:"Only who holds this frequency."`
	Slice optional `query:"slice" minimum:"0" doc:"Only who holds this slice."`
}

func (a *api) linkRoutes() {
	commandRoute[events.FailLink, events.LinkResult](a, post("link.fail", "links/fail", "Cut a link"))
	commandRoute[events.RepairLink, events.LinkResult](a, post("link.repair", "links/repair", "Repair a link that is cut"))
	route(a, get("spectrum.show", "spectrum", "Who holds which slices of a link"), orBound(a.spectrum, a.boundSpectrum))
}

func (a *api) spectrum(ctx context.Context, in *spectrumQuery) (*projections.LinkSpectrum, error) {
	s, err := a.stateAt(ctx, &in.AtPoint)
	if err != nil {
		return nil, err
	}
	l, err := s.Graph.ParseLink(in.Link)
	if err != nil {
		return nil, err
	}
	b, err := a.Store.Branch(ctx, in.Branch)
	if err != nil {
		return nil, err
	}
	link := &projections.LinkSpectrum{LinkRef: s.Graph.Ref(l), Seq: s.Seq, Slices: s.Graph.Slices(l), Up: s.IsUp(l)}
	grid, slice := s.Graph.Grid, int(in.Slice.Value)
	if low, high := grid.EdgeTHz(0), grid.EdgeTHz(link.Slices); slice >= link.Slices || in.THz > 0 && (in.THz < low || in.THz >= high) {
		return nil, events.Invalidf("link %s has slices 0 to %d, from %v to %v THz", link.Link, link.Slices-1, low, high)
	}
	if link.Slots, err = a.Store.Slots(ctx, b, link.Link, s.Seq); err != nil {
		return nil, err
	}
	for i := range link.Slots {
		link.Slots[i].Tune(grid)
	}
	link.Slots = slices.DeleteFunc(link.Slots, func(slot projections.Slot) bool {
		return in.THz > 0 && (in.THz < slot.LowTHz || in.THz >= slot.HighTHz) ||
			in.Slice.Given && (slice < slot.FirstSlice || slice >= slot.FirstSlice+slot.Slices)
	})
	return link, nil
}
