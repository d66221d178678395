package httpapi

import (
	"context"

	"flextwin/events"
	"flextwin/internal/projections"
	"flextwin/internal/twin/engine"
	"flextwin/internal/twin/kernel"
)

type reportQuery struct {
	Period
	By      string `query:"by" enum:"service,link" doc:"Whose availability or outages; services' unless only a link is named."`
	Service string `query:"service" doc:"Only this service."`
	Link    string `query:"link" doc:"A link's id, or its two ends joined by a comma."`
	Offset  int    `query:"offset" minimum:"0" doc:"Rows to pass over: the previous page's next."`
	Limit   int    `query:"limit" minimum:"1" maximum:"1000000" default:"1000" doc:"The most rows."`
}

func (in *reportQuery) byLink() bool {
	return in.By == "link" || in.By == "" && in.Link != "" && in.Service == ""
}

func (a *api) reportRoutes() {
	reportRoute(a, "availability", "How much of a period each service or link was up", a.availability)
	reportRoute(a, "outages", "When services or links were down",
		func(ctx context.Context, in *reportQuery, b *engine.Branch, q projections.Question) ([]projections.Outage, error) {
			if in.byLink() {
				return a.Store.LinkOutages(ctx, b, q)
			}
			return a.Store.ServiceOutages(ctx, b, q)
		})
	reportRoute(a, "refusals", "Refused requests by reason and bottleneck link",
		func(ctx context.Context, _ *reportQuery, b *engine.Branch, q projections.Question) ([]projections.Refusals, error) {
			return a.Store.Refusals(ctx, b, q)
		})
}

func reportRoute[Row any](a *api, name, summary string, answer func(context.Context, *reportQuery, *engine.Branch, projections.Question) ([]Row, error)) {
	route(a, get("audit."+name, "audit/"+name, summary), func(ctx context.Context, in *reportQuery) (*projections.Report[Row], error) {
		b, q, err := a.question(ctx, in)
		if err != nil {
			return nil, err
		}
		page := &projections.Report[Row]{Since: q.Since, Until: q.Until}
		if q.Now.Before(q.Until) {
			page.Until = kernel.Later(q.Now, q.Since)
		}
		if page.Rows, err = answer(ctx, in, b, q); len(page.Rows) > in.Limit {
			page.Rows, page.Next = page.Rows[:in.Limit], in.Offset+in.Limit
		}
		return page, err
	})
}

func (a *api) question(ctx context.Context, in *reportQuery) (b *engine.Branch, q projections.Question, err error) {
	if b, _, _, err = a.span(ctx, &in.Period); err != nil {
		return nil, q, err
	}
	q = projections.Question{Service: in.Service, Offset: in.Offset, Limit: in.Limit + 1}
	if in.Service != "" {
		if err := a.checkService(ctx, b, in.Service); err != nil {
			return nil, q, err
		}
	}
	if in.Link != "" {
		if q.Link, err = a.linkID(ctx, &in.Period, in.Link); err != nil {
			return nil, q, err
		}
	}
	q.Since, q.Until, q.Now, err = a.Engine.Period(ctx, b, events.Point(in.Since), events.Point(in.Until))
	return b, q, err
}

func (a *api) availability(ctx context.Context, in *reportQuery, b *engine.Branch, q projections.Question) ([]projections.Availability, error) {
	if !in.byLink() {
		if q.Link != "" {
			return nil, events.Invalidf("availability is of a service or of a link; for the services that a link took down, ask for their outages")
		}
		return a.Store.ServiceAvailability(ctx, b, q)
	}
	s, err := a.Engine.State(ctx, in.Branch, "")
	if err != nil {
		return nil, err
	}
	links := make([]string, len(s.Graph.Links))
	for i, l := range s.Graph.Links {
		links[i] = l.ID
	}
	return a.Store.LinkAvailability(ctx, b, q, links)
}
