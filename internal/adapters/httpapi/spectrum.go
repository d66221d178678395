package httpapi

import (
	"context"
	"slices"

	"flextwin/events"
	"flextwin/internal/projections"
)

type spectrumQuery struct {
	AtPoint
	Link  string  `query:"link" required:"true" doc:"A link's id, or its two ends joined by a comma."`
	THz   float64 `query:"thz" exclusiveMinimum:"0" doc:"Only who holds this frequency."`
	Slice int     `query:"slice" minimum:"-1" default:"-1" doc:"Only who holds this slice."`
}

func (a *api) spectrum(ctx context.Context, in *spectrumQuery) (*projections.LinkSpectrum, error) {
	s, err := a.Engine.State(ctx, in.Branch, events.Point(in.At))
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
	link.Slots, err = a.Store.Slots(ctx, b, link.Link, s.Seq)
	for i := range link.Slots {
		link.Slots[i].Tune(s.Graph.Grid)
	}
	grid := s.Graph.Grid
	if low, high := grid.EdgeTHz(0), grid.EdgeTHz(link.Slices); in.Slice >= link.Slices || in.THz > 0 && (in.THz < low || in.THz >= high) {
		return nil, events.Invalidf("link %s has slices 0 to %d, from %v to %v THz", link.Link, link.Slices-1, low, high)
	}
	link.Slots = slices.DeleteFunc(link.Slots, func(slot projections.Slot) bool {
		return in.THz > 0 && (in.THz < slot.LowTHz || in.THz >= slot.HighTHz) ||
			in.Slice >= 0 && (in.Slice < slot.FirstSlice || in.Slice >= slot.FirstSlice+slot.Slices)
	})
	return link, err
}
