package httpapi

import (
	"context"

	"flextwin/internal/projections"
)

type seriesQuery struct {
	Period
	Steps int `query:"steps" minimum:"1" maximum:"2000" default:"120" doc:"Into how many equal steps the period is divided."`
}

func (a *api) timelineRoutes() {
	route(a, get("history.marks", "marks", "The cuts, repairs and plans, thinned out for a time line"), a.marks)
	route(a, get("history.series", "series", "Spectrum in use, fragmentation, services and requests over time"), a.series)
}

func (a *api) marks(ctx context.Context, in *OnBranch) (*projections.Marks, error) {
	b, err := a.Store.Branch(ctx, in.Branch)
	if err != nil {
		return nil, err
	}
	marks := projections.NewMarks(b.Seq)
	return marks, a.foldAudit(ctx, b, projections.Filter{Through: b.Seq, Types: projections.MarkTypes()}, marks.Add, func() bool { return true })
}

func (a *api) series(ctx context.Context, in *seriesQuery) (*projections.Series, error) {
	past, err := a.stretch(ctx, &in.Period)
	if err != nil {
		return nil, err
	}
	series := projections.NewSeries(past.state, past.since, past.until, in.Steps)
	if err := past.replay(series); err != nil {
		return nil, err
	}
	series.Finish()
	return series, nil
}
