package httpapi

import (
	"context"

	"flextwin/events"
	"flextwin/internal/projections"
	"flextwin/internal/twin/domains"
)

// DomainList is the domains of a branch.
type DomainList struct {
	Domains []DomainStatus `json:"domains"`
}

// DomainStatus is what a domain advertises, and in main's present how its controller is.
type DomainStatus struct {
	projections.DomainSummary
	Outside bool `json:"outside,omitempty" doc:"Its controller is a process of its own."`
	Silent  bool `json:"silent,omitempty" doc:"That process does not answer, so the broker goes round the domain."`
}

func (a *api) domainRoutes() {
	route(a, get("domain.list", "domains", "The domains with their borders and capabilities, and whether their controllers answer"), a.domains)
	route(a, get("domain.broker", "broker", "The network as the broker between domains knows it"), a.brokersView)
}

func (a *api) domains(ctx context.Context, in *AtPoint) (*DomainList, error) {
	view, err := a.brokersView(ctx, in)
	if err != nil {
		return nil, err
	}
	var controllers map[string]bool
	if in.Branch == events.Main && in.At == "" {
		controllers = a.Controllers(ctx)
	}
	list := &DomainList{[]DomainStatus{}}
	for _, d := range view.Domains {
		answers, outside := controllers[d.Name]
		list.Domains = append(list.Domains, DomainStatus{d, outside, outside && !answers})
	}
	return list, nil
}

func (a *api) brokersView(ctx context.Context, in *AtPoint) (*projections.DomainView, error) {
	whole, s, err := a.Engine.ViewWithState(ctx, in.Branch, events.Point(in.At))
	if err != nil {
		return nil, err
	}
	if callOf(ctx).caller.Domain() != "" {
		whole.Services, whole.Lightpaths = nil, nil // the others' dealings are not advertised
	}
	return projections.SeenView(domains.BrokersView(s), s, whole), nil
}
