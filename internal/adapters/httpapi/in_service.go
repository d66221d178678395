package httpapi

import (
	"context"
	"fmt"

	"flextwin/events"
	"flextwin/internal/adapters/formats/inventoryfile"
	"flextwin/internal/adapters/formats/networkfile"
	"flextwin/internal/twin/kernel"
)

type demandsUpload struct {
	Upload
	Trial
	DemandScale float64 `query:"demand_scale" exclusiveMinimum:"0" doc:"What the file's demands are multiplied by, to get Gb/s."`
}

type inventoryUpload struct {
	Upload
	Trial
	WidthGHz float64 `query:"width_ghz" exclusiveMinimum:"0" doc:"The width of a channel that states none."`
}

type offLimitsUpload struct {
	Upload
	Trial
}

// inServiceRoutes takes the files that describe what a network carries.
func (a *api) inServiceRoutes() {
	fileRoute(a, large(post("demand.import", "demands", "Ask for the demands of a table or a traffic matrix")), a.importDemands)
	fileRoute(a, large(post("inventory.import", "inventory", "Add the channels of an inventory, all or none")), a.importInventory)
	fileRoute(a, large(post("off-limits.import", "off-limits", "Put the ranges of a table off limits")), a.importOffLimits)
}

// loadFor returns a branch's network, and the file that is about it.
func (a *api) loadFor(ctx context.Context, branch string) (events.Network, []byte, error) {
	network, err := a.network(ctx, branch, "")
	if err != nil {
		return network, nil, err
	}
	data, err := loadBody(ctx)
	return network, data, err
}

func (a *api) importDemands(ctx context.Context, in *demandsUpload) (kernel.EditResult, error) {
	network, data, err := a.loadFor(ctx, in.Branch)
	if err != nil {
		return kernel.EditResult{}, err
	}
	file := &networkfile.File{Network: network}
	if err := file.ReadDemands(in.Name, data, networkfile.Options{DemandScale: in.DemandScale, Encoding: in.Encoding, LeaveIDs: true}); err != nil {
		return kernel.EditResult{}, err
	}
	return a.edit(ctx, in.Branch, &in.Commanding, in.Trial, &events.EditTopology{Demands: file.Demands}, file.Warnings)
}

func (a *api) importOffLimits(ctx context.Context, in *offLimitsUpload) (kernel.EditResult, error) {
	network, data, err := a.loadFor(ctx, in.Branch)
	if err != nil {
		return kernel.EditResult{}, err
	}
	ranges, warnings, err := inventoryfile.ReadOffLimits(in.Name, data, network, in.Encoding)
	if err != nil {
		return kernel.EditResult{}, err
	}
	return a.edit(ctx, in.Branch, &in.Commanding, in.Trial, &events.EditTopology{AddOffLimits: ranges}, warnings)
}

func (a *api) importInventory(ctx context.Context, in *inventoryUpload) (result events.InventoryResult, err error) {
	network, data, err := a.loadFor(ctx, in.Branch)
	if err != nil {
		return result, err
	}
	file, err := inventoryfile.Read(in.Name, data, network, inventoryfile.Options{WidthGHz: in.WidthGHz, Encoding: in.Encoding})
	if err != nil {
		return result, err
	}
	c := &events.ImportInventory{Channels: file.Channels}
	preview, err := in.check(c)
	if err != nil {
		return result, err
	}
	if in.DryRun {
		var seq int64
		result, seq, err = dryRun(ctx, a, in.Branch, c, (*kernel.Runner).ImportInventory)
		result.Seq, result.DryRun = seq, true
	} else {
		result, err = send[events.InventoryResult](ctx, a, in.Branch, &in.Commanding, c)
	}
	if err != nil {
		return result, fmt.Errorf("%s: %w", in.Name, err)
	}
	result.Preview, result.Warnings = preview, append(result.Warnings, file.Warnings...)
	return result, nil
}
