package httpapi

import (
	"context"
	"net/http"

	"flextwin/events"
	"flextwin/internal/projections"
	"flextwin/internal/words"
)

func init() { subjectRoutes = append(subjectRoutes, (*api).vnetRoutes) }

func (a *api) vnetRoutes() {
	rawRoute[events.VirtualRequest](a, created(operation("vnet.add", http.MethodPost, branchPath+"/vnets", "Ask for a virtual network")),
		func(ctx context.Context, in *rawCommand) (events.ServiceResult, error) {
			v, err := events.ParseVirtualRequest(in.RawBody)
			if err != nil {
				return events.ServiceResult{}, err
			}
			return send[events.ServiceResult](ctx, a, in.Branch, &in.Commanding, &events.AddService{Request: v.Request()})
		})
	commandRoute[events.AddVirtualBatch, events.VirtualBatchResult](a, post("/vnets/batch", "Embed as many of some virtual networks as fit"))

	route(a, get("vnet.list", "/vnets", "The virtual networks, with their lightpaths"),
		func(ctx context.Context, in *AtPoint) (*projections.VNets, error) {
			view, err := a.Engine.View(ctx, in.Branch, events.Point(in.At))
			if err != nil {
				return nil, err
			}
			return projections.VNetsOf(view), nil
		})
	route(a, get("vnet.show", "/vnets/{id}", "One virtual network"),
		func(ctx context.Context, in *struct {
			AtPoint
			ID string `path:"id"`
		}) (*projections.VNet, error) {
			return a.findVNet(ctx, in.Branch, events.Point(in.At), in.ID)
		})
	route(a, operation("vnet.remove", http.MethodDelete, branchPath+"/vnets/{id}", "Remove a virtual network"),
		func(ctx context.Context, in *struct {
			OnBranch
			Commanding
			ID string `path:"id"`
		}) (events.ServiceResult, error) {
			// One that is not there is for the writer to answer: it may have been refused, or this may be a repeat.
			if _, err := a.findVNet(ctx, in.Branch, "", in.ID); err != nil && events.AsProblem(err).Reason != events.ReasonNotFound {
				return events.ServiceResult{}, err
			}
			return send[events.ServiceResult](ctx, a, in.Branch, &in.Commanding, &events.RemoveService{ID: in.ID})
		})
}

func (a *api) findVNet(ctx context.Context, branch string, at events.Point, id string) (*projections.VNet, error) {
	view, err := a.Engine.View(ctx, branch, at)
	if err != nil {
		return nil, err
	}
	return projections.FindVNet(view, words.ComposeName(id))
}
