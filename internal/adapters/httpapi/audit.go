package httpapi

import (
	"context"
	"net/http"

	"flextwin/events"
	"flextwin/internal/projections"
	"flextwin/internal/twin/engine"
	"flextwin/projections/audit"
)

// Period is the input of every route that looks at a stretch of a branch.
type Period struct {
	OnBranch
	Since string `query:"since" doc:"The first sequence number or time."`
	Until string `query:"until" doc:"The last sequence number, or the time before which to stop."`
}

// span returns the branch, and the period's events as (after, through].
func (a *api) span(ctx context.Context, in *Period) (b *engine.Branch, after, through int64, err error) {
	if b, err = a.Store.Branch(ctx, in.Branch); err == nil {
		after, through, err = a.Engine.Span(ctx, b, events.Point(in.Since), events.Point(in.Until))
	}
	return b, after, through, err
}

// Page is the input of every route that lists events.
type Page struct {
	After int64 `query:"after" minimum:"0" doc:"Start after this event: the previous page's next."`
	Limit int   `query:"limit" minimum:"1" maximum:"10000" default:"1000"`
}

type auditQuery struct {
	Period
	Page
	Service string `query:"service"`
	Link    string `query:"link" doc:"A link's id, or its two ends joined by a comma."`
	Actor   string `query:"actor"`
	Type    string `query:"type" doc:"Event types joined by commas; 'link' stands for link.failed and link.repaired."`
}

type lagList struct {
	Branches []projections.Lag `json:"branches"`
}

func (a *api) auditRoutes() {
	route(a, get("audit", "/audit", "The events that pass the filters, the oldest first"), a.audit)
	route(a, operation("projections.status", http.MethodGet, "/v1/projections", "How far the projections are behind the log"), a.lags)
	route(a, operation("projections.rebuild", http.MethodPost, "/v1/projections/rebuild", "Drop the projections and fold them again"),
		func(ctx context.Context, _ *struct{}) (lagList, error) {
			branches, err := a.Store.Branches(ctx)
			for i := 0; err == nil && i < len(branches); i++ {
				err = a.Store.Rebuild(ctx, branches[i])
			}
			if err != nil {
				return lagList{}, err
			}
			return a.lags(ctx, nil)
		})
}

func (a *api) lags(ctx context.Context, _ *struct{}) (lagList, error) {
	lags, err := a.Store.Lags(ctx)
	return lagList{lags}, err
}

// auditFilter reads a query. It calls link for the id of the one that the query names.
func (a *api) auditFilter(ctx context.Context, in *auditQuery, link func() (string, error)) (*engine.Branch, projections.Filter, error) {
	b, after, through, err := a.span(ctx, &in.Period)
	f := projections.Filter{After: max(after, in.After), Through: through, Service: in.Service, Actor: in.Actor, Limit: in.Limit + 1}
	if err == nil && in.Type != "" {
		f.Types, err = projections.MatchTypes(in.Type)
	}
	if err == nil && in.Link != "" {
		f.Link, err = link()
	}
	return b, f, err
}

func (a *api) audit(ctx context.Context, in *auditQuery) (*audit.Trail, error) {
	b, f, err := a.auditFilter(ctx, in, func() (string, error) { return a.linkID(ctx, &in.Period, in.Link) })
	if err != nil {
		return nil, err
	}
	records, err := a.Store.Audit(ctx, b, f)
	page := &audit.Trail{Events: []audit.Entry{}}
	if len(records) > in.Limit {
		records, page.Next = records[:in.Limit], records[in.Limit-1].Seq
	}
	for _, r := range records {
		page.Events = append(page.Events, projections.NewEntry(r))
	}
	return page, err
}

// linkID finds a link in the present network or, failing that, in the one at the period's end.
func (a *api) linkID(ctx context.Context, in *Period, text string) (string, error) {
	s, err := a.Engine.State(ctx, in.Branch, "")
	if err != nil {
		return "", err
	}
	l, err := s.Graph.ParseLink(text)
	if err != nil && in.Until != "" {
		if s, err = a.Engine.State(ctx, in.Branch, events.Point(in.Until)); err == nil {
			l, err = s.Graph.ParseLink(text)
		}
	}
	if err != nil {
		return "", err
	}
	return s.Graph.Links[l].ID, nil
}
