package httpapi

import (
	"context"
	"net/http"
	"strconv"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"

	"flextwin/events"
	"flextwin/internal/adapters/access"
	"flextwin/internal/projections"
	"flextwin/internal/twin/domains"
	"flextwin/internal/twin/state"
	"flextwin/internal/twin/topology"
	"flextwin/projections/audit"
)

type stateQuery struct {
	AtPoint
	Domain string `query:"domain" doc:"Show only this domain's interior, and of the others what they advertise."`
}

func (a *api) state(ctx context.Context, in *stateQuery) (*projections.DomainView, error) {
	if bound := callOf(ctx).caller.Domain(); bound != "" && in.Domain == "" {
		in.Domain = bound
	} else if bound != "" && in.Domain != bound {
		return nil, events.Refusedf(access.ReasonForbidden, "this token is bound to domain %s, and cannot have another's view", bound)
	}
	whole, s, err := a.Engine.ViewWithState(ctx, in.Branch, events.Point(in.At))
	if err != nil {
		return nil, err
	}
	if in.Domain == "" {
		return projections.WholeView(s, whole), nil
	}
	sight, err := domains.SightOf(s, in.Domain)
	if err != nil {
		return nil, err
	}
	return projections.SeenView(sight, s, whole), nil
}

func (a *api) brokersView(ctx context.Context, in *AtPoint) (*projections.DomainView, error) {
	whole, s, err := a.Engine.ViewWithState(ctx, in.Branch, events.Point(in.At))
	if err != nil {
		return nil, err
	}
	if callOf(ctx).caller.Domain() != "" {
		whole.Services, whole.Lightpaths = nil, nil // the others' dealings are not advertised
	}
	return projections.SeenView(domains.BrokersSight(s), s, whole), nil
}

// boundRoutes returns the routes that take the place of the usual ones for a token that is bound to a domain.
func (a *api) boundRoutes() *router {
	mux := newRouter()
	config := huma.DefaultConfig("flextwin", "1")
	config.OpenAPIPath, config.DocsPath, config.SchemasPath, config.CreateHooks = "", "", "", nil
	config.Components.Schemas = huma.NewMapRegistry("#/components/schemas/", schemaNamer())
	bound := &api{Config: a.Config, huma: humago.New(mux, config), router: mux}
	route(bound, get("spectrum", "/spectrum", ""), a.boundSpectrum)
	route(bound, get("audit", "/audit", ""), a.boundAudit)
	route(bound, get("why", "/services/{id}/why", ""), a.boundWhy)
	return mux
}

// routesFor returns what serves a request.
func (g *guard) routesFor(c *call, pattern string) http.Handler {
	if _, replaced := g.bound.routes[pattern]; replaced && c.caller.Domain() != "" {
		return g.bound
	}
	return g.router
}

// sight returns the caller's of a branch.
func (a *api) sight(ctx context.Context, branch, at string) (*domains.Sight, *state.State, error) {
	s, err := a.Engine.State(ctx, branch, events.Point(at))
	if err != nil {
		return nil, nil, err
	}
	sight, err := domains.SightOf(s, callOf(ctx).caller.Domain())
	return sight, s, err
}

// ownLink returns the id of a link that has an end in the sight's domain.
func ownLink(sight *domains.Sight, s *state.State, text string) (string, error) {
	l, err := sight.FindLink(func(g *topology.Graph) (topology.Link, error) { return g.ParseLink(text) })
	if err != nil {
		return "", err
	}
	return s.Graph.Links[l].ID, nil
}

func (a *api) boundSpectrum(ctx context.Context, in *spectrumQuery) (*projections.LinkSpectrum, error) {
	sight, s, err := a.sight(ctx, in.Branch, in.At)
	if err != nil {
		return nil, err
	}
	if in.Link, err = ownLink(sight, s, in.Link); err != nil {
		return nil, err
	}
	in.At = strconv.FormatInt(s.Seq, 10) // the state in which the link is its own
	return a.spectrum(ctx, in)
}

func (a *api) boundAudit(ctx context.Context, in *auditQuery) (*audit.Trail, error) {
	sight, s, err := a.sight(ctx, in.Branch, "")
	if err != nil {
		return nil, err
	}
	b, f, err := a.auditFilter(ctx, in, func() (string, error) { return ownLink(sight, s, in.Link) })
	if err != nil {
		return nil, err
	}
	page := &audit.Trail{Events: []audit.Entry{}}
	for f.Limit = 1000; ; {
		records, err := a.Store.Audit(ctx, b, f)
		for _, r := range records {
			seen, concerns := projections.SeenRecord(sight, r, "")
			// Which services a hidden list has must not show in whether a filter lets the event pass.
			if f.After = r.Seq; !concerns || f.Service != "" && !projections.Names(seen, f.Service) {
				continue
			}
			if len(page.Events) == in.Limit {
				page.Next = page.Events[in.Limit-1].Seq
				return page, nil
			}
			page.Events = append(page.Events, projections.NewEntry(seen))
		}
		if err != nil || len(records) < f.Limit {
			return page, err
		}
	}
}

func (a *api) boundWhy(ctx context.Context, in *struct {
	OnBranch
	ID string `path:"id"`
},
) (*audit.Story, error) {
	sight, _, err := a.sight(ctx, in.Branch, "")
	if err != nil {
		return nil, err
	}
	b, err := a.Store.Branch(ctx, in.Branch)
	if err != nil {
		return nil, err
	}
	records, err := a.Store.Audit(ctx, b, projections.Filter{Through: b.Seq, Service: in.ID, Limit: maxStory})
	if err != nil {
		return nil, err
	}
	story, err := projections.TellSeen(sight, in.ID, records, func(seq int64) (events.Event, error) { return a.Engine.Event(ctx, b, seq) })
	if story == nil && err == nil {
		return nil, events.NotFoundf("no service %q has concerned domain %s on branch %s", in.ID, sight.Domain(), b.Name)
	}
	return story, err
}
