package httpapi

import (
	"context"
	"iter"

	"flextwin/events"
	"flextwin/internal/projections"
	"flextwin/internal/twin/engine"
	"flextwin/projections/audit"
)

type auditQuery struct {
	Period
	After   int64  `query:"after" minimum:"0" doc:"Start after this event: the previous page's next."`
	Limit   int    `query:"limit" minimum:"1" maximum:"10000" default:"1000" doc:"The most events."`
	Service string `query:"service" doc:"Only this service's."`
	Link    string `query:"link" doc:"A link's id, or its two ends joined by a comma."`
	Actor   string `query:"actor" doc:"Only those that this actor has caused."`
	Type    string `query:"type" doc:"Event types joined by commas; 'link' stands for link.failed and link.repaired."`
}

type lagList struct {
	Branches []projections.Lag `json:"branches"`
}

func (a *api) auditRoutes() {
	route(a, get("audit.list", "audit", "The events that pass the filters, the oldest first"), orBound(a.audit, a.boundAudit))
	route(a, get("projection.list", "/v1/projections", "How far the projections are behind the log"), a.lags)
	route(a, post("projection.rebuild", "/v1/projections/rebuild", "Make the projections anew from the log"),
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

// auditPages yields all records that pass a filter, whatever its limit.
func (a *api) auditPages(ctx context.Context, b *engine.Branch, f projections.Filter) iter.Seq2[[]events.Record, error] {
	return func(yield func([]events.Record, error) bool) {
		for f.Limit = 1000; ; {
			records, err := a.Store.Audit(ctx, b, f)
			if !yield(records, err) || err != nil || len(records) < f.Limit {
				return
			}
			f.After = records[len(records)-1].Seq
		}
	}
}

// foldAudit hands on the events that pass a filter, and asks after each page whether to go on.
func (a *api) foldAudit(ctx context.Context, b *engine.Branch, f projections.Filter, add func(events.Event), more func() bool) error {
	for records, err := range a.auditPages(ctx, b, f) {
		if err != nil {
			return err
		}
		for i := range records {
			e, err := records[i].Event()
			if err != nil {
				return err
			}
			add(e)
		}
		if !more() {
			break
		}
	}
	return nil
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
