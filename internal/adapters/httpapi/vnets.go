package httpapi

import (
	"context"
	"net/http"

	"flextwin/events"
	"flextwin/internal/adapters/formats/vnetfile"
	"flextwin/internal/projections"
)

type virtualFile struct {
	Networks []events.VirtualRequest `json:"networks"`
	Warnings []string                `json:"warnings,omitempty"`
}

type vnetQuery struct {
	AtPoint
	ID string `path:"id"`
}

func (a *api) vnetRoutes() {
	rawRoute[events.VirtualRequest](a, created(post("vnet.add", "vnets", "Ask for a virtual network")),
		func(ctx context.Context, in *rawCommand) (events.ServiceResult, error) {
			v, err := readBody[events.VirtualRequest](in.RawBody)
			if err != nil {
				return events.ServiceResult{}, err
			}
			return send[events.ServiceResult](ctx, a, in.Branch, &in.Commanding, &events.AddService{Request: v.Request()})
		})
	commandRoute[events.AddVirtualBatch, events.VirtualBatchResult](a, post("vnet.batch", "vnets/batch", "Embed as many of some virtual networks as fit"))

	route(a, get("vnet.list", "vnets", "The virtual networks, with their lightpaths"),
		func(ctx context.Context, in *AtPoint) (*projections.VNets, error) {
			view, err := a.Engine.View(ctx, in.Branch, events.Point(in.At))
			if err != nil {
				return nil, err
			}
			return projections.VNetsOf(view), nil
		})
	route(a, get("vnet.show", "vnets/{id}", "One virtual network, with its lightpaths"), a.findVNet)
	route(a, operation(http.MethodDelete, "vnet.remove", "vnets/{id}", "Remove a virtual network"),
		func(ctx context.Context, in *removal) (events.ServiceResult, error) {
			// One that is not there is for the writer to answer: it may have been refused, or this may be a repeat.
			if _, err := a.findVNet(ctx, &vnetQuery{*present(in.Branch), in.ID}); err != nil && events.AsProblem(err).Reason != events.ReasonNotFound {
				return events.ServiceResult{}, err
			}
			return a.removeService(ctx, in)
		})
	fileRoute(a, post("vnet.read", "/v1/vnets/read", "Turn a file of virtual networks into requests, and change nothing"), readVirtualFile)
}

func (a *api) findVNet(ctx context.Context, in *vnetQuery) (*projections.VNet, error) {
	view, err := a.Engine.View(ctx, in.Branch, events.Point(in.At))
	if err != nil {
		return nil, err
	}
	return projections.FindVNet(view, in.ID)
}

func readVirtualFile(ctx context.Context, in *File) (file virtualFile, err error) {
	if err := vnetfile.Count(in.Name, callOf(ctx).body.open(), in.Encoding); err != nil {
		return file, err
	}
	data, err := loadBody(ctx)
	if err != nil {
		return file, err
	}
	networks, warnings, err := vnetfile.Read(in.Name, data, in.Encoding)
	file.Networks = make([]events.VirtualRequest, len(networks))
	for i, v := range networks {
		file.Networks[i] = v.VirtualRequest
	}
	file.Warnings = warnings
	return file, err
}
