package httpapi

import (
	"context"

	"flextwin/events"
	"flextwin/internal/projections"
	"flextwin/internal/twin/domains"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
	"flextwin/projections/audit"
)

// orBound returns a handler that leaves the tokens which are bound to a domain to another.
func orBound[In, Out any](whole, bound func(context.Context, *In) (Out, error)) func(context.Context, *In) (Out, error) {
	return func(ctx context.Context, in *In) (Out, error) {
		if callOf(ctx).caller.Domain() != "" {
			return bound(ctx, in)
		}
		return whole(ctx, in)
	}
}

// view returns what the caller's domain sees of a branch.
func (a *api) view(ctx context.Context, branch, at string) (*domains.DomainView, *state.Reader, error) {
	s, err := a.Engine.State(ctx, branch, events.Point(at))
	if err != nil {
		return nil, nil, err
	}
	view, err := domains.ViewOf(s, callOf(ctx).caller.Domain())
	return view, s, err
}

// ownLink returns the id of a link that has an end in the view's domain.
func ownLink(view *domains.DomainView, s *state.Reader, text string) (string, error) {
	l, err := view.FindLink(func(g *topology.Graph) (topology.Link, error) { return g.ParseLink(text) })
	if err != nil {
		return "", err
	}
	return s.Graph.Links[l].ID, nil
}

func (a *api) boundSpectrum(ctx context.Context, in *spectrumQuery) (*projections.LinkSpectrum, error) {
	view, s, err := a.view(ctx, in.Branch, in.At)
	if err != nil {
		return nil, err
	}
	if in.Link, err = ownLink(view, s, in.Link); err != nil {
		return nil, err
	}
	in.At = string(events.AtSeq(s.Seq)) // the state in which the link is its own
	return a.spectrum(ctx, in)
}

func (a *api) boundAudit(ctx context.Context, in *auditQuery) (*audit.Trail, error) {
	view, s, err := a.view(ctx, in.Branch, "")
	if err != nil {
		return nil, err
	}
	b, f, err := a.auditFilter(ctx, in, func() (string, error) { return ownLink(view, s, in.Link) })
	if err != nil {
		return nil, err
	}
	page := &audit.Trail{Events: []audit.Entry{}}
	for records, err := range a.auditPages(ctx, b, f) {
		if err != nil {
			return nil, err
		}
		for _, r := range records {
			seen, concerns := projections.SeenRecord(view, r, "")
			// Which services a hidden list has must not show in whether a filter lets the event pass.
			if !concerns || f.Service != "" && !projections.Names(seen, f.Service) {
				continue
			}
			if len(page.Events) == in.Limit {
				page.Next = page.Events[in.Limit-1].Seq
				return page, nil
			}
			page.Events = append(page.Events, projections.NewEntry(seen))
		}
	}
	return page, nil
}

func (a *api) boundWhy(ctx context.Context, in *OnID) (*audit.Story, error) {
	view, _, err := a.view(ctx, in.Branch, "")
	if err != nil {
		return nil, err
	}
	past, err := a.pastOf(ctx, in)
	if err != nil {
		return nil, err
	}
	story, err := projections.TellSeen(view, past)
	if story == nil && err == nil {
		return nil, events.NotFoundf("no service %q has concerned domain %s on branch %s", in.ID, view.Domain(), in.Branch)
	}
	return story, err
}
