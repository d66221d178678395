package httpapi

import (
	"context"
	"net/http"
	"strconv"

	"flextwin/events"
	"flextwin/internal/adapters/formats"
	"flextwin/internal/adapters/page"
	"flextwin/internal/projections"
	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/kernel"
	"flextwin/internal/twin/state"
)

func init() { subjectRoutes = append(subjectRoutes, (*api).pageRoutes, (*api).liveRoutes) }

type seriesQuery struct {
	Period
	Steps int `query:"steps" minimum:"1" maximum:"2000" default:"120" doc:"Into how many equal steps the period is divided."`
}

type policyKeyList struct {
	Keys []state.PolicyKey `json:"keys"`
}

type virtualUpload struct {
	Name     string `query:"name" default:"upload" doc:"The file's name, for messages."`
	Encoding string `query:"encoding" doc:"The code page of a file that is not Unicode."`
	RawBody  []byte
}

type virtualFile struct {
	Networks []events.VirtualRequest `json:"networks"`
	Warnings []string                `json:"warnings,omitempty"`
}

// pageRoutes serves the page, and what it was the first to need.
func (a *api) pageRoutes() {
	a.router.handleAs("page", "GET /{$}", page.Handler())
	a.router.handleAs("page", "GET "+page.Prefix, page.Handler())
	route(a, get("marks", "/marks", "The cuts, repairs and plans, thinned out for a time line"), a.marks)
	route(a, operation("policy.keys", http.MethodGet, "/v1/policy-keys", "Every policy key with its default, and what it takes"),
		func(context.Context, *struct{}) (policyKeyList, error) { return policyKeyList{state.PolicyKeys()}, nil })
	route(a, operation("vnet.read", http.MethodPost, "/v1/vnets/read", "Turn a file of virtual networks into requests, and change nothing"), readVirtualFile)

	// Each replays its period, so they take turns and leave cores to the writers.
	turns := make(chan struct{}, 2)
	route(a, get("series", "/series", "Load, fragmentation, services and requests over time"),
		func(ctx context.Context, in *seriesQuery) (*projections.Series, error) {
			select {
			case turns <- struct{}{}:
				defer func() { <-turns }()
				return a.series(ctx, in)
			case <-ctx.Done():
				return nil, ctx.Err()
			}
		})
}

func readVirtualFile(_ context.Context, in *virtualUpload) (file virtualFile, err error) {
	networks, warnings, err := formats.ReadVirtualNetworks(in.Name, in.RawBody, in.Encoding)
	for _, v := range networks {
		file.Networks = append(file.Networks, v.VirtualRequest)
	}
	file.Warnings = warnings
	return file, err
}

func (a *api) marks(ctx context.Context, in *OnBranch) (*projections.Marks, error) {
	b, err := a.Store.Branch(ctx, in.Branch)
	if err != nil {
		return nil, err
	}
	marks := projections.NewMarks(b.Seq)
	for f := (projections.Filter{Through: b.Seq, Types: projections.MarkTypes(), Limit: 1000}); ; {
		records, err := a.Store.Audit(ctx, b, f)
		if err != nil {
			return nil, err
		}
		for i := range records {
			e, err := records[i].Event()
			if err != nil {
				return nil, err
			}
			marks.Add(e)
			f.After = e.Seq
		}
		if len(records) < f.Limit {
			return marks, nil
		}
	}
}

func (a *api) series(ctx context.Context, in *seriesQuery) (*projections.Series, error) {
	b, after, through, err := a.span(ctx, &in.Period)
	if err != nil {
		return nil, err
	}
	since, until, now, err := a.Engine.Period(ctx, b, events.Point(in.Since), events.Point(in.Until))
	if err != nil {
		return nil, err
	}
	if now.Before(until) {
		until = kernel.Later(now, since)
	}
	before, err := a.Engine.State(ctx, in.Branch, events.Point(strconv.FormatInt(after, 10)))
	if err != nil {
		return nil, err
	}
	series := projections.NewSeries(before, since, until, in.Steps)
	if err := engine.ScanEvents(ctx, a.Store, b, after, through, series.Add); err != nil {
		return nil, err
	}
	series.Finish()
	return series, nil
}
